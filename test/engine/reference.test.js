// The chain of trust: the paper's literal model checks the reference commutator, which checks both kernels.
import * as fc from 'fast-check';
import { resample } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { referenceResample } from '../../src/engine/reference.ts';
import { plainModel } from '../support/model.js';
import { distance, noise } from '../support/signals.js';
import { fixedStages, planOfStage } from '../support/stages.js';
import { KERNELS, SEEDED } from '../support/streams.js';

/** A few float32 roundings of a signal under 1. */
const ROUNDING = 5e-7;

test('the reference gives the output of zero-stuff, filter, discard, for any ratio, filter and delay', async () => {
  const term = fc.integer({ min: 1, max: 20 });
  await fc.assert(
    fc.property(term, term, fc.integer({ min: 1, max: 90 }), fc.nat(), fc.nat(60), (up, down, taps, at, frames) => {
      const stage = { up, down, coefficients: Float64Array.from(noise(taps, taps)), delay: at % taps };
      const input = noise(frames);
      const model = plainModel(input, { stages: [stage], inputRate: down, outputRate: up });
      expect(distance(referenceResample(input, stage), model)).toBeLessThan(1e-14);
    }),
    { ...SEEDED, numRuns: 300 },
  );
});

test('the reference follows the table of Fig. 21, where L = 3 and M = 2', () => {
  // Tap k is k + 1 and input n is 10ⁿ, so each output spells out which of each it used.
  const output = referenceResample([1, 10, 100, 1000, 10000], { up: 3, down: 2, delay: 0, coefficients: [1, 2, 3] });
  expect([...output.subarray(0, 7)]).toEqual([1, 3, 20, 100, 300, 2000, 10000]);
});

describe.each(KERNELS)('the %s kernel gives the output of the reference', (kernel) => {
  test.each(Object.entries(fixedStages))('%s', async (_, stages) => {
    await fc.assert(
      fc.property(stages, (stage) => {
        // The kernel takes channels two at a time, and an odd one by another path.
        const input = [0, 1, 2].map((seed) => noise(400, seed));
        for (const [c, output] of resample(input, { plan: planOfStage(stage), kernel }).entries()) {
          expect(distance(output, referenceResample(input[c], stage))).toBeLessThan(ROUNDING);
        }
      }),
      { ...SEEDED, numRuns: 30 },
    );
  });
});
