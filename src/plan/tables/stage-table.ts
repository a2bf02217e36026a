// Lays a stage's filter out as the bytes that its structure's loop reads. kernel/offsets.ts draws each table. A table
// holds no address, so it can be made on one thread and copied anywhere into a kernel's memory on another.
import { PIECE_BYTES } from '../../kernel/offsets.ts';
import { CurveExtent } from '../curve-extent.ts';
import type { Layout } from '../layout.ts';
import type { StageFilter } from '../plan.ts';
import { writeSegmentSpectra } from './fft-tables.ts';
import { zeroIfNegligible } from './negligible-taps.ts';
import { writePolyphaseTable } from './polyphase-table.ts';
import { writeSymmetricTable } from './symmetric-table.ts';
import { type TableViews, writeTable } from './table-views.ts';

function writeHalfBandTable({ f32 }: TableViews, { delay, coefficients }: StageFilter): number {
  let at = 0;
  for (let k = 0; k < delay; k += 2) f32[at++] = zeroIfNegligible(coefficients[k]);
  f32[at++] = coefficients[delay];
  return 4 * at;
}

/** The table of a stage of fixed ratio. */
export function createFixedTable(stage: StageFilter, layout: Layout): Int32Array {
  return writeTable(layout.tableBytes, (views) => {
    if (stage.hop) return writeSegmentSpectra(views, stage, stage.hop);
    if (stage.structure === 'half-band') return writeHalfBandTable(views, stage);
    if (stage.structure === 'symmetric') return writeSymmetricTable(views, stage);
    return writePolyphaseTable(views, stage, layout);
  });
}

export function createCurveTable(stage: StageFilter): Int32Array {
  const { coefficients } = stage;
  return writeTable(new CurveExtent(stage).curveBytes, ({ f32 }) => {
    for (let i = 0; i < coefficients.length; i++) f32[i] = zeroIfNegligible(coefficients[i]);
    // The piece of zeros is there already.
    return 4 * coefficients.length + PIECE_BYTES;
  });
}
