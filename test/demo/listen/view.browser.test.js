import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { resample } from 'polyphase-resampler';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../../support/browser.js';
import { openDemo, serveDemo } from '../../support/demo.js';
import { toneLevel, tones } from '../../support/demo-signals.js';
import { decibels, distance, peak, roughness } from '../../support/signals.js';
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

test('the first click makes sound, Pause ends it, and axe finds no serious fault', async () => {
  demo = await openDemo(browser, site.url);
  await demo.press('Play');
  await demo.waitForStatus('Musical phrase');
  const level = peak((await demo.record(0.3)).left);
  expect(level).toBeGreaterThan(0.05);
  expect(level).toBeLessThan(1);
  await demo.press('Pause');
  expect(peak((await demo.record(0.05)).left)).toBeLessThan(1e-9);
  expect(await demo.faults()).toEqual([]);
});

test('a file is shown and played at its own rate, and the rate and preset decide what is left of it', async () => {
  demo = await openDemo(browser, site.url, 44100);
  await demo.choose('preset', 'best');
  await chooseFile('<b>tones.WAV', encodeWav([tones(11025, 1000, 5000), tones(11025, 3700)], 11025));
  await demo.waitForStatus('<b>tones.WAV: 11.025 kHz, 2 channels');
  const { rate, left, right } = await demo.record(0.4);
  expect(toneLevel(left, rate, 1000)).toBeCloseTo(TONE, 1);
  expect(toneLevel(right, rate, 3700)).toBeCloseTo(TONE, 1);
  // The other channel, the tone above 4 kHz and its alias, and an image of 1 kHz from each of the two rates.
  for (const frequency of [3700, 5000, 3000, 10025, 9000])
    expect(toneLevel(left, rate, frequency)).toBeLessThan(TONE - 140);
  await expect
    .poll(async () => Number.parseInt((await demo.page.textContent('#peak')).slice(1), 10))
    .toBeGreaterThan(150);

  // 3.7 kHz is in the best preset's passband, and well down the fast one's slope.
  await demo.choose('preset', 'fast');
  await demo.expectLevel(3700, 'right').toBeLessThan(TONE - 3);
  await demo.choose('rate', 32000);
  await demo.expectLevel(5000).toBeCloseTo(TONE, 1);
});

test('each thing to hear is what it says, and switching neither clicks nor jumps in time', async () => {
  demo = await openDemo(browser, site.url);
  await chooseFile('tones.wav', encodeWav([tones(32000, 997), tones(32000, 7000)], 32000));
  await demo.waitForStatus('tones.wav');
  await demo.record(0.01);
  // The take outlasts the file, so it also holds the seam of the loop.
  const { rate, left, right } = await demo.page.locator('[name=hear][value=original]').evaluate((choice) => {
    window.pass(0.3).then(() => choice.click());
    return window.record(0, 1.5);
  });
  expect(toneLevel(right.subarray(0, 2048), rate, 7000)).toBeLessThan(TONE - 125);
  expect(toneLevel(right.subarray(-2048), rate, 7000)).toBeCloseTo(TONE, 1);
  expect(roughness(left, 997, rate)).toBeLessThan(1e-5);
  expect(roughness(right, 7000, rate)).toBeLessThan(0.0025);

  await demo.choose('hear', 'difference');
  await demo.expectLevel(997).toBeLessThan(TONE - 60);
  await demo.expectLevel(7000, 'right').toBeCloseTo(TONE, 1);
  // Neither linear interpolation nor Chromium filters, so 7 kHz folds to 1 kHz.
  for (const heard of ['b', 'browser']) {
    await demo.choose('hear', heard);
    await demo.expectLevel(1000, 'right').toBeGreaterThan(TONE - 3);
  }
});

test('a downloaded WAV has the right rate, length and samples', async () => {
  demo = await openDemo(browser, site.url);
  const input = tones(11025, 440, 3000);
  await demo.choose('rate', 16000);
  await chooseFile('take.wav', encodeWav([input], 11025));
  await demo.waitForStatus('take.wav');
  const expected = resample(input, { inputRate: 11025, outputRate: 16000 });
  for (const [format, size, error] of [
    ['s16', 2, 2 ** -16],
    ['s24', 3, 2 ** -24],
    ['f32', 4, 0],
  ]) {
    await demo.page.selectOption('#wav-format', format);
    const wav = await demo.download('Save WAV');
    const start = wav.indexOf('data') + 8;
    expect([wav.readUInt32LE(24), wav.readUInt16LE(34), wav.readUInt32LE(start - 4)]).toEqual([
      16000,
      8 * size,
      16000 * size,
    ]);
    const read = (n) =>
      size === 4 ? wav.readFloatLE(start + 4 * n) : wav.readIntLE(start + size * n, size) / 2 ** (8 * size - 1);
    expect(
      distance(
        Array.from(expected, (_, n) => read(n)),
        expected,
      ),
    ).toBeLessThanOrEqual(error);
  }
  const whileWorking = await demo.page.evaluate(() => {
    const button = document.querySelector('#save');
    button.click();
    const state = [button.textContent, document.querySelector('#saving').hidden];
    button.click();
    return state;
  });
  expect(whileWorking).toEqual(['Cancel', false]);
  await demo.page.getByRole('button', { name: 'Save WAV' }).waitFor();
  expect([await demo.page.textContent('#saved'), await demo.alert()]).toEqual(['', '']);
});

test('the microphone starts muted, then is heard converted', async () => {
  demo = await openDemo(browser, site.url);
  await demo.choose('rate', 11025);
  await demo.choose('source', 'microphone');
  expect(await demo.page.getByText('headphones').isVisible()).toBe(true);
  await demo.waitForStatus('Listening');
  expect(await demo.page.isDisabled('[name=hear][value=browser]')).toBe(true);
  expect(await demo.page.locator('#device option').count()).toBeGreaterThan(1);
  expect(peak((await demo.record(0.4, { after: 0 })).left)).toBeLessThan(1e-7);
  await demo.press('Mute');
  // The fake device drops audio when it is held up, so the take is the first in which its tone is unbroken.
  let rate;
  let left;
  async function breakInTone() {
    ({ rate, left } = await demo.record(0.2));
    return roughness(left, 1000, rate);
  }
  await expect.poll(breakInTone).toBeLessThan(0.001);
  expect(Math.abs(toneLevel(left, rate, 1000) - TONE)).toBeLessThan(1);
  expect(toneLevel(left, rate, 7000)).toBeLessThan(TONE - 125);
  // Where 7 kHz would alias. The bound is the fake device's own noise, not the filter's.
  expect(toneLevel(left, rate, 4025)).toBeLessThan(TONE - 80);
});

test('a denied microphone and a bad file are explained, and the page still plays', async () => {
  const denying = await launchChromium({ allowMicrophone: false });
  onTestFinished(() => denying.close());
  demo = await openDemo(denying, site.url);
  await demo.choose('source', 'microphone');
  await expect.poll(demo.alert).toMatch(/Microphone access was denied/);
  await chooseFile('notes.wav', Buffer.from('These are words, and not sound.'));
  await expect.poll(demo.alert).toMatch(/^Could not read notes.wav: it is not a WAV/);
  await demo.choose('source', 'signal');
  await demo.waitForStatus('Musical phrase');
  expect(peak((await demo.record(0.3)).left)).toBeGreaterThan(0.05);
  expect(await demo.alert()).toBe('');
});
