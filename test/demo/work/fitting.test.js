// How another program's file is fitted to its item.
import { resample } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { SIGNALS } from '../../../demo/signals.ts';
import { align } from '../../../demo/work/alignment.ts';
import { fitFile } from '../../../demo/work/fitting.ts';
import { cut, scaled } from '../../../demo/work/stimuli.ts';
import { decibels, distance, noise } from '../../support/signals.js';

const RATE = 48000;
const convert = (samples, inputRate, outputRate, more) => resample(samples, { inputRate, outputRate, ...more });
const late = (samples, frames) => cut(samples, -frames, samples.length + frames);

/** Fits a whole mono file to the item's excerpt, which is all of it unless `from` and `to` say otherwise. */
function fitted(item, samples, sampleRate, from = 0, to = item.length / RATE) {
  const excerpt = { sampleRate: RATE, channels: [item.slice(from * RATE, to * RATE)] };
  return fitFile({ sampleRate, channels: [samples], origin: 0 }, excerpt, from);
}

/** Three strikes of noise that rises by 24 dB an octave, and so has 0.03% of its energy under 8 kHz at order 4. */
function cymbal(order, seed = 1) {
  let samples = noise(3 * RATE, seed);
  for (let i = 0; i < order; i++) samples = samples.map((value, n, all) => (value - (all[n - 1] ?? 0)) / 2);
  return samples.map((value, n) => value * Math.exp((-3 * (n % RATE)) / RATE));
}

test.each(['phrase', 'sweep', 'clicks', 'tones'])('a late, quiet, narrow copy of the %s is fitted to it', (name) => {
  const source = SIGNALS[name].synthesize(RATE, 4000);
  const copy = scaled(convert(convert(source, RATE, 8000), 8000, RATE), -0.5);
  const found = align(
    [cut(source, -4800, source.length + 9600)],
    [cut(copy, -4800 - 9600 - 1105, source.length + 9600 + 19200)],
    RATE,
  );
  expect(Math.abs(decibels(-found.gain / 2))).toBeLessThan(0.02);
  expect(found.offset).toBe(1105);
});

test('other audio, and silence, fit nowhere', () => {
  expect(align([noise(9000, 1)], [noise(12000, 2)], RATE)).toBe(undefined);
  expect(align([noise(9000, 1)], [new Float32Array(12000)], RATE)).toBe(undefined);
  expect(fitted(cymbal(4), convert(cymbal(4, 2), RATE, 16000), 16000)).toBe(undefined);
  expect(fitted(SIGNALS.phrase.synthesize(RATE), SIGNALS.sweep.synthesize(16000), 16000)).toBe(undefined);
});

describe('a bright item', () => {
  const item = cymbal(4);
  const low = scaled(convert(item, RATE, 16000), 0.7);

  test.each([
    ['at 16 kHz', late(low, 100), 16000],
    ['by way of 16 kHz', late(convert(low, 16000, RATE), 300), RATE],
  ])('%s is aligned, and matched on the passband', (_, samples, rate) => {
    const { offset, gain, doubt } = fitted(item, samples, rate);
    expect(offset).toBe(300);
    expect(Math.abs(decibels(0.7 * gain))).toBeLessThan(0.02);
    expect(doubt).toBeLessThan(0.1);
  });

  test('keeps its polarity through a minimum-phase filter', () => {
    const { offset, gain } = fitted(item, late(convert(item, RATE, 16000, { phase: 'minimum' }), 100), 16000, 0, 2.9);
    expect(offset).toBeGreaterThan(300);
    expect(offset).toBeLessThan(330);
    expect(Math.abs(decibels(gain))).toBeLessThan(0.02);
  });
});

describe('a converter that only drops samples, and so aliases', () => {
  const dropped = (item, gain) => Float32Array.from({ length: item.length / 3 }, (_, n) => gain * item[3 * n]);

  test.each([0, 1, 2])('is aligned and left at its level, on noise of order %d', (order) => {
    const item = cymbal(order);
    expect(fitted(item, late(dropped(item, 1), 100), 16000)).toMatchObject({ offset: 300, gain: 1 });
  });

  test('has a true difference of level corrected, to within the doubt that is reported', () => {
    const item = noise(4 * RATE);
    const { gain, doubt } = fitted(item, dropped(item, 0.5), 16000);
    expect(Math.abs(decibels(gain / 2))).toBeLessThan(doubt);
    expect(doubt).toBeLessThan(0.35);
  });
});

describe('a file that starts 18 ms into the item', () => {
  const item = noise(3 * RATE);
  const file = convert(item, RATE, 16000).slice(288);

  test('is said to lack that much of an excerpt that starts with the item', () => {
    expect(fitted(item, file, 16000).lacks).toEqual([expect.closeTo(0.018, 5), 0]);
  });

  test('gives all of a later excerpt, in its own samples', () => {
    const { lacks, offset, sampleRate, start, channels } = fitted(item, file, 16000, 1, 2.5);
    expect({ lacks, offset, sampleRate, start }).toEqual({
      lacks: [0, 0],
      offset: -864,
      sampleRate: 16000,
      start: 0.1,
    });
    expect(distance(channels[0], file.subarray(14400 - 288, 41600 - 288))).toBe(0);
  });
});
