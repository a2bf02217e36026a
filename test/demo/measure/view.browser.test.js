import { readFile } from 'node:fs/promises';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { launchChromium } from '../../support/browser.js';
import { openDemo, serveDemo } from '../../support/demo.js';
import { encodeWav } from '../../support/wav.js';

const HOSTILE = '=1+1,"<img src=x onerror=alert(1)>.wav';

let site;
let browser;
/** The tests share one page and run in order, as measuring is what takes the time. */
let demo;
let page;
/** The probe, taken from 16 to 8 kHz by the mean of each pair of samples. */
let halved;

beforeAll(async () => {
  [site, browser] = await Promise.all([serveDemo(), launchChromium()]);
  demo = await openDemo(browser, `${site.url}#measure`);
  page = demo.page;
});

afterEach(() => expect(demo.errors).toEqual([]));

afterAll(async () => {
  await browser?.close();
  await site?.close();
});

const names = () => page.locator('#measure-table thead b').allTextContents();
const idle = () => page.locator('#measure-task').waitFor({ state: 'hidden' });
const wav = (name, buffer) => ({ name, buffer, mimeType: 'audio/wav' });
const panelsOf = (title) => page.getByRole('figure', { name: title, exact: true }).getByRole('img');
const draft = () => page.evaluate(() => JSON.parse(localStorage.getItem('polyphase-resampler/draft')));
const go = (name) => page.getByRole('link', { name, exact: true }).click();

test('the probe is saved at the rate and depth that are chosen, and a bad rate is refused', async () => {
  await page.fill('#probe-rate', '100');
  await demo.press('Save probe.wav');
  expect(await demo.alert()).toBe('The probe’s rate must be a whole number from 8000 to 384000 Hz.');
  await page.fill('#probe-rate', '16000');
  await page.selectOption('#probe-bits', '16');
  const short = await demo.download('Save probe.wav');
  expect([short.readUInt32LE(24), short.readUInt16LE(34)]).toEqual([16000, 16]);
  await page.selectOption('#probe-bits', '32');
  const probe = await demo.download('Save probe.wav');
  const first = probe.indexOf('data') + 8;
  const sampleAt = (n) => probe.readFloatLE(first + 4 * n);
  const samples = new Float32Array((probe.length - first) / 8).map(
    (_, n) => (sampleAt(2 * n) + sampleAt(2 * n + 1)) / 2,
  );
  halved = encodeWav([samples], 8000);
});

test('a file is measured beside ours, its name stays text, and a refusal stops nothing', async () => {
  const silence = encodeWav([new Float32Array(8000)], 8000);
  await page.setInputFiles('#measure-files', [wav('silence.wav', silence), wav(HOSTILE, halved)]);
  await expect.poll(() => demo.page.innerText('#measure-refusals')).toMatch(/^Could not measure silence\.wav: /);
  await idle();
  expect(await names()).toEqual([HOSTILE, 'Design A']);
  expect(await page.locator('#measure-view img').count()).toBe(0);
  expect([await page.inputValue('#measure-from'), await page.inputValue('#measure-to')]).toEqual(['16000', '8000']);
  const rates = page.getByRole('row', { name: /^Rates/ }).locator('td b');
  expect(await rates.allTextContents()).toEqual(['16 to 8 kHz', '16 to 8 kHz']);

  const [theirs, ours] = JSON.parse(await demo.download('Save JSON'));
  // The mean of two samples has a gain of cos(πf / 16000), which is 3 dB down at 4 kHz.
  expect(theirs.name).toBe(HOSTILE);
  expect(theirs.passband).toBeCloseTo((4 / Math.PI) * Math.acos(10 ** (-0.1 / 20)), 2);
  expect(Math.abs(theirs.rejection - 3)).toBeLessThan(1);
  expect(ours.rejection).toBeGreaterThan(100);
  const csv = String(await demo.download('Save CSV')).split('\r\n');
  expect(csv[1]).toContain(`"'${HOSTILE.replace('"', '""')}",16000,8000,`);
  expect(csv[2]).toContain('"Design A",16000,8000,');
});

test('plots are overlaid or side by side, and are saved opaque, with every converter’s colour', async () => {
  expect([await panelsOf('Sweep').count(), await panelsOf('Passband').count()]).toEqual([2, 1]);
  const png = await demo.download('Save PNG of Transition band');
  const colours = await page.evaluate(async (bytes) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(bytes)]));
    const context = new OffscreenCanvas(image.width, image.height).getContext('2d');
    context.drawImage(image, 0, 0);
    const pixels = new Uint32Array(context.getImageData(0, 0, image.width, image.height).data.buffer);
    return [...new Set(pixels)];
  }, Array.from(png));
  // Each is alpha, blue, green and red.
  expect(colours.filter((colour) => colour >>> 24 !== 255)).toEqual([]);
  expect(colours).toEqual(expect.arrayContaining([0xff757a0b, 0xff0f65c8]));
  await demo.choose('measure-layout', 'apart');
  expect([await panelsOf('Sweep').count(), await panelsOf('Passband').count()]).toEqual([2, 2]);
});

test('a measurement can be cancelled, and both of the browser’s conversions are measured', async () => {
  await page.evaluate(async () => {
    document.querySelector('#measure-built-in button').click();
    await new Promise((resolve) => setTimeout(resolve));
    document.querySelector('#measure-task button').click();
  });
  await idle();
  for (const name of [/^Browser playing/, /^Browser decoding/]) {
    await page.getByRole('button', { name }).click();
    await idle();
    expect(await demo.alert()).toBe('');
  }
  expect(await names()).toEqual([HOSTILE, 'Design A', 'Browser playing', 'Browser decoding']);
  // Chromium plays a buffer with no filter at all, and decodes with one.
  const [, , playing, decoding] = JSON.parse(await demo.download('Save JSON'));
  expect(decoding.rejection).toBeGreaterThan(playing.rejection + 3);
});

test('it fits a phone, and axe finds no fault', async () => {
  await page.setViewportSize({ width: 390, height: 800 });
  await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  const tops = await page.locator('nav a').evaluateAll((links) => links.map(({ offsetTop }) => offsetTop));
  expect(new Set(tops).size).toBe(1);
  expect(await demo.faults()).toEqual([]);
});

test('a converter takes the place of the example’s conditions, and joins those of any other set-up', async () => {
  await demo.press('Listening test of Browser decoding');
  await page.locator('#draft-notes').getByText('“Browser decoding” is now a condition').waitFor();
  const first = await draft();
  expect(first).toMatchObject({
    sourceRate: 16000,
    conditions: [{ kind: 'original' }, { kind: 'browser', byDecoding: true, rate: 8000, oneWay: true }],
  });
  const [saved] = await Promise.all([page.waitForEvent('download'), demo.press('Save for listeners')]);
  await demo.press('New set-up');
  await page.setInputFiles('#change-setup', wav('test.zip', await readFile(await saved.path())));
  await expect.poll(async () => (await draft()).conditions[1]).toEqual(first.conditions[1]);

  const before = await draft();
  await go('Measure');
  await demo.press(`Listening test of ${HOSTILE}`);
  await page.locator('#draft-notes').getByText('with the same program').waitFor();
  const added = { kind: 'file', name: HOSTILE, rate: null, oneWay: true, files: {} };
  expect(await draft()).toEqual({ ...before, conditions: [...before.conditions, added] });
});

test('six are shown at most, each can be removed, and the empty view is tried with one click', async () => {
  await go('Measure');
  await page.setInputFiles('#measure-files', [wav('a.wav', halved), wav('a.wav', halved), wav('b.wav', halved)]);
  await expect.poll(() => demo.page.innerText('#measure-refusals')).toMatch(/There is no room for b\.wav/);
  const shown = await names();
  expect(shown.slice(4)).toEqual(['a.wav', 'a.wav (2)']);
  for (const name of shown) await demo.press(`Remove ${name}`);
  await demo.press('Try it');
  await expect.poll(names).toEqual(['Design A', 'Browser playing']);
});
