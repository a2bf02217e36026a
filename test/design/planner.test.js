// What the planner makes of options that are easy to get a poor plan or a useless refusal for.
import { design, loadPlan, resample } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { measureQuality } from '../support/quality.js';
import { readReleased } from '../support/released.js';
import { decibels, distance, fitTone, tone } from '../support/signals.js';

test("method 'equiripple' gives the first release's filter", () => {
  const [stage] = design({ inputRate: 24000, outputRate: 48000, method: 'equiripple' }).stages;
  const [released] = loadPlan(readReleased('plans/polyphase-mirrored.json')).stages;
  expect(distance(stage.coefficients, released.coefficients)).toBeLessThan(1e-10);
});

test.each([{ method: 'minimax' }, { stages: 'single' }, { tapsPerPhase: 32 }, { stages: 'single', inputRate: 44101 }])(
  "structure 'fft' with %o gives a fractional stage, as cheap as the default's",
  (options) => {
    const all = { inputRate: 44100, outputRate: 48000, quality: 'fast', ...options };
    expect(design({ ...all, structure: 'fft' })).toEqual(design(all));
  },
);

test("a plan's quality, and what it achieved, can be requested again", () => {
  const rates = { inputRate: 24000, outputRate: 48000 };
  expect(design({ ...rates, quality: design(rates).quality }).achieved.echo).toBeLessThan(-120);
  const { achieved } = design({ ...rates, quality: 'fast' });
  expect(design({ ...rates, quality: achieved }).achieved.attenuation).toBeGreaterThanOrEqual(achieved.attenuation);
});

test.each(['linear', 'minimum'])('a wide Kaiser band of low attenuation meets its ripple, with %s phase', (phase) => {
  const quality = { passband: 0.95, attenuation: 40 };
  const plan = design({
    inputRate: 88200,
    outputRate: 44100,
    quality,
    phase,
    aliasing: 'transition',
    band: 1,
    method: 'kaiser',
  });
  for (const frequency of [23200, 30000, 42950]) {
    const { gain } = fitTone(resample(tone(frequency, 88200, 8000), { plan }), 44100 - frequency, 44100, 500, 3500);
    expect(Math.abs(decibels(gain))).toBeLessThanOrEqual(0.01);
  }
});

test('a narrow passband takes 33 taps from 10 to 1, by the φ bands of section IV-F', () => {
  const options = { inputRate: 10, outputRate: 1, aliasing: 'transition' };
  const plan = design({
    ...options,
    stages: 'single',
    optimize: 'multiplies',
    quality: { passband: 0.2, attenuation: 60 },
  });
  const { ripple, rejection } = measureQuality((input) => resample(input, { plan }), {
    ...options,
    passband: 0.2,
    tones: 30,
  });
  expect([plan.taps, ripple <= 0.01, rejection >= 60]).toEqual([33, true, true]);
});
