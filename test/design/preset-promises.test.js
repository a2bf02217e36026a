// What a preset promises in either entry, measured on its output.
import { design, Resampler, ResampleStream, resample } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { IS_LITE, inMain, mainTest, PRESETS } from '../support/entry.js';
import {
  AWKWARD,
  COMMON,
  DC_LIMIT,
  flatBand,
  flatnessLimit,
  measureFlatness,
  measureQuality,
  PROMISES,
} from '../support/quality.js';
import { concat, decibels, distance, level, random } from '../support/signals.js';
import { KERNELS } from '../support/streams.js';

function expectPresetQuality(options, kernel) {
  const { inputRate, outputRate, quality } = options;
  const plan = IS_LITE ? undefined : design(options);
  const promise = PROMISES[quality];
  const convert = (input) => resample(input, { ...options, kernel });
  const measured = measureQuality(convert, { ...options, ...promise, tones: 4 });
  const { flatness, dcGain } = measureFlatness(convert, { ...options, ...promise, flatTones: 12 });
  expect(Math.abs(dcGain - 1)).toBeLessThanOrEqual(DC_LIMIT);
  expect(flatness).toBeLessThanOrEqual(flatnessLimit(quality, plan));
  expect(measured.ripple).toBeLessThanOrEqual(0.01);
  expect(measured.rejection).toBeGreaterThanOrEqual(promise.attenuation);
  expect(new Resampler(options).latency * Math.min(inputRate, outputRate)).toBeLessThanOrEqual(promise.latency);
  if (plan) expect(plan.tableBytes).toBeLessThan(2e6);
  return measured;
}

describe.each(KERNELS)('on the %s kernel', (kernel) => {
  describe.each(PRESETS)('%s', (quality) => {
    test.each([...COMMON, ...AWKWARD])(
      'keeps its promise, with no shift in time, from %d to %d Hz',
      (inputRate, outputRate) => {
        expect(expectPresetQuality({ inputRate, outputRate, quality }, kernel).phase).toBeLessThan(1e-4);
      },
    );

    mainTest.each([COMMON[0], COMMON[2], AWKWARD[0]])(
      'keeps it with minimum phase from %d to %d Hz',
      (inputRate, outputRate) => {
        expectPresetQuality({ inputRate, outputRate, quality, phase: 'minimum' }, kernel);
      },
    );

    mainTest.each([
      [44100, 48000, 'linear'],
      [48000, 16000, 'linear'],
      [8000, 16000, 'linear'],
      [48000, 8000, 'linear'],
      [16000, 16000, 'minimum'],
    ])('stays flat with a speed range from %d to %d Hz, in %s phase', (inputRate, outputRate, phase) => {
      const plan = design({ inputRate, outputRate, quality, phase, speedRange: [0.5, 2] });
      const options = { inputRate, outputRate, ...PROMISES[quality], flatTones: 12 };
      const { flatness, dcGain } = measureFlatness((input) => resample(input, { plan, kernel }), options);
      expect(Math.abs(dcGain - 1)).toBeLessThanOrEqual(DC_LIMIT);
      expect(flatness).toBeLessThanOrEqual(flatnessLimit(quality, plan));
    });
  });
});

test.each([...COMMON, ...AWKWARD])(
  'a constant 30000 in 16 bits stays 30000 from %d to %d Hz',
  async (inputRate, outputRate) => {
    const stream = new ResampleStream({ inputRate, outputRate, inputFormat: 's16', outputFormat: 's16' });
    const input = new Blob([new Int16Array(Math.round(inputRate / 4)).fill(30000)]).stream();
    const chunks = await Array.fromAsync(input.pipeThrough(stream));
    const edge = Math.round(outputRate / 20);
    expect([...new Set(concat(chunks).subarray(edge, -edge))]).toEqual([30000]);
  },
);

describe.each([['high', 105], ...inMain(['best', 125])])(
  'at %s, noise in the flat band nulls to %d dB',
  (quality, depth) => {
    test.each([...COMMON, ...AWKWARD])('from %d to %d Hz and back', (inputRate, outputRate) => {
      const lower = Math.min(inputRate, outputRate);
      const edge = Math.ceil((600 * inputRate) / lower);
      const next = random(14);
      // Tones of random frequency and phase, summed in float64 so that rounding adds nothing outside the band.
      const tones = Array.from({ length: 100 }, () => [
        (Math.PI * next() * flatBand(PROMISES[quality].passband) * lower) / inputRate,
        2 * Math.PI * next(),
      ]);
      const input = new Float32Array(4 * edge).map((_, n) =>
        tones.reduce((sum, [step, phase]) => sum + 0.03 * Math.sin(step * n + phase), 0),
      );
      const there = resample(input, { inputRate, outputRate, quality });
      const back = resample(there, { inputRate: outputRate, outputRate: inputRate, quality });
      const residue = input.map((value, n) => back[n] - value);
      expect(decibels(level(input) / level(residue.subarray(edge, -edge)))).toBeGreaterThanOrEqual(depth);
    });
  },
);

test.each([
  [44100, 192000],
  [192000, 44100],
  [44100, 65537],
  [65537, 44100],
])('a sweep over the whole passband comes out as the analytic sweep, from %d to %d Hz', (inputRate, outputRate) => {
  for (const quality of PRESETS) {
    const { passband } = PROMISES[quality];
    const createSweep = (rate) =>
      new Float32Array(rate).map((_, n) => Math.sin(Math.PI * passband * 22050 * (n / rate) ** 2));
    const edge = Math.round(outputRate / 100);
    const output = resample(createSweep(inputRate), { inputRate, outputRate, quality });
    expect(distance(output.subarray(edge, -edge), createSweep(outputRate).subarray(edge, -edge))).toBeLessThan(
      10 ** (0.01 / 20) - 1,
    );
  }
});
