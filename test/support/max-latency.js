import { design, Resampler, resample } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { measureQuality, PROMISES } from './quality.js';

/** The most seconds by which output trails input, when frames go in one at a time. */
function measuredDelay(plan) {
  const resampler = new Resampler({ plan });
  const frame = [new Float32Array(1)];
  let [outputs, worst] = [0, 0];
  for (let inputs = 1; inputs < plan.inputRate / 4; inputs++) {
    outputs += resampler.process(frame)[0].length;
    worst = Math.max(worst, (inputs - 1) / plan.inputRate - outputs / plan.outputRate);
  }
  return worst;
}

export function leastLatency(options) {
  try {
    design({ ...options, maxLatency: 0 });
  } catch (error) {
    return Number(/maxLatency must be at least (\S+) seconds/.exec(error.message)[1]);
  }
}

/** Declares the tests of `maxLatency` for one conversion. */
export function testMaxLatency(options) {
  test('accepts the least latency that its error names, and no less', () => {
    const least = leastLatency(options);
    expect(design({ ...options, maxLatency: least }).latency).toBeLessThanOrEqual(least);
    expect(() => design({ ...options, maxLatency: least - 2e-6 })).toThrow(RangeError);
    expect(least).toBeLessThanOrEqual(design(options).latency + 1e-6);
  });

  test.each([1, 1.3, 12])('keeps its quality within %d times that', (factor) => {
    const maxLatency = factor * leastLatency(options);
    const plan = design({ ...options, maxLatency });
    const promise = PROMISES[options.quality];
    const { rejection, ripple } = measureQuality((x) => resample(x, { plan }), { ...options, ...promise, tones: 4 });
    expect(measuredDelay(plan)).toBeLessThanOrEqual(maxLatency);
    expect(rejection).toBeGreaterThanOrEqual(promise.attenuation);
    expect(ripple).toBeLessThanOrEqual(0.01);
    expect(plan.tableBytes).toBeLessThan(2e6);
  });

  test('is no slower for having no limit', () => {
    expect(design({ ...options, maxLatency: Infinity }).cyclesPerSecond).toBeLessThanOrEqual(
      design(options).cyclesPerSecond,
    );
  });
}
