// The polyphase loops in JavaScript. ../offsets.ts lays out the rows, groups and tiles that they read.
// `row` and `table` are pointers, in bytes. In the helpers, `group`, `precise`, `x` and `out` index `f32` and `i32`.
import type { Heap, JsFilterLoop } from '../kernel.ts';
import {
  GROUP_TILE_COUNT,
  GROUP_TILE_OFFSETS,
  PRECISE_BYTES_PER_INPUT,
  PRECISE_HEADER,
  PRECISE_START,
  ROW_ADVANCE,
  ROW_FOLD_START,
  ROW_FOLDED_BYTES,
  ROW_GROUPS,
  ROW_HEADER,
  ROW_NEXT,
  ROW_OUTPUT_BYTES,
  ROW_PRECISE_INPUTS,
  ROW_SCRATCH,
  TILE_BYTES,
  TILE_BYTES_PER_OUTPUT,
} from '../offsets.ts';

// The inner loop's offsets, in floats. The compiler folds a constant of this module, but reloads an imported one.
const OUTPUT_1 = TILE_BYTES_PER_OUTPUT >> 2;
const OUTPUT_2 = 2 * OUTPUT_1;
const OUTPUT_3 = 3 * OUTPUT_1;
/** From the end of output 0's taps to the next tile. */
const REST_OF_TILE = (TILE_BYTES >> 2) - OUTPUT_1;

/** Computes four outputs for each of `count` groups, from the signal at `x`. Returns the end of the last group. */
function runGroups({ f32, i32 }: Heap, group: number, count: number, x: number, out: number): number {
  for (; count > 0; count--) {
    let offset = group + (GROUP_TILE_OFFSETS >> 2);
    const offsetsEnd = offset + i32[group + (GROUP_TILE_COUNT >> 2)];
    let h = (offsetsEnd + 3) & ~3;
    let s0 = 0;
    let s1 = 0;
    let s2 = 0;
    let s3 = 0;
    for (; offset < offsetsEnd; h += REST_OF_TILE) {
      for (let p = x + (i32[offset++] >> 2), end = p + 4; p < end; p++, h++) {
        const value = f32[p];
        s0 += value * f32[h];
        s1 += value * f32[h + OUTPUT_1];
        s2 += value * f32[h + OUTPUT_2];
        s3 += value * f32[h + OUTPUT_3];
      }
    }
    f32[out++] = s0;
    f32[out++] = s1;
    f32[out++] = s2;
    f32[out++] = s3;
    group = h;
  }
  return group;
}

/** Computes a mirrored block, as plan/mirroring.ts derives it. Returns the end of the last group. */
function runMirroredBlock(heap: Heap, row: number, x: number, width: number, out: number): number {
  const { f32, i32 } = heap;
  const outputCount = i32[(row + ROW_OUTPUT_BYTES) >> 2] >> 2;
  const groupCount = i32[(row + ROW_GROUPS) >> 2];
  const pairCount = i32[(row + ROW_FOLDED_BYTES) >> 2] >> 2;
  const sums = (row + i32[(row + ROW_SCRATCH) >> 2]) >> 2;
  const first = x + (i32[(row + ROW_FOLD_START) >> 2] >> 2);
  // Fold: the sum and the difference of each two inputs that lie equally far from the block's centre.
  for (let i = 0, early = first, late = x + width - 1; i < pairCount; i++, early++, late--) {
    f32[sums + i] = f32[early] + f32[late];
    f32[sums + pairCount + i] = f32[early] - f32[late];
  }
  const results = sums + 2 * pairCount;
  const end = runGroups(heap, (row + ROW_HEADER) >> 2, groupCount, sums, results);
  // Unfold: the results are four S, then four D, and so on. S + D is an output and S − D is its mirror image.
  for (let i = 0; i < 2 * groupCount; i++) {
    const s = results + i + (i & ~3);
    // The innermost group ends at the block's middle, so it may overlap the group before it.
    const at = Math.min(i & ~3, ((outputCount + 1) >> 1) - 4) + (i & 3);
    f32[out + at] = f32[s] + f32[s + 4];
    f32[out + outputCount - 1 - at] = f32[s] - f32[s + 4];
  }
  return end;
}

/** Adds the terms of the float64 taps to each of a block's `count` outputs. */
function addPreciseTerms(heap: Heap, precise: number, inputCount: number, x: number, out: number, count: number): void {
  const { f32, f64, i32 } = heap;
  const setBytes = PRECISE_HEADER + inputCount * PRECISE_BYTES_PER_INPUT;
  const tapStride = PRECISE_BYTES_PER_INPUT >> 3;
  for (let m = 0; m < count; m++) {
    const set = 4 * precise + (m >> 2) * setBytes;
    const p = x + (i32[(set + PRECISE_START) >> 2] >> 2);
    let sum = f32[out + m];
    for (let i = 0, h = ((set + PRECISE_HEADER) >> 3) + (m & 3); i < inputCount; i++, h += tapStride) {
      sum += f32[p + i] * f64[h];
    }
    f32[out + m] = sum;
  }
}

export const filterPolyphaseBlocks: JsFilterLoop = function (x, y, stride, channels, row, width, blockCount) {
  const { i32 } = this;
  for (; blockCount > 0; blockCount--) {
    const outputBytes = i32[(row + ROW_OUTPUT_BYTES) >> 2];
    const preciseInputs = i32[(row + ROW_PRECISE_INPUTS) >> 2];
    for (let at = 0; at < channels * stride; at += stride) {
      const from = (x + at) >> 2;
      const to = (y + at) >> 2;
      const precise = i32[(row + ROW_FOLDED_BYTES) >> 2]
        ? runMirroredBlock(this, row, from, width, to)
        : runGroups(this, (row + ROW_HEADER) >> 2, i32[(row + ROW_GROUPS) >> 2], from, to);
      if (preciseInputs) addPreciseTerms(this, precise, preciseInputs, from, to, outputBytes >> 2);
    }
    x += i32[(row + ROW_ADVANCE) >> 2];
    y += outputBytes;
    row += i32[(row + ROW_NEXT) >> 2];
  }
};

export const filterPolyphaseRows: JsFilterLoop = function (x, y, stride, channels, row, width, blockCount) {
  const { f32, i32 } = this;
  for (; blockCount > 0; blockCount--, y += 4) {
    for (let at = 0; at < channels * stride; at += stride) {
      // Two sums, so that each addition need not wait for the one before it.
      let even = 0;
      let odd = 0;
      for (let p = (x + at) >> 2, end = p + width, h = (row + ROW_HEADER) >> 2; p < end; p += 2, h += 2) {
        even += f32[p] * f32[h];
        odd += f32[p + 1] * f32[h + 1];
      }
      f32[(y + at) >> 2] = even + odd;
    }
    x += i32[(row + ROW_ADVANCE) >> 2];
    row += i32[(row + ROW_NEXT) >> 2];
  }
};
