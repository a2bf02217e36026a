// The sizes and costs of an FFT stage: overlap-save, arranged so that SIMD needs no shuffling.
//
// The stage's ratio is L/M, and a vector has W lanes. The input is written in rows of W·M samples and the output in
// rows of W·L. Both then have the same rate of rows, and each output column is a sum of the input columns, each through
// a short filter. So every column is transformed down its rows, W of them at a time, and at each frequency a matrix of
// W·L by W·M numbers gives the outputs. The filters are real, so the real and imaginary parts carry two segments of the
// stream, `hop` rows apart.
import { roundUpToPowerOfTwo } from '../common/ratio.ts';
import { COMPLEX_BYTES, POINT_BYTES, SEGMENTS_HEADER, VECTOR_BYTES } from '../kernel/offsets.ts';
import { getNewestInputIndex, type StageOutline } from './outline.ts';

/** The smallest transform, which keeps every part of the table a whole number of vectors. */
export const MIN_SEGMENT_ROWS = 8;

/**
 * Cycles for a point in one radix-2 level of a transform, for one product of points, and to copy a point. Empirical.
 */
const LEVEL_CYCLES = 1.3;
const PRODUCT_CYCLES = 1.8;
const COPY_CYCLES = 1.7;

/** W: a precise stage works in float64. */
export function getLaneCount({ precise }: StageOutline): number {
  return precise ? 2 : 4;
}

/** The tap that takes the first input of a row to the first output of the same row. It may lie outside the filter. */
export function getCornerTapIndex(stage: StageOutline): number {
  const { up, down, delay } = stage;
  const lanes = getLaneCount(stage);
  // A row of input ends at the newest input that the row of output needs.
  return delay - (getNewestInputIndex(stage, lanes * up - 1) + 1 - lanes * down) * up;
}

/**
 * The number of earlier input rows that an output row reads. That number of rows in each segment wrap around, and are
 * discarded.
 */
export function countOverlapRows(stage: StageOutline): number {
  const { up, down, coefficients } = stage;
  const inputRow = getLaneCount(stage) * down;
  return Math.floor((coefficients.length - 1 - getCornerTapIndex(stage) + (inputRow - 1) * up) / (inputRow * up));
}

/** K: the rows in a segment, which is the size of each transform. */
export function countSegmentRows(stage: StageOutline, hop: number): number {
  return Math.max(MIN_SEGMENT_ROWS, roundUpToPowerOfTwo(hop + countOverlapRows(stage)));
}

/** The bytes of each part of the table after its header, in order. kernel/offsets.ts draws it. */
export function getSegmentTableSizes(stage: StageOutline, size: number): number[] {
  const { up, down } = stage;
  const lanes = getLaneCount(stage);
  return [
    (size / 2) * COMPLEX_BYTES,
    (size / 4) * 6 * (VECTOR_BYTES / lanes),
    size * up * lanes * down * POINT_BYTES,
    size * (lanes * down + 2) * COMPLEX_BYTES,
  ];
}

/** A block's outputs and window, the size of the table, and the work for each output. */
export function computeSegmentCosts(
  stage: StageOutline,
  hop: number,
): { blockOutputs: number; width: number; tableBytes: number; multiplies: number; cycles: number } {
  const { up, down } = stage;
  const lanes = getLaneCount(stage);
  const size = countSegmentRows(stage, hop);
  const blockOutputs = 2 * hop * lanes * up;
  const levels = size * (up + down) * Math.log2(size);
  const products = size * up * lanes * down;
  return {
    blockOutputs,
    width: (size + hop) * lanes * down,
    tableBytes: getSegmentTableSizes(stage, size).reduce((sum, bytes) => sum + bytes, SEGMENTS_HEADER),
    // A radix-4 pass is two levels, and rotates three points in four. A rotation or a product is four multiplications.
    multiplies: (lanes * (1.5 * levels + 4 * products)) / blockOutputs,
    cycles: (LEVEL_CYCLES * levels + PRODUCT_CYCLES * products + COPY_CYCLES * size * (up + down)) / blockOutputs,
  };
}
