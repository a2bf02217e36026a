import { resample } from 'polyphase-resampler';
import { afterAll, describe, expect, test } from 'vitest';
import { hold, kaiser, linear, slipped, towardMinimumPhase, withEcho } from '../../support/made-converters.js';
import { truthOf } from '../../support/made-truth.js';
import { expectTruth, measureSamples, outputOf, probeAt, worstErrors } from '../../support/metering.js';
import { measurePulseEcho, measureQuality, PROMISES } from '../../support/quality.js';

afterAll(() => console.log('The worst errors:', worstErrors));

const plain = (from, to) => kaiser(from, to, { length: 48, attenuation: 100 });
const MADE = {
  'a filter with narrow lobes': (from, to) => kaiser(from, to, { length: 64, attenuation: 100 }),
  'a hold': hold,
  'linear interpolation': linear,
  'a short Kaiser filter': (from, to) => kaiser(from, to, { length: 16, attenuation: 60 }),
  'a long Kaiser filter': (from, to) => kaiser(from, to, { length: 256, attenuation: 140 }),
  'a filter that straddles': (from, to) => kaiser(from, to, { length: 32, attenuation: 80, straddles: true }),
  'minimum phase': (from, to) => towardMinimumPhase(plain(from, to), 1),
  'intermediate phase': (from, to) => towardMinimumPhase(plain(from, to), 0.5),
  'a loud, near echo': (from, to) => withEcho(plain(from, to), -30, 0.002),
  'a faint, early echo': (from, to) => withEcho(plain(from, to), -100, -0.05),
};

function check(converter) {
  expectTruth(outputOf(converter), truthOf(converter));
}

describe.each([
  [12000, 8000],
  [8000, 12000],
])('from %i to %i Hz', (from, to) => {
  test.each(Object.keys(MADE).filter((name) => !name.includes('lobes')))('%s', (name) => check(MADE[name](from, to)));

  const [output, truth] = [outputOf(plain(from, to)), truthOf(plain(from, to))];
  test.each([
    [1.55, -1],
    [11.5, -1],
    [18, -1],
    [32.1, -1],
    [35.4, 1],
  ])('a slip at %f s, of %i frame', (seconds, count) => {
    expectTruth(slipped(output, Math.round(seconds * to), count), { ...truth, lengthError: count });
  });
});

test.each([
  ['a filter that straddles', 8400, 8000],
  ['a hold', 8000, 8400],
  ['intermediate phase', 8000, 8000],
  ['a filter with narrow lobes', 96000, 8000],
])('%s, from %i to %i Hz', (name, from, to) => check(MADE[name](from, to)));

test('a ratio that is a little off is measured and named', () => {
  const { figures, notes } = measureSamples(outputOf(plain(12000, 8001)), 8000);
  const truth = truthOf(plain(12000, 8000));
  expect(Math.abs(figures.lengthError - 37)).toBeLessThan(0.1);
  expect(Math.abs(figures.passband - truth.passband)).toBeLessThan(0.005);
  expect(notes.join()).toMatch(/ratio is off by 1[23]0 parts/);
});

describe('the library', () => {
  const rates = { inputRate: 12000, outputRate: 8000 };
  const figuresOf = (options) => measureSamples(resample(probeAt(12000), { ...rates, ...options }), 8000).figures;

  test.each(Object.keys(PROMISES))('reads the same on both meters, at %s', (quality) => {
    const convert = (input) => resample(input, { ...rates, quality });
    const { passband } = PROMISES[quality];
    const figures = figuresOf({ quality });
    const { rejection } = measureQuality(convert, { ...rates, passband, tones: 100 });
    expect(Math.abs(figures.rejection - rejection)).toBeLessThan(1);
    const echoes = [figures.echo, measurePulseEcho(convert, rates)].map((echo) => Math.max(echo, -140));
    expect(Math.abs(echoes[0] - echoes[1])).toBeLessThan(1);
    expect(figures.passband).toBeGreaterThan(passband);
    expect(figures.phase).toBe('linear');
  });

  test.each(['minimum', 'intermediate'])('has %s phase when asked', (phase) => {
    expect(figuresOf({ phase }).phase).toBe(phase);
  });
});
