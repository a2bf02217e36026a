// Drives the lab's Test view and the listener's page. Every "listener" here is a script.
import { openTest } from '../../demo/trial/formats/saved-test.ts';
import { openDemo } from './demo.js';
import { tones } from './demo-signals.js';
import { concat } from './signals.js';
import { encodeWav } from './wav.js';

export const fileOf = (name, buffer) => ({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(buffer) });

export const jsonFile = (name, value) => fileOf(name, JSON.stringify(value));

/** The index of a saved test. */
export const setupOf = async (bytes) => (await openTest(new Blob([bytes]), 'test.zip')).setup;

/** A WAV file of steady tones at 48 kHz. */
export const toneFile = (name, seconds, ...frequencies) =>
  fileOf(name, encodeWav([concat(Array(seconds).fill(tones(48000, ...frequencies)))], 48000));

/** Runs in the page. The keys are pressed while its context stands still, so a busy machine cannot move the switch. */
async function recordSwitch([from, to]) {
  const context = await window.tappedContext();
  await context.suspend();
  const { currentTime } = context;
  const press = (key, later) => {
    Object.defineProperty(context, 'currentTime', { value: currentTime + later, configurable: true });
    dispatchEvent(new KeyboardEvent('keydown', { key }));
  };
  context.resume = async () => {};
  press('s', 0);
  press(from, 0.1);
  press(to, 0.42);
  delete context.currentTime;
  delete context.resume;
  const take = window.record(0.3, 0.5);
  // The recorder hears of the take before the context runs.
  await new Promise((resolve) => setTimeout(resolve));
  await context.resume();
  return take;
}

/** Adds to `openDemo`'s page what both pages of a test need. */
export async function openTrial(browser, url, sampleRate) {
  const demo = await openDemo(browser, url, sampleRate);
  const { page } = demo;
  return Object.assign(demo, {
    step: (name) => page.getByRole('heading', { name, exact: true }).waitFor(),
    async keys(keys) {
      for (const key of keys) await page.keyboard.press(key);
    },
    /** Plays a stimulus by its key, and records a little of it. */
    async hear(key) {
      await page.keyboard.press(key);
      return demo.record(0.08, { after: 0.12 });
    },
    /** Records the start of one stimulus and, from about a fifth of a second in, another. */
    recordSwitch: (from, to) => page.evaluate(recordSwitch, [from, to]),
    async begin(listener = '') {
      await page.fill('#listener', listener);
      await demo.press('Start');
    },
    /** The cells of a table's rows, less its head. */
    cells: (selector) =>
      page
        .locator(`${selector} tr:has(td)`)
        .evaluateAll((rows) => rows.map(({ cells }) => [...cells].map((cell) => cell.textContent))),

    /** Fills the set-up form. `conditions` are [choice, rate, name, path], and `steps` are the ones to tick. */
    async setUp({ kind = 'abx', files = [], conditions, fields = {}, steps = [] }) {
      await demo.choose('kind', kind);
      if (files.length > 0) {
        await page.getByLabel('Musical phrase', { exact: true }).uncheck();
        await page.setInputFiles('#item-files', files);
        await page.locator('#items label', { hasText: files.at(-1).name }).waitFor();
      }
      for (const _ of conditions ? [1, 2] : []) await page.getByRole('button', { name: 'Remove' }).first().click();
      for (const [choice, rate, name, path] of conditions ?? []) {
        await page.selectOption('#condition-choice', choice);
        const row = page.locator('.condition').nth(await page.locator('.condition').count());
        await demo.press('Add condition');
        if (path) await row.getByLabel('Path').selectOption(path);
        if (rate) await row.getByLabel('Rate').fill(String(rate));
        if (name) await row.getByLabel('Name').fill(name);
      }
      for (const [id, value] of Object.entries(fields)) await page.fill(`#${id}`, String(value));
      for (const step of ['volume', 'training', 'comment', 'results'])
        await page.setChecked(`#step-${step}`, steps.includes(step));
    },
  });
}
