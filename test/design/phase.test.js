import { design, loadPlan, resample, savePlan } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { measureQuality, PROMISES, probe } from '../support/quality.js';
import { decibels, level } from '../support/signals.js';

const PHASES = ['linear', 'intermediate', 'minimum'];

describe.each([
  [44100, 48000],
  [48000, 16000],
  [16007, 44100],
])('from %d to %d Hz', (inputRate, outputRate) => {
  const rates = { inputRate, outputRate };
  const lower = Math.min(inputRate, outputRate);

  test.each(['fast', 'best'])('intermediate phase keeps the promise of %s', (quality) => {
    const plan = loadPlan(savePlan(design({ ...rates, quality, phase: 'intermediate' })));
    const promise = PROMISES[quality];
    const { ripple, rejection } = measureQuality((input) => resample(input, { plan }), {
      ...rates,
      ...promise,
      tones: 3,
    });
    expect(ripple).toBeLessThanOrEqual(0.01);
    expect(rejection).toBeGreaterThanOrEqual(promise.attenuation);
    expect(plan.latency * lower).toBeLessThanOrEqual(promise.latency);
  });

  test('it rings far less than linear phase before a click, and its delay is flatter than minimum’s', () => {
    const click = new Float32Array(2000).with(1000, 1);
    const [linear, intermediate, minimum] = PHASES.map((phase) => {
      const convert = (input) => resample(input, { ...rates, phase });
      const output = convert(click);
      const top = output.indexOf(Math.max(...output));
      // The group delay is the slope of the phase, here between tones a thousandth of the rate apart.
      const measureDelay = (share) => {
        const [a, b] = [share, share + 0.001].map((each) => probe(convert, rates, each * lower).phase);
        return Math.asin(Math.sin(a - b)) / (2 * Math.PI * 0.001);
      };
      return {
        ringing: decibels(level(output.subarray(0, top - Math.round((8 * outputRate) / lower)))),
        spread: measureDelay(0.4) - measureDelay(0.01),
      };
    });
    expect(intermediate.ringing).toBeLessThan(linear.ringing - 15);
    expect(intermediate.spread / minimum.spread).toBeCloseTo(0.5, 0.7);
    expect(linear.spread).toBeCloseTo(0, 2);
  });
});

test('silence after a clip keeps the end that minimum phase delays past it', () => {
  const options = { inputRate: 44100, outputRate: 48000, phase: 'minimum' };
  const computeEnergy = (frames) =>
    resample(new Float32Array(frames).with(997, 1), options).reduce((sum, x) => sum + x * x, 0);
  expect(computeEnergy(1000) / computeEnergy(5000)).toBeLessThan(0.5);
  expect(computeEnergy(1000 + 441) / computeEnergy(5000)).toBeCloseTo(1, 6);
});

test('version 1 has no intermediate phase, and version 2 must have its figures', () => {
  const plan = JSON.parse(savePlan(design({ inputRate: 2, outputRate: 1, quality: 'fast', phase: 'intermediate' })));
  expect(loadPlan(plan)).toMatchObject({ version: 2, achieved: plan.achieved });
  expect(() => loadPlan({ ...plan, version: 1 })).toThrow(/plan.phase/);
  expect(() => loadPlan({ ...plan, achieved: plan.quality })).toThrow(/plan.achieved.echo/);
});
