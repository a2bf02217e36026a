import { design, Resampler, resample } from 'polyphase-resampler';
import { customPlan } from 'polyphase-resampler/design';
import { describe, expect, test } from 'vitest';
import { IS_LITE, inMain, mainTest } from './support/entry.js';
import { distance, noise } from './support/signals.js';
import { KERNELS } from './support/streams.js';

const RATES = { inputRate: 44100, outputRate: 48000 };
const DESIGNS = [
  RATES,
  { inputRate: 48000, outputRate: 44100 },
  { inputRate: 192000, outputRate: 8000 },
  { inputRate: 8000, outputRate: 96000 },
  { inputRate: 48000, outputRate: 48000 },
  { inputRate: 16007, outputRate: 44100 },
  { inputRate: 8001, outputRate: 192000 },
  { inputRate: 192000, outputRate: 8001 },
  { inputRate: 44100, outputRate: 44100.5 },
  { inputRate: 65537, outputRate: 22050.25 },
  { inputRate: 44100, outputRate: 10000 * Math.PI },
  ...inMain(
    { inputRate: 1009, outputRate: 1013, structure: 'polyphase' },
    { inputRate: 48000, outputRate: 16000, structure: 'fft' },
    { inputRate: 48000, outputRate: 8000, stages: [3, 2], structure: 'symmetric' },
    { ...RATES, speedRange: [0.5, 2] },
    { inputRate: 96000, outputRate: 8000, speedRange: [0.9, 1.1] },
  ),
];
/** Flat enough, with any method, that a timing error of a thousandth of a sample would show. */
const quality = IS_LITE ? 'high' : { passband: 0.8, attenuation: 125, ripple: 0.00001 };
const TOLERANCE = 5e-6;

/** A signal with a period of `length` samples and nothing above `top` cycles a sample, at any time `t` in samples. */
function periodic(length, top) {
  const cycles = [1, 0.37, 0.05].map((share) => Math.floor(share * top * length));
  return (t) => cycles.reduce((sum, count, i) => sum + 0.3 * Math.cos((2 * Math.PI * count * t) / length + i), 0);
}

const sampled = (signal, frames, step = 1) => new Float32Array(frames).map((_, n) => signal(n * step));

function expectCleanLoop(filter, length, { kernel, speed = 1 } = {}) {
  const { inputRate, outputRate } = filter.plan ?? filter;
  const step = (speed * inputRate) / outputRate;
  const signal = periodic(length, 0.35 / Math.max(1, step));
  const clip = sampled(signal, length);
  const expected = sampled(signal, resample(clip, filter).length, step);
  expect(distance(resample(clip, { ...filter, kernel, edges: 'loop' }), expected)).toBeLessThan(TOLERANCE);
}

describe.each(DESIGNS)('%j', (options) => {
  test.each(KERNELS)('a seamless loop comes out as the analytic signal, on the %s kernel', (kernel) => {
    const filter = { ...options, quality };
    for (const length of [1, 2, 7, 101, 1024, 5003]) expectCleanLoop(filter, length, { kernel });
  });

  test.each([{}, ...inMain({ phase: 'minimum' })])('a constant 0.9 stays 0.9 to both ends, with %j', (extra) => {
    const filter = { ...options, quality, ...(!options.structure && extra) };
    for (const edges of ['extend', 'loop']) {
      for (const length of [0, 1, 30, 3000]) {
        const clip = new Float32Array(length).fill(0.9);
        expect(distance(resample(clip, { ...filter, edges }), resample(clip, filter).fill(0.9))).toBeLessThan(
          TOLERANCE,
        );
      }
    }
  });

  test("'extend' holds each channel's own first and last sample", () => {
    const filter = { ...options, quality };
    const step = options.inputRate / options.outputRate;
    const width = 20 * Math.max(1, step);
    const length = Math.round(20 * width);
    const signals = [1, -0.5].map((gain) => (t) => gain * (0.2 + 0.7 * Math.tanh((t - length / 2) / width)));
    const clip = signals.map((signal) => sampled(signal, length));
    for (const [c, output] of resample(clip, { ...filter, edges: 'extend' }).entries()) {
      expect(distance(output, sampled(signals[c], Math.ceil(length / step - 1e-9), step))).toBeLessThan(TOLERANCE);
    }
  });
});

mainTest.each([
  [1.5, [1.5, 3]],
  [0.5, [0.25, 0.5]],
])('a loop is clean at speed %d, in a range of %j that leaves out 1', (speed, speedRange) => {
  expectCleanLoop({ ...RATES, quality, speedRange }, 2001, { speed });
});

mainTest('a loop is clean through fixed stages whose joint period is 8 million frames', () => {
  const stages = [
    [191, 193],
    [199, 197],
    [223, 211],
  ].map(([up, down]) => {
    const options = { inputRate: down, outputRate: up, quality, structure: 'polyphase', stages: 'single' };
    const [{ coefficients, delay }] = design(options).stages;
    return { up, down, coefficients, delay };
  });
  const plan = customPlan({ inputRate: 193 * 197 * 211, outputRate: 191 * 199 * 223, stages });
  expectCleanLoop({ plan }, 700);
});

mainTest.each([{ phase: 'minimum' }, { method: 'linear' }, { method: 'hold' }, { outputRate: 14700, band: 1 }])(
  'with %j, a loop is the middle of the clip repeated',
  (options) => {
    const plan = design({ ...RATES, ...options });
    const clip = noise(1470);
    const repeated = new Float32Array(3 * 1470).map((_, n) => clip[n % 1470]);
    const output = resample(clip, { plan, edges: 'loop' });
    expect(distance(output, resample(repeated, { plan }).subarray(output.length, -output.length))).toBeLessThan(1e-6);
  },
);

test('an output rate that makes the length whole gives a loop with no seam', () => {
  const signal = periodic(1000, 0.35);
  const frames = Math.round((1000 * 48000) / 44100);
  const options = { inputRate: 44100, outputRate: (44100 * frames) / 1000, quality, edges: 'loop' };
  expect(distance(resample(sampled(signal, 1000), options), sampled(signal, frames, 1000 / frames))).toBeLessThan(
    TOLERANCE,
  );
});

test("'silence' is the default, and gives the bits of a stream", () => {
  const clip = noise(3000);
  const resampler = new Resampler(RATES);
  const streamed = Float32Array.of(...resampler.process([clip])[0], ...resampler.flush()[0]);
  expect(resample(clip, RATES)).toEqual(streamed);
  expect(resample(clip, { ...RATES, edges: 'silence' })).toEqual(streamed);
});

test('a wrong value is refused, and so is the option on a stream', () => {
  expect(() => resample(noise(9), { ...RATES, edges: 'wrap' })).toThrow(
    new RangeError("edges must be one of 'silence', 'extend', 'loop'; got 'wrap'"),
  );
  expect(() => resample(noise(9), { ...RATES, edges: null })).toThrow(TypeError);
  expect(() => new Resampler({ ...RATES, edges: 'loop' })).toThrow(/Unknown key 'edges'/);
});
