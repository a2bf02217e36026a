// A plain preset's stages are made with no search, so they must meet its promises by construction.
import * as fc from 'fast-check';
import { design } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { parseDesignOptions } from '../../src/design/options.ts';
import { createVerifiedPlan, searchForPlan } from '../../src/design/planner/planner.ts';
import { designPresetStages } from '../../src/design/preset/preset-stages.ts';
import { PROMISES } from '../support/quality.js';
import { SEEDED } from '../support/streams.js';

const presets = Object.keys(PROMISES);
const rate = fc
  .tuple(fc.integer({ min: 0, max: 1000 }), fc.constantFrom(1, 25, 1000))
  .map(([place, step]) => step * Math.round((1000 * 400 ** (place / 1000)) / step));

test('at any ratio, and in live mode, they measure up to the preset within its latency', async () => {
  const speedRange = fc.constantFrom(undefined, undefined, [1, 1], [0.95, 1.05]);
  await fc.assert(
    fc.property(
      fc.record({ inputRate: rate, outputRate: rate, quality: fc.constantFrom(...presets), speedRange }),
      (options) => {
        const spec = parseDesignOptions(options);
        const plan = createVerifiedPlan({ ...spec, stages: designPresetStages(spec) }, spec);
        expect(plan).toBeDefined();
        expect(plan.latency * Math.min(options.inputRate, options.outputRate)).toBeLessThanOrEqual(
          PROMISES[options.quality].latency + 1e-6,
        );
        expect(design(options).stages).toEqual(plan.stages);
      },
    ),
    { ...SEEDED, numRuns: 150 },
  );
});

test.each(presets)('in live mode, %s halves a high rate before its sharp stage', (quality) => {
  const spec = parseDesignOptions({ inputRate: 192000, outputRate: 8000, quality, speedRange: [1, 1] });
  expect(designPresetStages(spec).filter(({ structure }) => structure === 'half-band')).toHaveLength(3);
});

test.each([
  [44100, 48000],
  [48000, 16000],
  [8000, 48000],
  [96000, 44100],
])(
  'from %d to %d Hz, the stored figures are the measured ones, and the planner finds little better',
  (inputRate, outputRate) => {
    for (const quality of presets) {
      const spec = parseDesignOptions({ inputRate, outputRate, quality });
      const { achieved, stages, cyclesPerSecond } = design({ inputRate, outputRate, quality });
      const understated = createVerifiedPlan({ ...spec, stages }, spec).achieved.attenuation - achieved.attenuation;
      expect(understated).toBeGreaterThanOrEqual(0);
      expect(understated).toBeLessThan(0.1);
      expect(cyclesPerSecond / searchForPlan(spec).cyclesPerSecond).toBeLessThan(1.1);
    }
  },
);
