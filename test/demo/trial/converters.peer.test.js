// Files that SoX and FFmpeg have converted, tested against one of our designs. The "listener" is a script.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchChromium } from '../../support/browser.js';
import { serveDemo } from '../../support/demo.js';
import { toneLevel } from '../../support/demo-signals.js';
import { noise, peak } from '../../support/signals.js';
import { fileOf, openTrial } from '../../support/trial.js';
import { encodeWav } from '../../support/wav.js';

let site;
let browser;

beforeAll(async () => {
  [site, browser] = await Promise.all([serveDemo(), launchChromium()]);
});

afterAll(async () => {
  await browser?.close();
  await site?.close();
});

test('they are aligned, matched in level, played and rated', async () => {
  // Tones to measure, under an envelope that never repeats, since steady tones match at any offset.
  const knots = noise(41).map((value, i) => (i < 12 ? 1 : 0.6 + value));
  const source = Float32Array.from({ length: 4 * 48000 }, (_, n) => {
    const [i, part] = [Math.floor(n / 4800), (n % 4800) / 4800];
    const envelope = knots[i] + part * (knots[i + 1] - knots[i]);
    return (
      envelope * [500, 7000].reduce((sum, frequency) => sum + 0.2 * Math.sin((2 * Math.PI * frequency * n) / 48000), 0)
    );
  });
  const [input, bySox, byFfmpeg] = ['in.wav', 'sox.wav', 'ffmpeg.flac'].map((name) => join(site.folder, name));
  writeFileSync(input, encodeWav([source], 48000));
  execFileSync('sox', ['-V1', input, bySox, 'rate', '-v', '8k', 'gain', '-3', 'pad', '0.025']);
  execFileSync('ffmpeg', ['-v', 'error', '-i', input, '-ar', '22050', byFfmpeg]);

  const lab = await openTrial(browser, `${site.url}#test`, 44100);
  const conditions = [
    ['Your files', 0, 'SoX'],
    ['Your files', 0, 'FFmpeg'],
    ['linear', 8000],
  ];
  await lab.setUp({ kind: 'mushra', files: [fileOf('in.wav', readFileSync(input))], conditions, steps: ['results'] });
  for (const cutoff of [3500, 7000]) await lab.page.uncheck(`#anchor-${cutoff}`);
  const give = async (row, name, bytes) => {
    await lab.page.locator('.condition [type=file]').nth(row).setInputFiles(fileOf(name, bytes));
    await lab.page.getByText(`For in.wav: ${name}`).waitFor();
  };
  await give(0, 'sox.wav', readFileSync(bySox));
  await give(1, 'other.wav', encodeWav([noise(4 * 48000)], 48000));
  await lab.press('Check');
  await expect.poll(lab.alert).toMatch(/other.wav does not match in.wav/);
  await give(1, 'ffmpeg.flac', readFileSync(byFfmpeg));
  await lab.press('Take this test');
  await lab.begin();
  await lab.step('Item 1 of 1');

  for (const key of '1234') {
    // From silence, so that the steady start is heard.
    await lab.keys('s');
    const { left, rate } = await lab.hear(key);
    const [low, alias, high] = [500, 1000, 7000].map((frequency) => toneLevel(left, rate, frequency));
    // Linear interpolation droops, and folds 7 kHz to 1 kHz.
    if (alias < -60) expect(Math.abs(low - 20 * Math.log10(0.2))).toBeLessThan(0.02);
    await lab.page.getByLabel(`Score for ${key}`).fill(alias > -60 ? '10' : high < -60 ? '60' : '100');
  }
  await lab.keys('n');
  await lab.step('Results');
  expect((await lab.cells('#means')).map((row) => row.slice(0, 2).join())).toEqual([
    'Hidden reference,100.0',
    'SoX,60.0',
    'FFmpeg,100.0',
    'linear,10.0',
  ]);
  expect((await lab.cells('#report details')).slice(-2)).toEqual([
    ['SoX: sox.wav', 'in.wav', '1200 frames, 25.00 ms', '3.00 dB'],
    ['FFmpeg: ffmpeg.flac', 'in.wav', '0 frames, 0.00 ms', '0.00 dB'],
  ]);
  expect(lab.errors).toEqual([]);
});

test('a file may hold the excerpt alone, even of a steady beat, but not less', async () => {
  const [input, exact, short] = ['phrase.wav', 'exact.wav', 'short.wav'].map((name) => join(site.folder, name));
  const lab = await openTrial(browser, `${site.url}#test`);
  writeFileSync(input, await lab.download('Save WAV of Musical phrase'));
  execFileSync('sox', ['-V1', input, exact, 'trim', '2', '3.28', 'rate', '-v', '16k']);
  execFileSync('sox', ['-V1', input, short, 'trim', '0', '4', 'rate', '-v', '16k']);
  await lab.setUp({ conditions: [['Your files'], ['best']] });
  await lab.page.getByLabel('Excerpt start').first().fill('2');
  for (const path of [short, exact]) {
    await lab.page.locator('.condition [type=file]').setInputFiles(path);
    await lab.page.getByText(path === short ? ': short.wav (' : ': exact.wav (').waitFor();
    await lab.press('Check');
    if (path === short) await expect.poll(lab.alert).toMatch(/must hold the whole excerpt/);
  }
  await expect
    .poll(() => lab.cells('#made'))
    .toEqual([['Your files: exact.wav', 'Musical phrase', '0 frames, 0.00 ms', '0.00 dB']]);
});

test.each([
  [48000, 16000, [1000, 7000, 7500, 7800, 7900], /16 kHz audio is kept up to 7.96 kHz/],
  [44100, 48000, [1000, 20000, 21000, 21500, 21900], /48 kHz audio is untouched/],
])('SoX from %d to %d Hz has its own response at the lab’s output', async (from, to, frequencies, statement) => {
  // Steady tones, after a burst of noise that fixes the alignment.
  const burst = noise(from / 20);
  const source = Float32Array.from({ length: 3 * from }, (_, n) =>
    frequencies.reduce(
      (sum, frequency) => sum + 0.1 * Math.sin((2 * Math.PI * frequency * n) / from),
      (burst[n] ?? 0) / 4,
    ),
  );
  const [input, output] = ['in.wav', 'in-sox.wav'].map((name) => join(site.folder, name));
  writeFileSync(input, encodeWav([source], from));
  // Its widest band, so that it has something left to lose near its Nyquist frequency.
  execFileSync('sox', ['-V1', input, output, 'rate', '-v', '-b', '99', String(to)]);
  const raw = execFileSync('sox', ['-V1', output, '-t', 'f32', '-', 'trim', '1', '1']);
  const own = new Float32Array(Uint8Array.from(raw).buffer);

  const lab = await openTrial(browser, `${site.url}#test`, 48000);
  const files = [fileOf('in.wav', readFileSync(input))];
  await lab.setUp({ files, conditions: [['Original']], fields: { trials: 1 }, steps: ['results'] });
  await lab.page.setInputFiles('#condition-files', output);
  await lab.page.getByText('For in.wav: in-sox.wav').waitFor();
  await lab.press('Take this test');
  await lab.begin();
  await lab.step('Trial 1 of 1');
  await lab.keys('b');
  // A whole loop and more, so that a steady second is there wherever the recording began.
  const { left } = await lab.record(4.5);
  const silent = left.findIndex((_, n) => n > 0 && peak(left.subarray(n, n + 8)) < 1e-4);
  const steady =
    silent > 72000 ? left.subarray(silent - 72000, silent - 24000) : left.subarray(silent + 48000, silent + 96000);
  for (const frequency of frequencies)
    expect(
      Math.abs(toneLevel(steady, 48000, frequency) - toneLevel(own, to, frequency)),
      `${frequency} Hz`,
    ).toBeLessThan(0.05);
  await lab.keys('x1');
  await lab.step('Results');
  expect(await lab.page.innerText('#playback')).toMatch(statement);
  await lab.page.close();
});
