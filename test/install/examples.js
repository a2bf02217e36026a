// The README's examples, for both entries, and what each logs in a page.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { launchChromium } from '../support/browser.js';
import { tone } from '../support/signals.js';
import { firstExamples } from '../support/snippets.js';

export const toLite = ({ name, code }) => ({
  name: `lite-${name}`,
  code: code.replace("'polyphase-resampler'", "'polyphase-resampler/lite'").replace("'best'", "'high'"),
});
const EXAMPLES = [...firstExamples(), ...firstExamples().map(toLite)];
export const EXAMPLE_NAMES = EXAMPLES.map(({ name }) => name.replace('.js', ''));
const SPEECH = Buffer.from(Int16Array.from(tone(440, 24000, 7200), (value) => 9000 * value).buffer);

export function writeExamples(directory) {
  for (const { name, code } of EXAMPLES) writeFileSync(join(directory, name), code);
}

export function writePages(directory, head = '') {
  for (const name of EXAMPLE_NAMES) {
    writeFileSync(
      join(directory, `${name}.html`),
      `<!doctype html>${head}<script type="module" src="./${name}.js"></script>`,
    );
  }
}

/** Opens each example's page on `server`, checks what it logs, and closes `server`. */
export async function expectExamples(server) {
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const logged = {};
  for (const name of EXAMPLE_NAMES) {
    const page = await browser.newPage();
    await page.route('**/speech.pcm', (route) => route.fulfill({ body: SPEECH }));
    const logging = page.waitForEvent('console', (message) => message.type() === 'log');
    const failing = new Promise((_, reject) => page.on('pageerror', reject));
    await page.goto(`${server.url}/${name}.html`);
    const [value] = (await Promise.race([logging, failing])).args();
    logged[name] = await value.evaluate((it) => (it instanceof Int16Array ? `${it.length} samples` : it));
    await page.close();
  }
  await server.close();
  const expected = { microphone: '320 samples', playback: { complete: true, playedFrames: 7200 }, clip: 48000 };
  expect(logged).toEqual(Object.fromEntries(EXAMPLE_NAMES.map((name) => [name, expected[name.replace('lite-', '')]])));
}
