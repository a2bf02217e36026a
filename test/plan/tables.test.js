// The kernel's tables take exactly the bytes that their plans predict.
import * as fc from 'fast-check';
import { design, Resampler } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { CurveExtent } from '../../src/plan/curve-extent.ts';
import { preparePlan } from '../../src/plan/prepare.ts';
import { writeTable } from '../../src/plan/tables/table-views.ts';
import { fixedStages, planOfStage } from '../support/stages.js';
import { SEEDED } from '../support/streams.js';

/** A plan's stages, as they are once checked, and the size of each one's table. */
function buildTable(given) {
  const { plan } = new Resampler({ plan: given });
  return { stages: plan.stages, sizes: preparePlan(plan).stages.map(({ table }) => table.byteLength) };
}

test.each([-4, 4])('a table that is %d bytes off its prediction is an error', (error) => {
  expect(() => writeTable(32, () => 32 + error)).toThrow(`32 bytes was filled with ${32 + error}`);
});

test.each(Object.entries(fixedStages))('%s: the table has the predicted size', async (_, arbitrary) => {
  await fc.assert(
    fc.property(arbitrary, (stage) => {
      const { stages, sizes } = buildTable(planOfStage(stage));
      expect(sizes).toEqual([stages[0].tableBytes]);
    }),
    { ...SEEDED, numRuns: 200 },
  );
});

test.each([
  { inputRate: 44100, outputRate: 48000, quality: 'best' },
  { inputRate: 48000, outputRate: 8000 },
  { inputRate: 8000, outputRate: 96000, quality: 'fast' },
  { inputRate: 16007, outputRate: 44100, quality: 'fast' },
  { inputRate: 48000, outputRate: 44100, quality: 'fast', speedRange: [0.5, 2] },
])('the tables of a designed plan have the sizes that its stages report: %o', (options) => {
  const { stages, sizes } = buildTable(design(options));
  // An interpolated stage also reports its cache of rows, which is filled only as the stream needs them.
  const getCacheBytes = (stage) => {
    if (!stage.curve) return 0;
    const extent = new CurveExtent(stage);
    return extent.getRowCacheBytes(extent.getStretch(((options.speedRange?.[1] ?? 1) * stage.down) / stage.up));
  };
  expect(sizes).toEqual(stages.map((stage) => stage.tableBytes - getCacheBytes(stage)));
});
