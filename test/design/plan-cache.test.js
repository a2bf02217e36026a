import { design, Resampler, resample } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { noise, peak } from '../support/signals.js';
import { sameBits } from '../support/streams.js';

const CD_TO_DAT = { inputRate: 44100, outputRate: 48000 };

test('plans are cached, frozen, and survive cloning', () => {
  const plan = design(CD_TO_DAT);
  expect(design({ ...CD_TO_DAT, quality: 'high', method: undefined })).toBe(plan);
  expect(Object.isFrozen(plan) && Object.isFrozen(plan.stages[0])).toBe(true);
  const input = [noise(999)];
  expect(sameBits(resample(input, { plan: structuredClone(plan) }), resample(input, CD_TO_DAT))).toBe(true);
});

test('a plan whose table has been transferred away is designed again', () => {
  const options = { inputRate: 7, outputRate: 5 };
  const plan = design(options);
  structuredClone(plan, { transfer: plan.stages.map(({ coefficients }) => coefficients.buffer) });
  expect(() => new Resampler({ plan })).toThrow(/coefficients/);
  expect(peak(resample(noise(500), options))).toBeGreaterThan(0.1);
});
