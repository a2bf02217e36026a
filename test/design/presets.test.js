import FFT from 'fft.js';
import { design, resample } from 'polyphase-resampler';
import { transposePlan } from 'polyphase-resampler/design';
import { describe, expect, test } from 'vitest';
import { COMMON, measureFlatness, measurePulseEcho, measureQuality, PROMISES } from '../support/quality.js';
import { decibels, distance, tone } from '../support/signals.js';
import { KERNELS } from '../support/streams.js';

test('the meter reads the echo and the DC gain of a known filter', () => {
  // Echoes of 1e-4, or −80 dB, 100 samples before and after.
  const addEchoes = (x) => x.map((value, n) => value + 1e-4 * ((x[n - 100] ?? 0) + (x[n + 100] ?? 0)));
  const rates = { inputRate: 48000, outputRate: 48000, passband: 0.92 };
  expect(measureFlatness(addEchoes, rates).dcGain).toBeCloseTo(1.0002, 6);
  expect(measurePulseEcho(addEchoes, rates)).toBeCloseTo(-80, 2);
  // With opposite signs at two distances the echoes cancel at DC, so only the tones can find them: 4e-4 at most.
  const addCancellingEchoes = (x) =>
    addEchoes(x).map((value, n) => value - 1e-4 * ((x[n - 50] ?? 0) + (x[n + 50] ?? 0)));
  expect(Math.abs(measureFlatness(addCancellingEchoes, rates).echo - decibels(2e-4))).toBeLessThan(0.5);
});

test.each(KERNELS)('a pulse at best has no echo above −135 dB, on the %s kernel', (kernel) => {
  // A sinc under a Gaussian, with a peak of 1. Past 0.9 of the input's Nyquist frequency its spectrum is under −200 dB.
  const createPulse = (rate) =>
    new Float32Array(rate / 20).map((_, n) => {
      const t = (n * 44100) / rate - 1100.3;
      return (Math.sin(0.7 * Math.PI * t) / (0.7 * Math.PI * t)) * Math.exp(-((t / 16) ** 2));
    });
  const output = resample(createPulse(44100), { inputRate: 44100, outputRate: 48000, quality: 'best', kernel });
  expect(decibels(distance(output, createPulse(48000)))).toBeLessThan(-135);
});

test.each(Object.keys(PROMISES))('what the build measured of %s is what measuring it again gives', (quality) => {
  for (const [inputRate, outputRate] of [...COMMON.slice(0, 4), [44100, 8000]]) {
    const plan = design({ inputRate, outputRate, quality });
    const again = transposePlan(transposePlan(plan)).achieved;
    expect(again.attenuation - plan.achieved.attenuation).toBeCloseTo(0.05, 0.9);
    expect(plan.achieved.ripple - again.ripple).toBeCloseTo(0.00005, 3.9);
    expect(plan.achieved.echo - again.echo).toBeCloseTo(0.05, 0.9);
    expect(again.passband - plan.achieved.passband).toBeCloseTo(0.0005, 2.9);
  }
});

test.each(Object.keys(PROMISES))('the echo that a plan states for %s is the echo in its output', (quality) => {
  for (const [inputRate, outputRate] of COMMON.slice(0, 4)) {
    const plan = design({ inputRate, outputRate, quality });
    const { echo } = measureFlatness((input) => resample(input, { plan }), {
      inputRate,
      outputRate,
      ...PROMISES[quality],
    });
    expect(echo).toBeLessThanOrEqual(plan.achieved.echo);
    // The plan allows for the worst that rounding can add, which shows at best.
    expect(echo).toBeGreaterThan(plan.achieved.echo - 1.5);
  }
});

test.each([
  { passband: 0.05, attenuation: 20 },
  { passband: 0.5, attenuation: 70, ripple: 0.0001 },
  { passband: 0.9, attenuation: 100, ripple: 1 },
  { passband: 0.995, attenuation: 130 },
])('a custom quality is met: %o', (quality) => {
  for (const [inputRate, outputRate] of [COMMON[1], COMMON[3]]) {
    const options = { inputRate, outputRate, passband: quality.passband, settle: 2500, length: 4000, tones: 3 };
    const { ripple, rejection } = measureQuality(
      (input) => resample(input, { inputRate, outputRate, quality }),
      options,
    );
    expect(ripple).toBeLessThanOrEqual(quality.ripple ?? 0.01);
    expect(rejection).toBeGreaterThanOrEqual(quality.attenuation);
  }
});

/** The gap in dB from the tone to the largest other peak of the spectrum. */
function measureSpurGap(samples) {
  const size = 16384;
  const from = (samples.length - size) >> 1;
  // sin¹⁴ falls below −200 dB within 16 bins.
  const windowed = Array.from({ length: size }, (_, n) => samples[from + n] * Math.sin((Math.PI * n) / size) ** 14);
  const spectrum = new Array(2 * size);
  new FFT(size).realTransform(spectrum, windowed);
  const bins = Array.from({ length: size / 2 + 1 }, (_, k) => Math.hypot(spectrum[2 * k], spectrum[2 * k + 1]));
  const top = bins.indexOf(Math.max(...bins));
  return decibels(bins[top] / Math.max(...bins.filter((_, k) => Math.abs(k - top) > 24)));
}

describe.each(KERNELS)("libsamplerate's cases, on the %s kernel", (kernel) => {
  test.each([
    [0.0111, 3, 147],
    [0.0111, 0.6, 147],
    [0.0111, 0.3, 147],
    [0.0111, 1.001, 147],
    [0.431, 1.33, 145],
  ])('%d cycles a sample at ratio %d has no spur within %d dB', (frequency, ratio, gap) => {
    const options = { inputRate: 1000, outputRate: Math.round(1000 * ratio), quality: 'best', kernel };
    expect(measureSpurGap(resample(tone(frequency, 1, 70000), options))).toBeGreaterThanOrEqual(gap);
  });
});
