// A stage that asks for 'fft' and has no hop runs as polyphase. Its output is checked in engine/reference.test.js.
import * as fc from 'fast-check';
import { design, Resampler } from 'polyphase-resampler';
import { customPlan, transposePlan } from 'polyphase-resampler/design';
import { expect, test } from 'vitest';
import { fixedStages, planOfStage } from '../support/stages.js';
import { SEEDED } from '../support/streams.js';

/** The latency that both releases gave such a stage, in seconds, when its input rate is `down`. */
function computeReleasedLatency({ up, down, delay, coefficients }) {
  const branch = Math.ceil(coefficients.length / up);
  const size = 2 ** Math.ceil(Math.log2(1.5 * branch + down));
  return ((up * Math.floor((size - branch) / down) - 1) * down + delay) / up / down;
}

test('saved or custom, it says that it is polyphase, and has no more latency than it had', async () => {
  await fc.assert(
    fc.property(fixedStages['fft, with no hop'], fc.boolean(), (random, centred) => {
      const stage = centred ? { ...random, delay: random.coefficients.length >> 1 } : random;
      const { block, precise, ...custom } = stage;
      const quality = precise ? 'best' : 'fast';
      for (const plan of [
        new Resampler({ plan: planOfStage(stage) }).plan,
        customPlan({ inputRate: stage.down, outputRate: stage.up, quality, stages: [custom] }),
      ]) {
        expect(plan.stages[0].structure).toBe('polyphase');
        expect(plan.latency).toBeLessThanOrEqual(computeReleasedLatency(stage));
      }
    }),
    SEEDED,
  );
});

test("a filter of the best quality keeps it as a custom 'fft' stage, and when transposed", () => {
  const rates = { inputRate: 48000, outputRate: 24000, quality: 'best' };
  const [{ coefficients }] = design(rates).stages;
  const plan = customPlan({ ...rates, stages: [{ down: 2, coefficients, structure: 'fft' }] });
  expect(plan.achieved.attenuation).toBeGreaterThan(140);
  expect(transposePlan(plan).achieved.attenuation).toBeGreaterThan(140);
});

test('the planner gives a polyphase stage where no hop serves', () => {
  const plan = design({ inputRate: 48000, outputRate: 1000, quality: 'fast', stages: 'single', structure: 'fft' });
  expect(plan.stages.map(({ structure }) => structure)).toEqual(['polyphase']);
  expect(plan.achieved.attenuation).toBeGreaterThan(85);
});
