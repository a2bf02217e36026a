// Plans against their own output. `npm run sweep` runs hundreds of random cases; these are a few, and those that once failed.
import { design } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { FLOAT32_FLOOR, optionsOf, runCase } from '../support/sweep.js';
import { measureTones } from '../support/sweep-meter.js';

test.each([
  [48000, 8000, 'best', 'linear', [1 / 32, 32], 31.7],
  [48000, 8000, 'best', 'minimum', [1 / 32, 32], 31.7],
  [176400, 11025, 'best', 'linear', [1 / 32, 32], 18.85924433937486],
  [88200, 11025, { passband: 0.99, attenuation: 150 }, 'linear', [0.25, 4], 4],
])(
  'very wide rows reach the floor: %d to %d Hz, %j, %s phase',
  (inputRate, outputRate, quality, phase, speedRange, speed) => {
    const plan = design({ inputRate, outputRate, quality, phase, speedRange });
    const tones = [0.0171, 0.2113, 0.4519]
      .map((f) => (f * outputRate) / inputRate / speed)
      .map((f) => ({ f, landing: f }));
    expect(plan.achieved.attenuation).toBeGreaterThanOrEqual(FLOAT32_FLOOR);
    for (const { attenuation } of measureTones(plan, 'wasm-simd', speed, tones))
      expect(attenuation).toBeGreaterThanOrEqual(plan.achieved.attenuation);
  },
);

test.each([
  [
    'images that land on the tone',
    24000,
    192000,
    { quality: { passband: 0.956, attenuation: 43 }, phase: 'minimum', speedRange: [0.25, 4] },
  ],
  ['the error of the parabolas', 24000, 144000, { phase: 'minimum', aliasing: 'transition', speedRange: [2, 8] }],
  ['two aliases of one tone', 44100, 48000, { quality: 'fast', speedRange: [0.5, 2] }],
  ['a curve that does not stretch', 44056, 16000, { method: 'linear', speedRange: [1, 3] }],
  [
    'rounded taps',
    192000,
    96000,
    { quality: { passband: 0.834, attenuation: 130 }, optimize: 'multiplies', stages: 'single' },
  ],
  [
    'a stopband that rises between the images',
    88200,
    44101,
    {
      quality: { passband: 0.136, attenuation: 32 },
      method: 'minimax',
      aliasing: 'transition',
      tapsPerPhase: 23,
      speedRange: [0.5, 0.75],
    },
  ],
  [
    'two paths to one alias',
    24000,
    16000,
    {
      quality: 'fast',
      method: 'kaiser',
      aliasing: 'transition',
      optimize: 'storage',
      structure: 'fft',
      stages: 'half-band',
    },
  ],
  [
    'the flat band in each half of a minimax filter',
    16000,
    32000,
    { method: 'minimax', phase: 'intermediate', speedRange: [1, 3] },
  ],
  [
    'the lower edge of a flat band',
    55125,
    11025,
    { quality: { passband: 0.919, attenuation: 130 }, method: 'kaiser', tapsPerPhase: 5, band: 4 },
  ],
  [
    'rounded twiddle factors',
    24000,
    48000,
    { quality: { passband: 0.9, attenuation: 130 }, tapsPerPhase: 400, maxLatency: 0.04 },
  ],
  ['a lopsided curve', 44056, 96000, { quality: 'best', phase: 'intermediate', stages: 'single' }],
  ['a long, lopsided decimator', 96000, 8000, { quality: 'best', phase: 'intermediate', stages: 'single' }],
])('a plan allows for %s', (_, inputRate, outputRate, options) => {
  const { readings, faults } = runCase({ inputRate, outputRate, ...options });
  expect(faults).toEqual([]);
  expect(readings.length).toBeGreaterThan(0);
});

test('a table of billions of taps is rejected by its size', () => {
  expect(() =>
    design({
      inputRate: 31468.5315,
      outputRate: 192000,
      quality: { passband: 0.905, attenuation: 69 },
      aliasing: 'transition',
      structure: 'polyphase',
    }),
  ).toThrow(/MB of tables/);
});

test.each(Array.from({ length: 12 }, (_, index) => optionsOf(1, index)))('random options: %j', (options) => {
  expect(runCase(options).faults).toEqual([]);
});
