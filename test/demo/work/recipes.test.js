import { resample } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { anchorPlan } from '../../../demo/work/recipes.ts';
import { probe } from '../../support/quality.js';
import { decibels } from '../../support/signals.js';

test.each([22050, 44100, 96000])('the anchors meet the mask at %d Hz, with no delay', (rate) => {
  for (const scale of [1, 2]) {
    const plan = anchorPlan(3500 * scale, rate);
    const at = (frequency) => probe((input) => resample(input, { plan }), plan, frequency * scale);
    for (let frequency = 100; frequency <= 3500; frequency += 100)
      expect(Math.abs(decibels(at(frequency).gain))).toBeLessThan(0.1);
    expect(decibels(at(4000).gain)).toBeLessThan(-25);
    for (let frequency = 4500; frequency < 5500; frequency += 50)
      expect(decibels(at(frequency).gain)).toBeLessThan(-50);
    expect(at(1000).phase).toBeCloseTo(0.7, 5);
  }
});
