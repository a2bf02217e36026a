// The main loop: the commutator a block at a time, and within a block four outputs of two signals at a time.
// plan/mirroring.ts explains plain and mirrored blocks.
import {
  GROUP_RESULT_BYTES,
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
} from '../offsets';
import { addProduct, narrowToFloat32, reverseLanes, sumLanesOfFour } from './vector';

/** Where a group's tiles start: after the tile count and the offsets, rounded up to a whole vector. */
function getTilesPointer(group: usize): usize {
  return group + ((load<usize>(group, GROUP_TILE_COUNT) + 4) & ~3) * 4;
}

/**
 * Computes four outputs for each of `groupCount` groups, from each of the signals `a` and `b`. Every load of inputs serves
 * four multiplications, and every load of taps two. Returns the end of the last group.
 */
function runGroupsOnTwo(group: usize, groupCount: usize, a: usize, b: usize, outA: usize, outB: usize): usize {
  for (; groupCount > 0; groupCount--, outA += 16, outB += 16) {
    let a0 = f32x4.splat(0);
    let a1 = a0;
    let a2 = a0;
    let a3 = a0;
    let b0 = a0;
    let b1 = a0;
    let b2 = a0;
    let b3 = a0;
    // One word before the first tile's offset, since the loop moves on before it reads.
    let entry = group + (GROUP_TILE_OFFSETS - 4);
    let taps = getTilesPointer(group);
    group = taps + load<usize>(group, GROUP_TILE_COUNT) * TILE_BYTES;
    do {
      entry += 4;
      const offset = load<usize>(entry);
      const p = v128.load(a + offset);
      const q = v128.load(b + offset);
      const t0 = v128.load(taps);
      a0 = addProduct(a0, t0, p);
      b0 = addProduct(b0, t0, q);
      const t1 = v128.load(taps, TILE_BYTES_PER_OUTPUT);
      a1 = addProduct(a1, t1, p);
      b1 = addProduct(b1, t1, q);
      const t2 = v128.load(taps, 2 * TILE_BYTES_PER_OUTPUT);
      a2 = addProduct(a2, t2, p);
      b2 = addProduct(b2, t2, q);
      const t3 = v128.load(taps, 3 * TILE_BYTES_PER_OUTPUT);
      a3 = addProduct(a3, t3, p);
      b3 = addProduct(b3, t3, q);
      taps += TILE_BYTES;
    } while (taps < group);
    v128.store(outA, sumLanesOfFour(a0, a1, a2, a3));
    v128.store(outB, sumLanesOfFour(b0, b1, b2, b3));
  }
  return group;
}

/** The same for one signal. It sums in the same order, so a channel's samples do not depend on the channel count. */
function runGroupsOnOne(group: usize, groupCount: usize, a: usize, out: usize): usize {
  for (; groupCount > 0; groupCount--, out += 16) {
    let a0 = f32x4.splat(0);
    let a1 = a0;
    let a2 = a0;
    let a3 = a0;
    // One word before the first tile's offset, since the loop moves on before it reads.
    let entry = group + (GROUP_TILE_OFFSETS - 4);
    let taps = getTilesPointer(group);
    group = taps + load<usize>(group, GROUP_TILE_COUNT) * TILE_BYTES;
    do {
      entry += 4;
      const p = v128.load(a + load<usize>(entry));
      a0 = addProduct(a0, v128.load(taps), p);
      a1 = addProduct(a1, v128.load(taps, TILE_BYTES_PER_OUTPUT), p);
      a2 = addProduct(a2, v128.load(taps, 2 * TILE_BYTES_PER_OUTPUT), p);
      a3 = addProduct(a3, v128.load(taps, 3 * TILE_BYTES_PER_OUTPUT), p);
      taps += TILE_BYTES;
    } while (taps < group);
    v128.store(out, sumLanesOfFour(a0, a1, a2, a3));
  }
  return group;
}

/** Stores the sums, and after them the differences, of inputs that lie equally far from a mirrored block's centre. */
function foldInputs(early: usize, late: usize, out: usize, bytes: usize): void {
  const end = out + bytes;
  do {
    const a = v128.load(early);
    const b = reverseLanes(v128.load(late));
    v128.store(out, f32x4.add(a, b));
    v128.store(out + bytes, f32x4.sub(a, b));
    early += 16;
    late -= 16;
    out += 16;
  } while (out < end);
}

/** Turns a mirrored block's results into outputs: S + D from the start of the block, and S − D from its end. */
function unfoldOutputs(results: usize, groupCount: usize, out: usize, bytes: usize): void {
  // The innermost group ends at the block's middle, so it may overlap the group before it.
  const innermost = (((bytes + 4) / 2) & ~3) - 16;
  for (let i: usize = 0; i < groupCount * 8; i += 16, results += 2 * GROUP_RESULT_BYTES) {
    const s = v128.load(results);
    const d = v128.load(results, GROUP_RESULT_BYTES);
    const at = min(i, innermost);
    v128.store(out + at, f32x4.add(s, d));
    v128.store(out + bytes - 16 - at, reverseLanes(f32x4.sub(s, d)));
  }
}

/** Adds the terms of the float64 taps to a block's outputs. */
function addPreciseTerms(precise: usize, preciseInputs: usize, x: usize, out: usize, bytes: usize): void {
  for (const end = out + bytes; out < end; out += 16) {
    let low = f64x2.promote_low_f32x4(v128.load64_zero(out));
    let high = f64x2.promote_low_f32x4(v128.load64_zero(out, 8));
    let at = x + load<usize>(precise, PRECISE_START);
    precise += PRECISE_HEADER;
    for (
      const last = precise + preciseInputs * PRECISE_BYTES_PER_INPUT;
      precise < last;
      precise += PRECISE_BYTES_PER_INPUT, at += 4
    ) {
      const sample = f64x2.promote_low_f32x4(v128.load32_splat(at));
      low = f64x2.add(low, f64x2.mul(sample, v128.load(precise)));
      high = f64x2.add(high, f64x2.mul(sample, v128.load(precise, 16)));
    }
    v128.store(out, narrowToFloat32(low, high));
  }
}

/** Computes blocks of one signal and, unless `yOffset` is 0, of a second whose input and output lie that far on. */
function runBlocks(
  x: usize,
  y: usize,
  xOffset: usize,
  yOffset: usize,
  row: usize,
  width: usize,
  blockCount: i32,
): void {
  for (; blockCount > 0; blockCount--) {
    const bytes = load<usize>(row, ROW_OUTPUT_BYTES);
    const groupCount = load<usize>(row, ROW_GROUPS);
    const foldedBytes = load<usize>(row, ROW_FOLDED_BYTES);
    let a = x;
    let b = x + xOffset;
    let outA = y;
    let outB = y + yOffset;
    if (foldedBytes) {
      // A mirrored block: the groups read folded inputs from the scratch space, and leave their results there.
      const early = x + load<usize>(row, ROW_FOLD_START);
      const late = x + width * 4 - 16;
      a = row + load<usize>(row, ROW_SCRATCH);
      outA = a + 2 * foldedBytes;
      b = outA + groupCount * GROUP_RESULT_BYTES;
      outB = b + 2 * foldedBytes;
      foldInputs(early, late, a, foldedBytes);
      if (yOffset) foldInputs(early + xOffset, late + xOffset, b, foldedBytes);
    }
    const precise = yOffset
      ? runGroupsOnTwo(row + ROW_HEADER, groupCount, a, b, outA, outB)
      : runGroupsOnOne(row + ROW_HEADER, groupCount, a, outA);
    if (foldedBytes) {
      unfoldOutputs(outA, groupCount, y, bytes);
      if (yOffset) unfoldOutputs(outB, groupCount, y + yOffset, bytes);
    }
    const preciseInputs = load<usize>(row, ROW_PRECISE_INPUTS);
    if (preciseInputs) {
      addPreciseTerms(precise, preciseInputs, x, y, bytes);
      if (yOffset) addPreciseTerms(precise, preciseInputs, x + xOffset, y + yOffset, bytes);
    }
    x += load<usize>(row, ROW_ADVANCE);
    y += bytes;
    row += load<usize>(row, ROW_NEXT);
  }
}

export function filterPolyphaseBlocks(
  x: usize,
  y: usize,
  stride: usize,
  channels: usize,
  first: usize,
  width: usize,
  blockCount: i32,
): void {
  for (; channels > 1; channels -= 2, x += 2 * stride, y += 2 * stride)
    runBlocks(x, y, stride, stride, first, width, blockCount);
  if (channels === 0) return;
  // One channel is left. To share the loads of taps, its first and second halves run as two signals. The halves must be
  // a whole number of periods apart, so that both use the same rows.
  let pairedBlockCount = 0;
  let xOffset: usize = 0;
  let yOffset: usize = 0;
  for (let n = 1, row = first, inputBytes: usize = 0, outputBytes: usize = 0; 2 * n <= blockCount; n++) {
    inputBytes += load<usize>(row, ROW_ADVANCE);
    outputBytes += load<usize>(row, ROW_OUTPUT_BYTES);
    // If the first half ended in a group of under four outputs, its spare lanes would overwrite the second half.
    const exact = load<usize>(row, ROW_FOLDED_BYTES) !== 0 || load<usize>(row, ROW_OUTPUT_BYTES) % 16 === 0;
    row += load<usize>(row, ROW_NEXT);
    if (row !== first || !exact) continue;
    pairedBlockCount = n;
    xOffset = inputBytes;
    yOffset = outputBytes;
  }
  if (pairedBlockCount > 0) runBlocks(x, y, xOffset, yOffset, first, width, pairedBlockCount);
  if (blockCount > 2 * pairedBlockCount)
    runBlocks(x + 2 * xOffset, y + 2 * yOffset, 0, 0, first, width, blockCount - 2 * pairedBlockCount);
}
