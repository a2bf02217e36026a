import { design, designRoundTrip, loadPlan, Resampler, resample, savePlan } from 'polyphase-resampler';
import { transposePlan } from 'polyphase-resampler/design';
import { describe, expect, test } from 'vitest';
import { measurePlan } from '../../src/design/analysis/measure.ts';
import { parseDesignOptions } from '../../src/design/options.ts';
import { searchForPlan } from '../../src/design/planner/planner.ts';
import { createStoredLatencyPlan } from '../../src/design/preset/latency-plan.ts';
import { leastLatency, testMaxLatency } from '../support/max-latency.js';
import { plainModel } from '../support/model.js';
import { DC_LIMIT, flatnessLimit, measureFlatness, PROMISES } from '../support/quality.js';
import { distance, noise } from '../support/signals.js';

describe('from 44100 to 48000 Hz', () => testMaxLatency({ inputRate: 44100, outputRate: 48000, quality: 'high' }));

test('a round trip holds each conversion to it', () => {
  const { inward, outward } = designRoundTrip({ contextRate: 48000, rate: 16000, maxLatency: 0.0052 });
  expect(Math.max(inward.latency, outward.latency)).toBeLessThanOrEqual(0.0052);
});

test.each([-1, Number.NaN, '0.04', null])('a maxLatency of %o is rejected by name', (maxLatency) => {
  expect(() => design({ inputRate: 1, outputRate: 2, maxLatency })).toThrow(/maxLatency/);
});

describe.each([
  [44100, 48000],
  [48000, 16000],
  [24000, 48000],
  [96000, 44100],
])('with 40 ms from %d to %d Hz', (inputRate, outputRate) => {
  const plan = design({ inputRate, outputRate, maxLatency: 0.04 });
  const input = noise(5000);

  test('the sharp filter runs by FFT, and stays flat', () => {
    expect(plan.stages.filter(({ structure, hop }) => structure === 'fft' && hop > 1)).toHaveLength(1);
    const options = { inputRate, outputRate, ...PROMISES.high, flatTones: 12 };
    const { flatness, dcGain } = measureFlatness((x) => resample(x, { plan }), options);
    expect(flatness).toBeLessThanOrEqual(flatnessLimit('high', plan));
    expect(Math.abs(dcGain - 1)).toBeLessThanOrEqual(DC_LIMIT);
  });

  test('the plan gives the same bits once saved and loaded', () => {
    expect(resample(input, { plan: loadPlan(savePlan(plan)) })).toEqual(resample(input, { plan }));
  });

  test('its transpose gives the output of zero-stuff, filter, discard', () => {
    const back = transposePlan(plan);
    expect(distance(resample(input, { plan: back }), plainModel(input, back))).toBeLessThan(1e-6);
  });
});

describe.each([
  ['fast', 8000, 48000],
  ['medium', 48000, 44100],
  ['high', 44100, 48000],
  ['high', 44100, 16000],
  ['best', 48000, 16000],
])('%s from %d to %d Hz takes a stored route', (quality, inputRate, outputRate) => {
  test.each([0.015, 0.04, Infinity])('within %d s, with true figures and about the speed of a search', (maxLatency) => {
    const spec = parseDesignOptions({ inputRate, outputRate, quality, maxLatency });
    const plan = createStoredLatencyPlan(spec);
    expect(design({ inputRate, outputRate, quality, maxLatency })).toEqual(plan);
    expect(plan.latency).toBeLessThanOrEqual(maxLatency);
    const measured = measurePlan(plan);
    expect(plan.achieved.attenuation).toBeGreaterThanOrEqual(PROMISES[quality].attenuation);
    for (const key of ['attenuation', 'passband']) expect(plan.achieved[key]).toBeLessThanOrEqual(measured[key]);
    for (const key of ['ripple', 'echo']) expect(plan.achieved[key]).toBeGreaterThanOrEqual(measured[key]);
    expect(plan.cyclesPerSecond).toBeLessThan(1.1 * searchForPlan(spec).cyclesPerSecond);
  });
});

test.each([{ phase: 'minimum' }, { structure: 'polyphase' }, { speedRange: [1, 1] }, { method: 'kaiser' }])(
  'no stored route serves with %o',
  (options) => {
    const spec = parseDesignOptions({ inputRate: 24000, outputRate: 48000, maxLatency: 0.04, ...options });
    expect(createStoredLatencyPlan(spec)).toBeUndefined();
  },
);

test.each([0, 1.5, 2 ** 30, '4'])('a plan with a hop of %o is rejected', (hop) => {
  const plan = design({ inputRate: 24000, outputRate: 48000, maxLatency: 0.04 });
  expect(() => new Resampler({ plan: { ...plan, stages: [{ ...plan.stages[0], hop }] } })).toThrow(/stages\[0\].hop/);
});

test("with structure 'fft', the least latency is true, and a limit that the default meets costs little", () => {
  const options = { inputRate: 44100, outputRate: 48000, structure: 'fft' };
  const least = leastLatency(options);
  expect(design({ ...options, maxLatency: least }).latency).toBeLessThanOrEqual(least);
  expect(() => design({ ...options, maxLatency: 0.9 * least })).toThrow(`at least ${least} seconds`);
  const { latency, cyclesPerSecond } = design(options);
  expect(design({ ...options, maxLatency: 1.02 * latency }).cyclesPerSecond).toBeLessThan(1.15 * cyclesPerSecond);
});

test.each(['intermediate', 'minimum'])(
  'an unreachable limit for the longest %s-phase filter is rejected at once',
  (phase) => {
    const quality = { passband: 0.995, attenuation: 150, ripple: 0.00001 };
    const options = {
      inputRate: 44100,
      outputRate: 48000,
      quality,
      phase,
      maxLatency: phase === 'minimum' ? 1e-5 : 0.01,
    };
    const start = process.threadCpuUsage();
    expect(() => design(options)).toThrow(/maxLatency must be at least/);
    // Designing every cascade in full takes over ten times this.
    expect(process.threadCpuUsage(start).user).toBeLessThan(1e6);
  },
);

test.each(['intermediate', 'minimum'])(
  "a long %s-phase filter's least latency, from its draft, is accepted",
  (phase) => {
    const options = { inputRate: 48000, outputRate: 16000, quality: { passband: 0.98, attenuation: 100 }, phase };
    const least = leastLatency(options);
    expect(design({ ...options, maxLatency: least }).latency).toBeCloseTo(least, 5);
  },
);
