// The development loop, in a copy of the checkout that the tests may edit.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/browser.js';
import { copyCheckout } from '../support/checkout.js';

const root = mkdtempSync(join(tmpdir(), 'resampler-loop-'));
const bin = (name) => join(root, 'node_modules/.bin', name);

beforeAll(() => copyCheckout(root));

afterAll(() => rmSync(root, { recursive: true }));

function append(path, text) {
  const before = readFileSync(join(root, path));
  appendFileSync(join(root, path), text);
  const undo = () => writeFileSync(join(root, path), before);
  onTestFinished(undo);
  return undo;
}

test('one test file runs the present source and names it, with no rebuild of the kernel or the presets', () => {
  const runTests = () => spawnSync(bin('vitest'), ['run', 'capture/capturer.test'], { cwd: root, encoding: 'utf8' });
  const madeAt = () =>
    ['kernel', 'prototypes', 'routes'].map((name) => statSync(join(root, `src/generated/${name}.ts`)).mtimeMs);
  expect(runTests().status).toBe(0);
  const before = madeAt();
  append('src/engine/cascade-engine.ts', "throw new Error('edited');\n");
  const { status, stderr } = runTests();
  expect(status).toBe(1);
  expect(stripVTControlCharacters(stderr)).toMatch(/Error: edited\s+\S+ src\/engine\/cascade-engine\.ts:\d+/);
  expect(madeAt()).toEqual(before);
});

/** Starts a tool that keeps running. `expectPrinted` waits for a pattern, and returns its match in the new output. */
function start(name, ...parameters) {
  const child = spawn(bin(name), parameters, { cwd: root });
  onTestFinished(() => child.kill() && once(child, 'exit'));
  let printed = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => {
      printed += stripVTControlCharacters(String(text));
    });
  }
  return async function expectPrinted(pattern) {
    await expect.poll(() => printed, { timeout: 90_000 }).toMatch(pattern);
    const [match] = pattern.exec(printed);
    printed = '';
    return match;
  };
}

test('watch mode fails on a syntax error, and passes again when it is undone', async () => {
  const expectPrinted = start('vitest', '--watch', 'capture/capturer.test');
  await expectPrinted(/PASS +Waiting/);
  const undo = append('src/engine/cascade-engine.ts', 'const = ;');
  // Nothing says when the watcher has found every file, so the edit is saved again until it is seen.
  const saving = setInterval(() => appendFileSync(join(root, 'src/engine/cascade-engine.ts'), '\n'), 4000);
  await expectPrinted(/Expected identifier.*Tests failed/s).finally(() => clearInterval(saving));
  undo();
  await expectPrinted(/PASS +Waiting/);
});

test('the served demo shows an edit to src/ and to worklet/, and a failed build even after a reload', async () => {
  const url = await start('vite', '--host', '127.0.0.1')(/http:\S+/);
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(90_000);
  // A page that has yet to connect would miss the order to reload.
  const connected = page.waitForEvent('console', (message) => message.text() === '[vite] connected.');
  await Promise.all([connected, page.goto(url)]);
  // Other tests are running meanwhile.
  const inPage = (script) => expect.poll(() => page.evaluate(script).catch(() => undefined), { timeout: 90_000 });

  append('src/engine/cascade-engine.ts', "Object.assign(globalThis, { edit: 'src' });\n");
  await inPage('globalThis.edit').toBe('src');
  append('worklet/main/round-trip.ts', "registerProcessor('edited', class extends AudioWorkletProcessor {});\n");
  await inPage(`(async () => {
    const context = new OfflineAudioContext(1, 128, 48000);
    await (await import('/@fs${root}/dist/index.js')).createRoundTripNode(context, { rate: 8000 });
    return Boolean(new AudioWorkletNode(context, 'edited'));
  })()`).toBe(true);

  append('src/engine/cascade-engine.ts', 'const = ;');
  await page.locator('vite-error-overlay').waitFor({ state: 'attached' });
  await page.reload();
  await page.locator('vite-error-overlay').waitFor({ state: 'attached' });
}, 300_000);

test('the served docs say that they are being made, then open with the reference, and show an edit', async () => {
  const url = await start('vite', '--host', '127.0.0.1')(/http:\S+/);
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(120_000);
  expect(existsSync(join(root, 'docs/reference'))).toBe(false);
  expect(await (await fetch(`${url}docs/`)).text()).toContain('The docs are being made');
  await page.goto(`${url}docs/filters.html#phase`);
  await page.locator('h2#phase').waitFor();
  append('docs/filters.md', '\nAn edit to a guide.\n');
  await page.getByText('An edit to a guide.').waitFor();

  await page.getByRole('link', { name: 'Overview', exact: true }).click();
  await page.getByRole('heading', { level: 1, name: 'polyphase-resampler' }).waitFor();
  append('README.md', '\nAn edit to the front page.\n');
  await page.getByText('An edit to the front page.').waitFor();
  await page.getByRole('link', { name: 'Reference', exact: true }).first().click();
  await page.waitForURL(/reference\/$/);
  await page.getByRole('main').getByRole('link', { name: /lite/ }).first().waitFor();
}, 300_000);
