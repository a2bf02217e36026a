// The lab's Test view. The "listeners" here are scripts.
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { launchChromium } from '../../support/browser.js';
import { serveDemo } from '../../support/demo.js';
import { toneLevel } from '../../support/demo-signals.js';
import { decibels, fitTone, peak } from '../../support/signals.js';
import { fileOf, jsonFile, openTrial, toneFile } from '../../support/trial.js';
import { encodeWav } from '../../support/wav.js';

let site;
let browser;
let lab;

beforeAll(async () => {
  [site, browser] = await Promise.all([serveDemo(), launchChromium()]);
});

afterEach(async () => {
  await lab.page.close();
  expect(lab.errors).toEqual([]);
});

afterAll(async () => {
  await browser?.close();
  await site?.close();
});

async function open(query = '', sampleRate = 48000) {
  await lab?.page.close();
  lab = await openTrial(browser, `${site.url}${query}#test`, sampleRate);
}

test('an excerpt and a loop play only their parts, under the shared headroom, and every switch fades alike', async () => {
  await open();
  // Each second has a tone of its own, too loud to play.
  const steps = Float32Array.from(
    { length: 5 * 48000 },
    (_, n) => 1.5 * Math.sin((2 * Math.PI * 200 * (1 + Math.floor(n / 48000)) * n) / 48000),
  );
  await lab.setUp({
    files: [fileOf('steps.wav', encodeWav([steps], 48000))],
    conditions: [['Original'], ['best', 8000, '', 'There and back']],
  });
  await lab.page.getByRole('group', { name: 'Excerpt of steps.wav' }).getByLabel('Excerpt start').fill('1');
  await lab.press('Take this test');
  await lab.begin();
  await lab.step('Trial 1 of 16');
  // One of the switches from A and from B to X is to the same audio.
  for (const key of 'ab') {
    const { left } = await lab.recordSwitch(key, 'x');
    const { gain, phase } = fitTone(left, 400, 48000, 0, 2400);
    expect(decibels(gain)).toBeCloseTo(-1.1, 0);
    const steady = (n) => gain * Math.sin((Math.PI * n) / 60 + phase);
    const faded = (n, middle) => steady(n) * Math.sin((Math.PI / 2) * Math.min(1, Math.abs(n - middle) / 240)) ** 2;
    const errorAt = (middle) =>
      peak(left.slice(middle - 300, middle + 300).map((value, i) => value - faded(middle - 300 + i, middle)));
    const start = left.findIndex((value, n) => Math.abs(value - steady(n)) > 0.1);
    expect(Math.min(...Array.from({ length: 240 }, (_, i) => errorAt(start + i)))).toBeLessThan(0.015);
  }

  const { x, y, width } = await lab.page.locator('#panel .waveform').boundingBox();
  await lab.page.mouse.move(x + 0.55 * width, y + 9);
  await lab.page.mouse.down();
  await lab.page.mouse.move(x + 0.57 * width, y + 9);
  await lab.page.mouse.up();
  expect(await lab.page.innerText('#panel .picker')).toMatch(/Loop: 2.20 to 2.70 s/);
  await lab.keys('b');
  const { left } = await lab.record(1.1);
  expect(toneLevel(left, 48000, 1000)).toBeLessThan(-50);
  expect(peak(left.slice(24000).map((value, n) => value - left[n]))).toBeLessThan(1e-6);
  expect(fitTone(left, 800, 48000).gain).toBeGreaterThan(0.85);
  const cursor = await lab.page.locator('#panel .cursor').boundingBox();
  expect((cursor.x - x) / width).toBeCloseTo(0.61, 0.8);
});

test('a script that analyses the audio gets full marks in ABX, through a reload, and pools', async () => {
  await open();
  await lab.setUp({ files: [toneFile('tones.wav', 8, 500, 7000)], fields: { trials: 8, seed: 5 }, steps: ['results'] });
  await lab.press('Take this test');
  await lab.begin('=cmd|"x"');
  const pages = new Set();
  for (let trial = 1; trial <= 8; trial++) {
    if (trial === 4) await lab.page.reload();
    await lab.step(`Trial ${trial} of 8`);
    const { left, rate } = await lab.hear('x');
    pages.add((await lab.page.innerHTML('#panel')).replace(/<div class="cursor".*?>/, ''));
    // Linear interpolation folds 7 kHz to 1 kHz.
    await lab.keys(toneLevel(left, rate, 1000) > -60 ? '2' : '1');
  }
  await lab.step('Results');
  expect(pages.size).toBe(1);
  expect(await lab.cells('#means')).toEqual([
    ['=cmd|"x" (automated run, not a listener)', '8 of 8', '0.00391', '63 to 100%'],
  ]);
  const results = JSON.parse(await lab.download('Export JSON'));
  expect(results).toMatchObject({
    version: 3,
    test: { seed: 5 },
    automated: true,
    contextRate: 48000,
    library: expect.stringMatching(/^\d/),
  });
  expect(results.test.stimuliHash).toMatch(/^[0-9a-f]{64}$/);
  expect(results.answers.every(({ seconds }) => seconds > 0.1)).toBe(true);
  expect(String(await lab.download('Export CSV'))).toContain(`,"'=cmd|""x""",true,${results.seed},48000,`);

  const guesser = {
    ...results,
    id: 'other',
    listener: 'guesser',
    answers: results.answers.map((answer, i) => ({ ...answer, said: answer.x ^ (i % 2) })),
  };
  const pilot = { ...results, id: 'pilot', test: { ...results.test, trials: 2 }, answers: results.answers.slice(0, 2) };
  const files = [jsonFile('pilot.json', pilot), jsonFile('other.json', guesser), jsonFile('own.json', results)];
  await lab.page.setInputFiles('#pool', files);
  await expect.poll(lab.alert).toBe('Could not load own.json: it is already loaded.');
  expect((await lab.cells('#means'))[2].slice(0, 3)).toEqual(['Together', '12 of 16', '0.0384']);
  expect(await lab.page.innerText('#other-tests')).toMatch(/differs in its trials: pilot.json/);
  const chart = String(await lab.download('Save SVG of scores by listener'));
  expect(chart).toMatch(/^<svg xmlns=.*“best” against “linear”, by 2 automated runs \(not listeners\)/);
  expect(String(await lab.download('Save CSV of scores by listener'))).toContain('"Together",12,16,0.0384');
  await lab.page.getByRole('checkbox', { name: 'guesser' }).uncheck();
  expect(await lab.cells('#means')).toHaveLength(1);
  expect(await lab.faults()).toEqual([]);
});

test('MUSHRA takes a score only for what is playing, wants every one set, and keeps them through a reload', async () => {
  await open();
  await lab.setUp({
    kind: 'mushra',
    files: [toneFile('tones.wav', 1, 500)],
    conditions: [['hold']],
    steps: ['results'],
  });
  await lab.press('Take this test');
  await lab.begin();
  await lab.step('Item 1 of 1');
  const next = lab.page.getByRole('button', { name: 'Next' });
  await lab.keys('1234');
  expect(await next.isDisabled()).toBe(true);
  for (const key of 'rs') {
    await lab.keys(['4', key]);
    expect(await lab.page.locator('.rating input:enabled').count()).toBe(0);
  }
  // Home sets a score of 0, though the slider does not move.
  await lab.keys(['1', 'Home', '2', 'PageUp']);
  await lab.page.reload();
  await lab.step('Item 1 of 1');
  expect(await lab.page.locator('.rating > span').allInnerTexts()).toEqual(['0', '10', '–', '–']);
  await lab.keys(['3', 'PageUp', '4', 'PageUp']);
  expect(await next.isDisabled()).toBe(true);
  await lab.keys(['End']);
  expect(await lab.faults()).toEqual([]);
  await lab.keys('n');
  await lab.step('Results');
  expect(JSON.parse(await lab.download('Export JSON')).answers[0].scores.toSorted((a, b) => a - b)).toEqual([
    0, 10, 10, 100,
  ]);
});
