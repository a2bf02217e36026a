// The Listen view at a file's end, and with designs and rates that the device cannot play.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { launchChromium } from '../../support/browser.js';
import { openDemo, serveDemo } from '../../support/demo.js';
import { tones } from '../../support/demo-signals.js';
import { concat, decibels } from '../../support/signals.js';
import { encodeWav } from '../../support/wav.js';

const TONE = decibels(0.25);

let site;
let browser;
let demo;

beforeAll(async () => {
  site = await serveDemo();
  const microphone = join(site.folder, 'microphone.wav');
  await writeFile(microphone, encodeWav([tones(44100, 1000, 7000)], 44100, { bits: 16 }));
  browser = await launchChromium({ microphone });
});

afterEach(async () => {
  await demo.page.close();
  expect(demo.errors).toEqual([]);
});

afterAll(async () => {
  await browser?.close();
  await site?.close();
});

const chooseFile = (name, buffer) => demo.page.locator('#file').setInputFiles({ name, mimeType: 'text/plain', buffer });

test('a dropped file can be sought, sped up, and played to its end', async () => {
  demo = await openDemo(browser, site.url);
  const samples = concat([...Array(15).fill(tones(8000, 500)), ...Array(5).fill(tones(8000, 1200))]);
  const bytes = new Uint8Array(encodeWav([samples], 8000, { bits: 16 }));
  await demo.page.locator('#play').waitFor();
  await demo.page.evaluate((data) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([data], 'dropped'));
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
  }, bytes);
  await demo.waitForStatus('dropped: 8 kHz, 1 channel');
  await demo.page.selectOption('#speed', '2');
  await demo.expectLevel(1000).toBeCloseTo(TONE, 1);
  await demo.page.uncheck('#loop');
  await demo.page.fill('#seek', '0.76');
  await demo.expectLevel(2400).toBeCloseTo(TONE, 1);
  await demo.page.getByRole('button', { name: 'Play' }).waitFor();
});

/** The paths that cannot be chosen, and the one that is. */
const hearing = () =>
  demo.page.evaluate(() => ({
    disabled: Array.from(document.querySelectorAll('[name=hear]:disabled'), ({ value }) => value),
    chosen: document.querySelector('[name=hear]:checked')?.value,
  }));
const saveIsDisabled = () => demo.page.isDisabled('#save');

test('a design that does not fit the device is disabled with the reason, and returns when it fits', async () => {
  demo = await openDemo(browser, `${site.url}?v=1&in=48000&out=8000&a={"stages":[3,2]}&b={}&overlay=1`, 44100);
  const { page } = demo;
  const refused = { disabled: ['a', 'difference'], chosen: 'original' };
  await expect.poll(hearing).toEqual(refused);
  expect(await page.textContent('#hear-notes')).toMatch(/Design A cannot convert 44.1 kHz to 8 kHz.*stages/);
  expect(await saveIsDisabled()).toBe(true);
  expect(await page.textContent('#save-note')).toMatch(/cannot convert 44.1 kHz to 8 kHz.*stages/);
  expect(await demo.faults()).toEqual([]);

  // A download starts from the file's rate, which the factors do fit.
  await chooseFile('tones.wav', encodeWav([tones(48000, 1000, 7000)], 48000));
  await demo.waitForStatus('tones.wav');
  expect(await page.textContent('#route')).toMatch(/file is at 48 kHz.*device’s 44.1 kHz.*44.1 kHz to 8 kHz and back/);
  expect(await hearing()).toEqual(refused);
  await demo.expectLevel(7000).toBeCloseTo(TONE, 1);
  expect((await demo.download('Save WAV')).readUInt32LE(24)).toBe(8000);

  await page.locator('nav [href="#design"]').click();
  await page.fill('#output-rate', '7350');
  await page.locator('nav [href="#listen"]').click();
  await expect.poll(hearing).toEqual({ disabled: [], chosen: 'a' });
  expect([await page.textContent('#hear-notes'), await saveIsDisabled()]).toEqual(['', true]);
  await demo.press('Play');
  await demo.expectLevel(7000).toBeLessThan(TONE - 120);
  await demo.expectLevel(1000).toBeCloseTo(TONE, 1);
});

test('a band that stops fitting while it plays gives way, and does not go on at the old rate', async () => {
  demo = await openDemo(browser, `${site.url}?v=1&in=48000&out=8000&a={}&b={"band":1}&overlay=1`, 48000);
  await chooseFile('tones.wav', encodeWav([tones(48000, 1000, 6000)], 48000));
  await demo.waitForStatus('tones.wav');
  await demo.choose('hear', 'b');
  await demo.expectLevel(1000).toBeLessThan(TONE - 100);
  await demo.choose('rate', 11025);
  await expect.poll(hearing).toEqual({ disabled: ['b'], chosen: 'original' });
  expect(await demo.page.textContent('#hear-notes')).toMatch(/Design B cannot convert.*band/);
  await demo.expectLevel(1000).toBeCloseTo(TONE, 1);
  await demo.choose('rate', 8000);
  await expect.poll(hearing).toEqual({ disabled: [], chosen: 'b' });
  await demo.expectLevel(1000).toBeLessThan(TONE - 100);
  await demo.expectLevel(6000).toBeCloseTo(TONE, 1);
});

test('a rate too low for the browser, or for a difference that lines up, disables those', async () => {
  demo = await openDemo(browser, `${site.url}?v=1&in=48000&out=1000&a={"quality":"best"}&b={}&overlay=1`, 48000);
  await demo.press('Play');
  await demo.waitForStatus('Musical phrase');
  expect(await hearing()).toEqual({ disabled: ['browser', 'difference'], chosen: 'a' });
  expect(await demo.page.textContent('#hear-notes')).toMatch(/Design A takes over 100 ms.*browser cannot convert/);
  await demo.choose('rate', 8000);
  await expect.poll(hearing).toEqual({ disabled: [], chosen: 'a' });
});
