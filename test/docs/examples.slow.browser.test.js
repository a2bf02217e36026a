// The guides' short programs for a page, under default autoplay rules.
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/browser.js';
import { createGuideFolder } from '../support/guide-folder.js';
import { setUpRecipePage } from '../support/recipe-page.js';
import { encodeWav } from '../support/wav.js';

const run = setUpRecipePage();

test('each prints what it says', async () => {
  const logged = await run([], async ({ load, mark }) => {
    const logged = [];
    console.log = (value) => logged.push(value);
    for (const path of ['/diagnose.js', '/one-second.js', '/barge-in.js']) await load(path);
    mark('click');
    for (const path of ['/beep.js', '/first-feed.js']) await load(path);
    return logged;
  });
  const [diagnosis, chunkFrames, heard, playedFrames, holding] = logged;
  expect(JSON.parse(diagnosis)).toEqual({
    context: 'suspended',
    kernel: 'wasm-simd',
    stalled: false,
    state: 'idle',
    underruns: 0,
  });
  expect([chunkFrames, playedFrames]).toEqual([320, 7200]);
  expect(Number.parseFloat(heard)).toBeGreaterThan(0);
  expect(Number.parseFloat(heard)).toBeLessThan(5);
  expect(Number(/^Holding (.*) s$/.exec(holding)[1])).toBeGreaterThanOrEqual(0.06);
});

test('the warning of a stall follows the player', async () => {
  const hidden = await run(['stalls.js'], async ({ warnOfStalls }) => {
    const [player, warning] = [{ stalled: false }, document.createElement('p')];
    warnOfStalls(player, warning);
    const hidden = [warning.hidden];
    for (const event of ['onstalled', 'onrecovered']) {
      player.stalled = !player.stalled;
      player[event]();
      hidden.push(warning.hidden);
    }
    return hidden;
  });
  expect(hidden).toEqual([true, false, true]);
});

test('the voice page, made as its guide says, has its reply cut when the user speaks', async () => {
  const folder = createGuideFolder(['index.html', 'session.js', 'voice-server.js']);
  // Silence, and then a rising tone. The fake device repeats it.
  const speech = Float32Array.from({ length: 2 * 48000 }, (_, n) => (n < 72000 ? 0 : 0.7 * Math.sin(n ** 2 / 2e6)));
  const microphone = join(folder, 'microphone.wav');
  writeFileSync(microphone, encodeWav([speech], 48000, { bits: 16 }));
  const env = { ...process.env, PORT: '0', FORCE_COLOR: '0' };
  const server = spawn(process.execPath, ['voice-server.js'], {
    cwd: folder,
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void server.kill());
  let printed = '';
  server.stdout.on('data', (text) => (printed += text));
  const browser = await launchChromium({ microphone, autoplay: false });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await expect.poll(() => printed).toMatch(/port: \d+/);
  await page.goto(`http://127.0.0.1:${/port: (\d+)/.exec(printed)[1]}`);
  await page.click('#start');
  const heard = () => Array.from(printed.matchAll(/^(.*) s of reply \d+ were heard/gm), ([, text]) => Number(text));
  await expect.poll(() => heard().some((seconds) => seconds > 0 && seconds < 5)).toBe(true);
  await page.click('#stop');
  await expect.poll(() => page.textContent('output')).toBe('Hung up');
});
