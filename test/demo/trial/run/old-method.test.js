import { expect, test } from 'vitest';
import { matchStimuli } from '../../../../demo/trial/run/old-method.ts';
import { concat, decibels, distance, level, noise, peak } from '../../../support/signals.js';

test('by the old method, stimuli get one length, timing and level, and none clips', () => {
  const reference = noise(4000).map((value) => 3 * value);
  const late = concat([new Float32Array(7), reference.map((value) => value / 2), noise(9)]);
  const dull = reference.map((value, n) => value + (reference[n - 1] ?? 0));
  const stimuli = [reference, late, dull].map((channel) => ({ channels: [channel], lag: channel === late ? 7 : 0 }));
  const [[first], [second], [third]] = matchStimuli([reference], stimuli, 8000);
  expect(distance(first, second)).toBeLessThan(1e-6);
  expect(level(third) / level(first)).toBeCloseTo(1, 5);
  expect(decibels(peak(third))).toBeCloseTo(-1, 3);
});
