import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import { LINK_PRESETS } from '../../../demo/live/presets.ts';
import { launchChromium } from '../../support/browser.js';
import { serveDemo } from '../../support/demo.js';
import { toneLevel, tones } from '../../support/demo-signals.js';
import { openLiveView } from '../../support/live-view.js';
import { decibels, level, lowestPeak, peak } from '../../support/signals.js';
import { encodeWav } from '../../support/wav.js';

const TONE = decibels(0.25);

let site;
let browser;
let demo;

beforeAll(async () => {
  site = await serveDemo();
  const microphone = join(site.folder, 'microphone.wav');
  await writeFile(microphone, encodeWav([tones(44100, 1000)], 44100, { bits: 16 }));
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

const loudest = async () => peak((await demo.record(0.1, { after: 0 })).left);

test('a slow clock raises the pitch and drains the queue, with steering off', async () => {
  demo = await openLiveView(browser, site);
  await demo.page.getByLabel('Fit the target').uncheck();
  await demo.slide('Target', 800);
  await demo.slide('Jitter', 0);
  await demo.slide('Clock error', -2);
  await demo.choose('live-steering', '0');
  await demo.page.getByLabel('Capture rate').selectOption('8000');
  await demo.chooseFile('<b>tones.wav', encodeWav([tones(44100, 1000, 5000)], 44100));
  await demo.waitForStatus('Sending <b>tones.wav');
  await expect.poll(() => demo.readout('queue')).toBeGreaterThan(750);
  expect(await demo.readout('target')).toBe(800);
  expect(await loudest()).toBe(0);

  // The sender takes 2% too few samples of each cycle, and the player plays them at the nominal rate.
  await demo.press('Mute');
  await expect.poll(loudest).toBeGreaterThan(0.2);
  const { rate, left } = await demo.record(0.2, { after: 0.1 });
  expect(toneLevel(left, rate, 1000 / 0.98)).toBeCloseTo(TONE, 1);
  // The tone above the capture's band, and its alias.
  for (const frequency of [5000, 7840 - 5000]) expect(toneLevel(left, rate, frequency / 0.98)).toBeLessThan(TONE - 80);
  await expect.poll(() => demo.readout('queue')).toBeLessThan(750);
  expect(await demo.readout('trim')).toBe(0);
  expect(await demo.faults()).toEqual([]);
});

test('stalls and losses are counted, and the target follows the link or the slider', async () => {
  demo = await openLiveView(browser, site);
  await demo.press('Play');
  await demo.waitForStatus('Sending the musical phrase');
  await demo.slide('Stalls', 400);
  await demo.slide('Loss', 10);
  await expect.poll(() => demo.readout('underruns')).toBeGreaterThan(0);
  await expect.poll(() => demo.readout('target')).toBeGreaterThan(300);
  expect(await demo.readout('lost')).toBeGreaterThan(0);

  await demo.slide('Stalls', 0);
  await demo.page.getByLabel('Fit the target').uncheck();
  await expect.poll(() => demo.readout('target')).toBe(100);
  await expect.poll(() => demo.readout('dropped')).toBeGreaterThan(100);
});

/** Sends the steady tone over a preset's link, with a target that a busy machine will not run dry. */
async function sendTone(preset) {
  demo = await openLiveView(browser, site);
  await demo.page.getByLabel('Fit the target').uncheck();
  await demo.slide('Target', 800);
  await demo.page.getByLabel('Preset').selectOption(preset);
  await demo.press('Mute');
  await demo.page.getByLabel('Built-in signal').selectOption('tone');
  await expect.poll(loudest).toBeGreaterThan(0.09);
}

/** The tone's lowest level in any period of the next seconds, as a share of its own. */
async function lowestLevel(seconds, after = 0) {
  const { rate, left } = await demo.record(seconds, { after });
  return lowestPeak(left, Math.ceil(rate / 440)) / 0.1;
}

test('a lossy link leaves holes, and none with conceal, whose switch keeps the link going', async () => {
  await sendTone('5% lost');
  await expect.poll(() => lowestLevel(0.5)).toBeLessThan(0.01);
  const before = await demo.readout('lost');
  await demo.press('Conceal gaps');
  expect(await lowestLevel(2, 0.1)).toBeGreaterThan(0.5);
  expect(await demo.readout('lost')).toBeGreaterThan(before + 1);
  expect(await demo.faults()).toEqual([]);
  await demo.press('Conceal gaps');
  await expect.poll(() => lowestLevel(0.5)).toBeLessThan(0.01);
});

test('a reordered link drops nothing', async () => {
  await sendTone('3% reordered');
  const before = await demo.readout('reordered');
  do expect(await lowestLevel(1)).toBeGreaterThan(0.95);
  while ((await demo.readout('reordered')) < before + 3);
  for (const name of ['dropped', 'underruns', 'lost']) expect(await demo.readout(name), name).toBe(0);
});

test('each preset sets the controls, a change makes it custom, and the speech plays', async () => {
  demo = await openLiveView(browser, site);
  const preset = demo.page.getByLabel('Preset');
  // The list shows the preset that the controls amount to, so it keeps a choice only if they can all express it.
  for (const name of Object.keys(LINK_PRESETS)) {
    await preset.selectOption(name);
    expect(await preset.inputValue()).toBe(name);
  }
  await demo.slide('Stalls', 0);
  expect(await preset.inputValue()).toBe('');
  await demo.press('Mute');
  await demo.page.getByLabel('Built-in signal').selectOption('speech');
  await demo.waitForStatus('Sending the synthetic speech');
  await expect.poll(loudest).toBeGreaterThan(0.1);
});

test('the microphone starts muted, and leaving the view stops it and the sound', async () => {
  demo = await openLiveView(browser, site);
  await demo.page.evaluate(() => {
    const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
    navigator.mediaDevices.getUserMedia = async (constraints) => (window.stream = await open(constraints));
  });
  await demo.press('Mute');
  await demo.choose('live-source', 'microphone');
  await demo.waitForStatus('Sending the microphone');
  await expect.poll(() => demo.readout('queue')).toBeGreaterThan(0);
  expect(peak((await demo.record(0.2)).left)).toBeLessThan(1e-9);
  await demo.press('Mute');
  await expect.poll(async () => level((await demo.record(0.1, { after: 0 })).left)).toBeCloseTo(0.25, 2);
  await expect.poll(async () => Math.abs((await demo.pitch()) - 1000)).toBeLessThan(10);

  await demo.page.getByRole('link', { name: 'Listen' }).click();
  await expect.poll(() => demo.page.evaluate(() => window.stream.active)).toBe(false);
  expect(peak((await demo.record(0.1, { after: 0.05 })).left)).toBe(0);
});

test('a denied microphone and a bad file are explained, and the view still plays', async () => {
  const denying = await launchChromium({ allowMicrophone: false });
  onTestFinished(() => denying.close());
  demo = await openLiveView(denying, site);
  await demo.choose('live-source', 'microphone');
  await expect.poll(demo.alert).toMatch(/Microphone access was denied/);
  await demo.chooseFile('notes.wav', Buffer.from('These are words, and not sound.'));
  await expect.poll(demo.alert).toMatch(/^Could not read notes.wav: it is not a WAV/);
  await demo.choose('live-source', 'signal');
  await demo.press('Mute');
  await expect.poll(loudest).toBeGreaterThan(0.05);
  expect(await demo.alert()).toBe('');
  await demo.press('Stop');
  await expect.poll(loudest).toBe(0);
});
