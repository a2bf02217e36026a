// Holds the lab to the links, tests and results that each release stored.
import { design } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { fromQuery, toQuery } from '../../demo/link.ts';
import { measureFile } from '../../demo/meter/measure-file.ts';
import { decodeAudio, recipesOf } from '../../demo/trial/formats/audio-encoding.ts';
import { parseResults, parseSetup } from '../../demo/trial/formats/parse.ts';
import { openTest } from '../../demo/trial/formats/saved-test.ts';
import { scoresOf } from '../../demo/trial/report/abx.ts';
import { toCsv } from '../../demo/trial/report/csv.ts';
import { Pool } from '../../demo/trial/report/pool.ts';
import { meanRatings, pairedComparisons } from '../../demo/trial/report/ratings.ts';
import { screen } from '../../demo/trial/report/screening.ts';
import { scheduleOf } from '../../demo/trial/run/schedule.ts';
import { unpackStimulus } from '../../demo/work/packing.ts';
import { renderStimulus } from '../../demo/work/stimuli.ts';
import { renderVersion2 } from '../../demo/work/stimuli-v2.ts';
import { openReleasedDirectory, RELEASED_TESTS, releasedJson } from '../support/demo-released.js';
import { findReleasesWith, floatsOf } from '../support/released.js';
import { distance } from '../support/signals.js';

const sine = (rate, frequency) =>
  Float32Array.from({ length: 200 }, (_, n) => 0.5 * Math.sin((2 * Math.PI * frequency * n) / rate));

/** The audio that went into the version 1 set-ups, by item name. */
const AUDIO = {
  Clicks: [48000, Float32Array.from({ length: 4 * 48000 }, (_, n) => (n % 16000 === 8000 ? 0.5 : 0))],
  'mono.wav': [8000, sine(8000, 400)],
  'stéréo, "take 2".wav': [16000, sine(16000, 800), sine(16000, 2400)],
  '=third.wav': [44100, sine(44100, 4410)],
};

const fromEveryRelease = (name) => findReleasesWith(`lab/${name}`).flatMap((release) => releasedJson(name, release));
/** A figure of a report as a number. Reports have a true minus sign. */
const figureOf = (cell) => Number(cell.replace('−', '-'));
/** Matches a figure of corrected-reports.json, where null stands for one that cannot be given. */
const nearTo = (value) => (value === null ? undefined : typeof value === 'number' ? expect.closeTo(value, 6) : value);

test.each(fromEveryRelease('links.json'))(
  'link %# keeps its settings, and both designs can be made',
  ({ link, settings }) => {
    const opened = fromQuery(link.split('#')[0]);
    expect(opened).toMatchObject(settings);
    expect([opened.a, opened.b]).toEqual([settings.a, settings.b]);
    expect(fromQuery(toQuery(opened))).toEqual(opened);
    const rates = { inputRate: opened.inputRate, outputRate: opened.outputRate };
    for (const filter of [opened.a, opened.b]) expect(design({ ...rates, ...filter })).toMatchObject(rates);
  },
);

test.each(fromEveryRelease('schedules.json'))(
  '$test.kind with seed $seed keeps its order',
  ({ test, seed, trials }) => {
    const presented = scheduleOf({ test, seed }).map(({ item, order }) =>
      test.kind === 'abx' ? { item, x: order[0] } : { item, order },
    );
    expect(presented).toEqual(trials);
  },
);

test('the converted probe of f44b3ad gives the same figures', async () => {
  const { bytes, json } = openReleasedDirectory('probe', 'f44b3ad');
  const [{ name, notes: _, ...expected }] = json('figures.json');
  const { figures } = await measureFile(new Blob([bytes(name)]), name);
  // The decimal places to which each figure was saved.
  const decimals = {
    gain: 4,
    delay: 9,
    passband: 4,
    ripple: 6,
    rejection: 2,
    rejectionInBand: 2,
    echo: 2,
    lengthError: 2,
    floor: 2,
  };
  for (const [key, count] of Object.entries(decimals)) expected[key] = expect.closeTo(expected[key], count);
  expect(figures).toMatchObject(expected);
});

/** The channels of one stimulus of a version 2 or 3 test, as they play at `deviceRate`. */
async function renderChannels({ setup, file }, { item, stimulus, deviceRate }) {
  if (setup.version === 2) {
    const recipe = recipesOf(setup.processing, item)[stimulus];
    return renderVersion2(decodeAudio(setup.audio[item]), [recipe], setup.headroom, deviceRate)[0];
  }
  const { audio, plans, gain, ...placement } = setup.stimuli[item][stimulus];
  const files = { audio: await file(audio), plans: await Promise.all(plans.map(file)) };
  const source = await unpackStimulus({ ...placement, ...files, gain: gain * setup.headroom });
  const [from, to] = setup.excerpts[item];
  return renderStimulus(source, to - from, deviceRate).channels;
}

describe.each(RELEASED_TESTS)('$folder of $release', ({ folder, setupFile, has, bytes, text, json }) => {
  const isVersion3 = setupFile === 'setup.zip';
  const openSavedTest = () => openTest(new Blob([bytes(setupFile)]), setupFile);
  const reports = json('reports.json');
  /** Loads results files as the page does, refusing any that cannot be pooled. */
  const loadPool = (files) => new Pool(...files.map((file) => parseResults(text(file))));

  test('the set-up opens whole', async () => {
    // Results repeat every field of the index but those that describe the audio.
    const expected = isVersion3 ? json('results-1.json').test : json(setupFile);
    expect((await openSavedTest()).setup).toMatchObject(expected);
  });

  if (has('stimuli.json')) {
    test('the set-up plays the same audio', async () => {
      const savedTest = await openSavedTest();
      for (const { channel, frames, rms, from, samples, ...selection } of json('stimuli.json')) {
        const played = (await renderChannels(savedTest, selection))[channel];
        const pinned = floatsOf(samples);
        expect(played.length).toBe(frames);
        expect(Math.sqrt(played.reduce((sum, sample) => sum + sample ** 2, 0) / frames) / rms).toBeCloseTo(1, 5);
        expect(distance(played.subarray(from, from + pinned.length), pinned)).toBeLessThan(1e-6);
      }
    });
  } else {
    test('the set-up has every sample of its audio', () => {
      const setup = parseSetup(text('setup.json'));
      for (const [item, name] of setup.items.entries()) {
        const [sampleRate, ...channels] = AUDIO[name];
        const clip = decodeAudio(setup.audio[item]);
        expect(clip.sampleRate).toBe(sampleRate);
        expect(clip.channels.map(({ length }) => length)).toEqual(channels.map(({ length }) => length));
        for (const [c, channel] of channels.entries()) expect(distance(clip.channels[c], channel)).toBeLessThan(1e-9);
      }
    });
  }

  test.each(reports)('the results behind $csv open whole, and export the same CSV', ({ results, csv }) => {
    const pool = loadPool(results);
    expect(pool.runs).toMatchObject(results.map((file) => json(file)));
    expect(`\ufeff${toCsv(pool)}`).toBe(text(csv));
  });

  test.each(reports)('the results behind $csv give the same figures', ({ results, tables, comparisons }) => {
    const pool = loadPool(results).included;
    const isFlagged = (run) => screen(pool).flags.has(run);
    if (folder.startsWith('abx')) {
      const groups = [...pool.map((one) => [one]), ...(pool.length > 1 ? [pool] : [])];
      const scores = scoresOf(groups.map((group) => ({ name: '', answers: group.flatMap(({ answers }) => answers) })));
      const figures = scores.map(({ correct, trials, p, interval }) => [
        `${correct} of ${trials}`,
        p.toPrecision(3),
        `${interval.map((share) => (100 * share).toFixed(0)).join(' to ')}%`,
      ]);
      // The first release gave no interval.
      expect(figures.map((row) => row.slice(0, tables[0][0].length - 1))).toEqual(
        tables[0].map((row) => row.slice(1, 4)),
      );
    } else if (isVersion3) {
      const decimals = folder.startsWith('bs1116') ? 2 : 1;
      const formatEstimate = ({ name, mean, interval }) => [
        name,
        mean.toFixed(decimals).replace('-', '−'),
        interval === undefined ? 'No spread' : `±${interval.toFixed(decimals)}`,
      ];
      // A pooled table has the screened mean after the name. The last two columns are the median and the quartiles.
      expect(meanRatings(pool).map(formatEstimate)).toEqual(tables[0].map((row) => [row[0], ...row.slice(-4, -2)]));
      expect(pairedComparisons(pool).map((pair) => [...formatEstimate(pair), pair.p?.toPrecision(2) ?? '–'])).toEqual(
        comparisons.map((row) => row.slice(0, 4)),
      );
      expect(pool.map(isFlagged)).toEqual(tables[1].map(([, screening]) => screening !== 'Passed'));
    } else {
      // The first two releases tested only the listeners who passed, and gave an interval of ±0 where there was no spread.
      const counted = pool.every(isFlagged) ? pool : pool.filter((one) => !isFlagged(one));
      const decimals = folder.startsWith('bs1116') ? 2 : 1;
      const expectRows = (estimates, rows) =>
        expect(
          estimates.map(({ name, mean, count, interval = 0 }) => [
            name,
            figureOf(mean.toFixed(decimals)),
            count === 1 ? '–' : `±${interval.toFixed(decimals)}`,
          ]),
        ).toEqual(rows.map(([name, mean, interval]) => [name, figureOf(mean), interval]));
      expectRows(meanRatings(counted), tables[0]);
      if (comparisons) {
        const pairs = pairedComparisons(counted);
        expectRows(pairs, comparisons);
        // A pair with no spread had a p of 0, which also eased Holm's correction of the others.
        if (comparisons.every((row) => !/^±0\.0+$/.test(row[2])))
          expect(pairs.map(({ p }) => p.toPrecision(2))).toEqual(comparisons.map((row) => row[3]));
      }
      expect(pool.map(isFlagged)).toEqual(tables[1].map(([, screening]) => screening !== 'Passed'));
    }
  });

  if (has('corrected-reports.json')) {
    test.each(reports)('the results behind $csv give SciPy’s figures for every ticked run', ({ results, csv }) => {
      const { means, comparisons } = json('corrected-reports.json').find((report) => report.csv === csv);
      const runs = loadPool(results).included;
      const near = (row) => Object.fromEntries(Object.entries(row).map(([key, value]) => [key, nearTo(value)]));
      expect(meanRatings(runs).map(({ mean, interval }) => ({ mean, interval }))).toEqual(means.map(near));
      expect(pairedComparisons(runs).map(({ mean, interval, p, bound }) => ({ mean, interval, p, bound }))).toEqual(
        comparisons.map(near),
      );
    });
  }
});
