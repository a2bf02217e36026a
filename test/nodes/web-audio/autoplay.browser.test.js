// Capturing and playing under the autoplay rules that users have. Each page runs by itself and reports on its console, because
// Playwright's `evaluate` counts as a gesture.
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../../support/browser.js';
import { bundleText, serve } from '../../support/site.js';

let browser;

beforeAll(async () => {
  browser = await launchChromium({ autoplay: false });
});

afterAll(() => browser?.close());

/** Opens a page that runs `script`. Its console's lines and its errors collect in `lines`. */
async function run(script, where = browser) {
  const site = await serve({
    '/': '<!doctype html><link rel="icon" href="data:,"><script type="module" src="/main.js"></script>',
    '/main.js': await bundleText(script),
  });
  const page = await where.newPage();
  onTestFinished(() => page.close().finally(site.close));
  const lines = [];
  page.on('console', (message) => message.type() === 'log' && lines.push(message.text()));
  page.on('pageerror', (error) => lines.push(String(error)));
  await page.goto(site.url);
  return { page, lines };
}

async function expectChunks(script) {
  const { lines } = await run(`
    const { log } = console;
    console.log = (chunk) => log(chunk.constructor.name, chunk.length, navigator.userActivation.hasBeenActive);
    ${script}`);
  await expect.poll(() => lines.slice(0, 5)).toEqual(Array(5).fill('Int16Array 320 false'));
}

test('a capture of a getUserMedia stream gives chunks with no gesture', () =>
  expectChunks(`
    import { createCaptureNode } from 'polyphase-resampler';
    const context = new AudioContext();
    const stream = await navigator.mediaDevices.getUserMedia({ audio: true });
    const capture = await createCaptureNode(context, { outputRate: 16000, format: 's16', chunkFrames: 320 });
    context.createMediaStreamSource(stream).connect(capture);
    for await (const chunk of capture) console.log(chunk); // 20 ms in an Int16Array`));

test.each(['polyphase-resampler', 'polyphase-resampler/standardized'])(
  'openMicrophone from %s gives chunks with no gesture',
  (entry) =>
    expectChunks(`
      import { openMicrophone } from '${entry}';
      for await (const chunk of await openMicrophone({ outputRate: 16000, format: 's16' })) console.log(chunk);`),
);

test('after a gesture, a capture leaves alone a context that the program has suspended', async () => {
  const { page, lines } = await run(`
    import { createCaptureNode } from 'polyphase-resampler';
    onclick = async () => {
      const context = new AudioContext();
      await context.suspend();
      await createCaptureNode(context, { outputRate: 16000 });
      setTimeout(() => console.log(context.state), 200);
    };`);
  await page.mouse.click(1, 1);
  await expect.poll(() => lines).toEqual(['suspended']);
});

test.each(['polyphase-resampler', 'polyphase-resampler/lite'])(
  'in %s, `write` and `end` play at the next gesture',
  async (entry) => {
    const { page, lines } = await run(`
      import { createPlayerNode } from '${entry}';
      const context = new AudioContext();
      const player = await createPlayerNode(context, { inputRate: 24000 });
      player.connect(context.destination);
      player.write(new Float32Array(2400).fill(0.5));
      const ended = player.end();
      await player.sync();
      console.log(context.state, player.playedFrames);
      console.log(await ended, player.playedFrames);`);
    await expect.poll(() => lines).toEqual(['suspended 0']);
    await page.mouse.click(1, 1);
    await expect.poll(() => lines).toEqual(['suspended 0', 'true 2400']);
  },
);

test('a denied microphone says so', async () => {
  const denying = await launchChromium({ autoplay: false, allowMicrophone: false });
  onTestFinished(() => denying.close());
  const script = `
    import { openMicrophone } from 'polyphase-resampler';
    openMicrophone({ outputRate: 16000 }).catch((error) => console.log(error.cause.name, String(error)));`;
  const { lines } = await run(script, denying);
  await expect.poll(() => lines.join()).toMatch(/^NotAllowedError NotAllowedError: Permission to use .* denied/);
});
