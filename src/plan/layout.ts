// For each structure of fixed ratio: the blocks that a stage computes, the size of its table, and the work it takes.
// All of it follows from the filter's length, so the planner can compare stages before any filter is designed.
//
// Every cycle count here is an empirical fit to timings of the SIMD kernel: a cost per tap plus a cost per output.
// The planner ranks stages by these counts, so changing one changes which plans are designed.
import { roundUp } from '../common/ratio.ts';
import {
  HALF_BAND_BLOCK,
  HALF_BAND_DOWN_EXTRA_INPUTS,
  HALF_BAND_UP_EXTRA_INPUTS,
  ROW_HEADER,
  ROW_WIDTH_MULTIPLE,
  SYMMETRIC_HEADER,
  SYMMETRIC_UP_PADDING,
} from '../kernel/offsets.ts';
import { type BlockPattern, getBlockWidth, selectCheapestPattern } from './mirroring.ts';
import type { StageOutline } from './outline.ts';
import { computeSegmentCosts } from './segments.ts';

/**
 * How a stage cuts its output into blocks, which the kernel computes whole or not at all. The first run may start
 * before output 0.
 */
export interface Layout extends BlockPattern {
  /** The outputs in the longest block. */
  readonly blockOutputs: number;
  /** The inputs in a block's window, which ends at the newest input that the block's last output needs. */
  readonly width: number;
}

/** A layout of equal, plain blocks. */
function createUniformLayout(parts: Omit<Layout, 'period' | 'runs'>, period = parts.blockOutputs): Layout {
  return { ...parts, period, runs: [{ first: 0, count: period, blockOutputs: parts.blockOutputs, mirrored: false }] };
}

function computePolyphaseLayout(stage: StageOutline): Layout {
  if (stage.block >= 4) {
    const pattern = selectCheapestPattern(stage);
    const blockOutputs = Math.max(...pattern.runs.map((run) => run.blockOutputs));
    return { ...pattern, blockOutputs, width: getBlockWidth(stage, blockOutputs) };
  }
  // Too short for a group of four: one output at a time, with a row for each of the L branches of Q taps (eq. 63).
  const branchTaps = stage.coefficients.length / stage.up;
  const width = roundUp(Math.ceil(branchTaps), ROW_WIDTH_MULTIPLE);
  const tableBytes = stage.up * (ROW_HEADER + 4 * width);
  return createUniformLayout(
    { blockOutputs: 1, width, tableBytes, multiplies: branchTaps, cycles: 0.3 * width + 8 },
    stage.up,
  );
}

function computeHalfBandLayout({ up, coefficients }: StageOutline): Layout {
  const pairs = (coefficients.length + 1) / 4;
  const tableBytes = 4 * (pairs + 1);
  if (up === 1) {
    return createUniformLayout({
      blockOutputs: HALF_BAND_BLOCK,
      width: 4 * pairs + HALF_BAND_DOWN_EXTRA_INPUTS,
      tableBytes,
      multiplies: pairs + 1,
      cycles: 0.36 * pairs + 1.2,
    });
  }
  return createUniformLayout({
    blockOutputs: 2 * HALF_BAND_BLOCK,
    width: 2 * pairs + HALF_BAND_UP_EXTRA_INPUTS,
    tableBytes,
    // An interpolator's centre tap is 1, so every other output is a copy of an input.
    multiplies: pairs / 2,
    cycles: 0.18 * pairs + 0.6,
  });
}

function computeSymmetricLayout({ up, delay, coefficients }: StageOutline): Layout {
  const taps = coefficients.length;
  const half = Math.ceil(taps / 2);
  if (up === 1) {
    return createUniformLayout({
      blockOutputs: 1,
      width: taps,
      tableBytes: SYMMETRIC_HEADER + 4 * half,
      multiplies: half,
      cycles: 0.25 * taps + 10,
    });
  }
  return createUniformLayout({
    blockOutputs: up,
    // Zero taps are imagined in front of the filter, to make its delay a whole number of inputs.
    width: Math.ceil((roundUp(delay, up) - delay + taps) / up),
    tableBytes: SYMMETRIC_HEADER + 8 * half + SYMMETRIC_UP_PADDING,
    multiplies: half / up,
    cycles: taps / up + 5,
  });
}

export function computeLayout(stage: StageOutline): Layout {
  switch (stage.structure) {
    case 'half-band':
      return computeHalfBandLayout(stage);
    case 'symmetric':
      return computeSymmetricLayout(stage);
    case 'fft':
      return createUniformLayout(computeSegmentCosts(stage, stage.hop as number));
    default:
      return computePolyphaseLayout(stage);
  }
}
