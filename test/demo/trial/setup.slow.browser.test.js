// Making tests in the lab's Test view, and playing one on devices of several rates.
import { resample } from 'polyphase-resampler';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { scheduleOf } from '../../../demo/trial/run/schedule.ts';
import { launchChromium } from '../../support/browser.js';
import { serveDemo } from '../../support/demo.js';
import { toneLevel } from '../../support/demo-signals.js';
import { decibels, fitTone, noise } from '../../support/signals.js';
import { fileOf, jsonFile, openTrial, setupOf, toneFile } from '../../support/trial.js';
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

test('every device plays the same conditions, at one level and with no lag', async () => {
  // The hold puts images of the high tone at every 300 Hz from it. None must land on the low tone.
  await open('?a={"phase":"minimum"}&b={"stages":[3,2]}');
  const conditions = [
    ['hold', 44100, '', 'There and back'],
    ['Design A', 8000],
    ['Design B', 8000, '', 'One way'],
    ['Browser', 16000],
  ];
  await lab.setUp({ kind: 'mushra', files: [toneFile('tones.wav', 4, 100, 10050)], conditions, fields: { seed: 1 } });
  await lab.page.uncheck('#anchor-7000');
  const saved = await lab.download('Save for listeners');
  const levels = [];
  const spectra = [];
  for (const rate of [44100, 48000, 96000]) {
    await open('', rate);
    await lab.page.setInputFiles('#open-setup', fileOf('test.zip', saved));
    await lab.step('Before you start');
    expect(await lab.page.innerText('#briefing-notes')).toMatch(rate === 44100 ? /only up to 21.9 kHz/ : /^$/);
    await lab.begin();
    await lab.step('Item 1 of 1');
    const [{ order }] = scheduleOf(JSON.parse(await lab.page.evaluate(() => localStorage['polyphase-resampler'])));
    const spectrum = [];
    for (const stimulus of order.keys()) {
      const { left } = await lab.recordSwitch('r', String(1 + order.indexOf(stimulus)));
      const [before, after] = [fitTone(left, 100, rate, 0, 0.1 * rate), fitTone(left, 100, rate, 0.4 * rate)];
      levels.push(decibels(after.gain));
      // In frames of the source. Delay is corrected to the nearest one.
      expect((Math.abs(Math.sin(after.phase - before.phase)) * 48000) / (2 * Math.PI * 100)).toBeLessThan(0.6);
      // The high tone, and where the hold and the browser put images of it.
      spectrum.push(
        [10050, 6150, 5950].map((frequency) => Math.max(-70, toneLevel(left.slice(0.4 * rate), rate, frequency))),
      );
    }
    spectra.push(spectrum.flat());
  }
  expect(Math.max(...levels) - Math.min(...levels)).toBeLessThan(0.02);
  expect(Math.abs(levels[0] - decibels(0.25))).toBeLessThan(0.001);
  // The hold's image is there to be heard, even on the device whose rate it converts to.
  expect(spectra[0][3 * 2 + 1]).toBeGreaterThan(-45);
  for (const other of spectra)
    expect(Math.max(...other.map((level, i) => Math.abs(level - spectra[0][i])))).toBeLessThan(0.02);
}, 120_000);

test('making a test names what is wrong or pointless, and one test has one id', async () => {
  await open('?b={"stages":[3,2]}');
  const files = [toneFile('good.wav', 1, 500), fileOf('bad.wav', 'text'), toneFile('=<i>third.wav', 1, 600)];
  await lab.page.setInputFiles('#item-files', files);
  await expect.poll(lab.alert).toMatch(/^Could not read bad.wav/);
  await lab.setUp({ conditions: [['Original'], ['best', 48000]] });
  const first = await lab.download('Save for listeners');
  await lab.page.reload();
  expect((await lab.download('Save for listeners')).equals(first)).toBe(true);
  expect(await lab.page.innerText('#made')).toMatch(
    /“Original” and “best” are the same audio.* on Musical phrase, good.wav, =<i>third.wav/,
  );
  expect(await lab.page.innerText('#made')).toMatch(/16 trials for 3 items, some items are heard once more/);
  expect(await lab.faults()).toEqual([]);

  await lab.setUp({ conditions: [['Original'], ['Design B', 8000]], fields: { 'source-rate': 44100 } });
  await lab.press('Take this test');
  await expect.poll(lab.alert).toMatch(/cannot be made from 44.1 kHz: stages must multiply/);
  await lab.page.setInputFiles('#open-setup', jsonFile('edited.json', { ...(await setupOf(first)), headroom: 0.5 }));
  await expect.poll(lab.alert).toMatch(/edited.json: its audio has changed/);
});

test('a draft keeps its files through a reload and a cancelled step, and a saved test can be changed', async () => {
  await open();
  const wav = (name, channels, rate) => fileOf(name, encodeWav(channels, rate));
  const bell = [noise(2 * 44100, 1), noise(2 * 44100, 2)];
  const surround = [1, 2, 3, 4, 5, 6].map((seed) => noise(44100, 2 + seed));
  const to = (outputRate, channels) => resample(channels, { inputRate: 44100, outputRate });
  const files = [wav('bell.wav', bell, 44100), wav('hall.wav', surround, 44100)];
  await lab.setUp({ files, conditions: [['fast', 48000]], fields: { trials: 1, 'own-text': 'Sit still' } });
  await lab.page.getByRole('group', { name: 'Excerpt of bell.wav' }).getByLabel('Excerpt start').fill('1.23');
  await lab.page.setInputFiles('#condition-files', [
    wav('hall_Other.wav', to(16000, surround), 16000),
    wav('stray.wav', bell, 44100),
    wav('other-bell.wav', to(48000, bell), 48000),
    wav('bell OTHER.wav', bell, 44100),
  ]);
  await expect
    .poll(lab.alert)
    .toMatch(/^The name of stray.wav does not say which ticked item.* bell OTHER.wav is left out/);
  await lab.page.reload();
  await lab.press('Check');
  await lab.press('Cancel');
  await lab.page.locator('#setup-task').waitFor({ state: 'hidden' });
  expect([await lab.alert(), await lab.page.innerText('#made')]).toEqual(['', '']);

  const saved = await lab.download('Save for listeners');
  const setup = await setupOf(saved);
  expect(setup).toMatchObject({
    itemRates: [44100, 44100],
    excerpts: [
      [1.23, 2],
      [0, 1],
    ],
    steps: { instructions: 'Sit still' },
    conditions: [
      { name: 'fast', rate: 48000, oneWay: true },
      { name: 'Other', alignments: [48000, 16000].map((rate) => ({ rate, offset: 0, gain: 1 })) },
    ],
  });
  const said = await lab.page.innerText('#made');
  expect(said).toMatch(/1 item\(s\) are left out for each listener/);
  expect(said).toMatch(/hall.wav: Its 6 channels are mixed to stereo.*hall_Other.wav: Its 6 channels/s);

  // In a browser that has none of the files.
  await open();
  await lab.page.setInputFiles('#change-setup', fileOf('test.zip', saved));
  await lab.page.getByText('Excerpt: 1.23 to 2.00 s').waitFor();
  expect((await setupOf(await lab.download('Save for listeners'))).id).toBe(setup.id);
  await lab.choose('kind', 'mushra');
  await lab.page.setInputFiles('#condition-files', [
    wav('bell-third.wav', to(32000, bell), 32000),
    wav(
      'hall-third.wav',
      to(32000, surround).map((channel) => channel.slice(576)),
      32000,
    ),
  ]);
  await lab.page.locator('.condition').nth(2).waitFor();
  await lab.press('Check');
  await expect.poll(lab.alert, { timeout: 30_000 }).toMatch(/^hall-third.wav must hold .* first 18 ms.* 0.02 s later/);
  await lab.page.getByRole('group', { name: 'Excerpt of hall.wav' }).getByLabel('Excerpt start').fill('0.02');
  const changed = await setupOf(await lab.download('Save for listeners'));
  expect(changed.conditions[2].alignments.map(({ from }) => from.toFixed(3))).toEqual(['1.230', '0.002']);
}, 120_000);

test('a reload or a second tab in the middle of reading files keeps those that were read, and names the rest', async () => {
  await open();
  const context = await browser.newContext();
  const [first, second] = [await context.newPage(), await context.newPage()];
  // The Worker is never told of one file, so reading waits there.
  await context.addInitScript(() => {
    const { postMessage } = Worker.prototype;
    Worker.prototype.postMessage = function (job) {
      if (job[1]?.name !== 'slow.wav') postMessage.call(this, job);
    };
  });
  for (const tab of [first, second]) await tab.goto(`${site.url}#test`);
  for (const [name, interrupt] of [
    ['one.wav', () => first.reload()],
    ['two.wav', () => second.getByRole('button', { name: 'Add condition' }).click()],
  ]) {
    await first.setInputFiles('#item-files', [toneFile(name, 1, 500), toneFile('slow.wav', 1, 600)]);
    await first.getByText('Reading slow.wav').waitFor();
    await second.getByText(`${name} (48 kHz)`).waitFor();
    await interrupt();
    await first.getByText('choose them again: slow.wav').waitFor();
  }
  await first.getByText('changed in another tab').waitFor();
  await first.locator('.condition').nth(2).waitFor();
  await first.getByRole('button', { name: 'Remove' }).last().click();
  await first.getByRole('button', { name: 'Check' }).click();
  await first.getByText(/Excerpts, .*one.wav.*two.wav/).waitFor({ timeout: 60_000 });
  await context.close();
});
