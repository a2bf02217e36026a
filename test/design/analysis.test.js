import { design, resample } from 'polyphase-resampler';
import {
  branchResponses,
  frequencyResponse,
  kaiserLowPass,
  linearInterpolator,
  measureFilter,
  planImpulseResponse,
  planResponse,
  stagePrototype,
} from 'polyphase-resampler/design';
import { expect, test } from 'vitest';
import { probe } from '../support/quality.js';
import { worstError } from '../support/response.js';
import { decibels, distance } from '../support/signals.js';

const PLANS = [
  { inputRate: 44100, outputRate: 48000 },
  { inputRate: 48000, outputRate: 8000, stages: [3, 2] },
  { inputRate: 16007, outputRate: 44100 },
  { inputRate: 48000, outputRate: 16000, phase: 'minimum' },
];

test('the response of a two-tap filter is the textbook one', () => {
  const { frequencies, magnitude, phase, groupDelay } = frequencyResponse([1, 0.5], { points: 11 });
  const cosines = frequencies.map((f) => Math.cos(2 * Math.PI * f));
  expect(
    distance(
      magnitude,
      cosines.map((c) => Math.sqrt(1.25 + c)),
    ),
  ).toBeLessThan(1e-12);
  expect(
    distance(
      phase,
      cosines.map((c) => -Math.atan2(0.5 * Math.sqrt(1 - c * c), 1 + 0.5 * c)),
    ),
  ).toBeLessThan(1e-7);
  expect(
    distance(
      groupDelay,
      cosines.map((c) => (0.25 + 0.5 * c) / (1.25 + c)),
    ),
  ).toBeLessThan(1e-12);
});

test.each(PLANS)('a plan’s response is what it does to tones: %o', (options) => {
  const plan = design({ quality: 'fast', ...options });
  const lower = Math.min(plan.inputRate, plan.outputRate);
  const { frequencies, magnitude, phase, groupDelay } = planResponse(plan, {
    from: 0.05 * lower,
    to: 0.46 * lower,
    points: 4,
  });
  const probePlan = (f) => probe((input) => resample(input, { plan }), plan, f);
  for (const [i, f] of frequencies.entries()) {
    const tone = probePlan(f);
    expect(magnitude[i]).toBeCloseTo(tone.gain, 4);
    expect(Math.sin(phase[i] + 0.7 - tone.phase)).toBeCloseTo(0, 3);
    expect(groupDelay[i] * lower).toBeCloseTo(((tone.phase - probePlan(f + 1).phase) / (2 * Math.PI)) * lower, 0);
  }
});

test.each(PLANS)('a plan’s impulse response is what it does to an impulse: %o', (options) => {
  const plan = design({ quality: 'fast', ...options });
  const { times, values } = planImpulseResponse(plan);
  const { inputRate, outputRate } = plan;
  const input = new Float32Array(2 * inputRate);
  input[inputRate] = Math.max(1, inputRate / outputRate);
  const output = resample(input, { plan });
  for (let m = -5; m < 20; m++) {
    const position = (m / outputRate - times[0]) / (times[1] - times[0]);
    const i = Math.floor(position);
    const expected = (values[i] ?? 0) + (position - i) * ((values[i + 1] ?? 0) - (values[i] ?? 0));
    expect(Math.abs(output[outputRate + m] - expected)).toBeLessThan(0.01);
  }
});

test('a good filter’s branches are flat, and a sample apart in delay all told (eq. 83)', () => {
  const { filter, factor } = stagePrototype(design({ inputRate: 5, outputRate: 1, stages: 'single' }).stages[0]);
  const branches = branchResponses(filter, factor, { to: 0.45, points: 10 });
  expect(branches.length).toBe(5);
  for (const [phase, { magnitude, groupDelay }] of branches.entries()) {
    expect(
      distance(
        magnitude,
        magnitude.map(() => 1),
      ),
    ).toBeLessThan(0.0012);
    expect(
      distance(
        groupDelay,
        branches[0].groupDelay.map((delay) => delay - phase / 5),
      ),
    ).toBeLessThan(1e-3);
  }
});

test('measureFilter finds the worst alias and the ripple', () => {
  const h = kaiserLowPass({ passband: 0.1, stopband: 0.125, attenuation: 70 });
  const { attenuation, ripple, passband } = measureFilter(h, { down: 4, quality: { passband: 0.8, attenuation: 70 } });
  expect(attenuation).toBeCloseTo(-decibels(worstError(h, { from: 0.125, to: 0.5, gain: 0 })), 1);
  expect(ripple).toBeCloseTo(-decibels(1 - worstError(h, { from: 0, to: 0.1, gain: 1 })), 4);
  expect(passband).toBeCloseTo(0.8, 1);
});

test('measureFilter gives linear interpolation its cos² droop and sin² image', () => {
  const quality = { passband: 0.2, attenuation: 20 };
  const { attenuation, ripple } = measureFilter(linearInterpolator({ factor: 2 }), {
    up: 2,
    quality,
    aliasing: 'transition',
  });
  expect(ripple).toBeCloseTo(-decibels(Math.cos(0.05 * Math.PI) ** 2), 5);
  expect(attenuation).toBeCloseTo(-decibels(Math.sin(0.05 * Math.PI) ** 2), 3);
});
