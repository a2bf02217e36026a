// The direct form for a symmetric filter at an integer ratio (the paper's Fig. 12), and its transpose.
import {
  ACCUMULATOR_HEADER,
  ACCUMULATOR_STARTED,
  SYMMETRIC_ACCUMULATORS,
  SYMMETRIC_ADVANCE,
  SYMMETRIC_FIRST_SUM,
  SYMMETRIC_HEADER,
  SYMMETRIC_TAP_COUNT,
  SYMMETRIC_UP,
} from '../offsets';
import { addInFloat64, reverseLanes, sumFloat64Lanes, swapHalves } from './vector';

export function decimateSymmetric(
  x: usize,
  y: usize,
  stride: usize,
  channels: usize,
  table: usize,
  width: usize,
  blockCount: i32,
): void {
  const advance = load<usize>(table, SYMMETRIC_ADVANCE);
  const bytes = ((width + 1) / 2) * 4;
  for (; blockCount > 0; blockCount--, x += advance, y += 4) {
    for (let at: usize = 0; at < channels * stride; at += stride) {
      const first = x + at;
      const end = first + width * 4;
      let sum = f64x2.splat(0);
      let i: usize = 0;
      for (; i + 16 <= bytes; i += 16) {
        const folded = f32x4.add(v128.load(first + i), reverseLanes(v128.load(end - 16 - i)));
        sum = addInFloat64(sum, f32x4.mul(folded, v128.load(table + i, SYMMETRIC_HEADER)));
      }
      let result = sumFloat64Lanes(sum);
      for (; i < bytes; i += 4)
        result += (load<f32>(first + i) + load<f32>(end - 4 - i)) * load<f32>(table + i, SYMMETRIC_HEADER);
      store<f32>(y + at, <f32>result);
    }
  }
}

/** Adds one input's whole response to the running sums; each product serves a tap and its mirror image. */
function addResponse(value: f64, half: usize, tapCount: usize, sums: usize): void {
  const sample = f64x2.splat(value);
  for (let i: usize = 0; i < ((tapCount + 1) / 2) * 8; i += 16) {
    const product = f64x2.mul(sample, v128.load(half + i));
    const mirror = sums + tapCount * 8 - 16 - i;
    v128.store(sums + i, f64x2.add(v128.load(sums + i), product));
    v128.store(mirror, f64x2.add(v128.load(mirror), swapHalves(product)));
  }
}

export function interpolateSymmetric(
  x: usize,
  y: usize,
  stride: usize,
  channels: usize,
  table: usize,
  width: usize,
  blockCount: i32,
): void {
  const up = load<usize>(table, SYMMETRIC_UP);
  const tapCount = load<usize>(table, SYMMETRIC_TAP_COUNT);
  const firstSum = load<usize>(table, SYMMETRIC_FIRST_SUM);
  const length = width * up * 8;
  let accumulators = load<usize>(table, SYMMETRIC_ACCUMULATORS);
  for (; channels > 0; channels--, x += stride, y += stride, accumulators += ACCUMULATOR_HEADER + length) {
    const sums = accumulators + ACCUMULATOR_HEADER;
    // The first block of a stream takes in its whole window; later ones, only their newest input.
    for (let n = load<i32>(accumulators, ACCUMULATOR_STARTED) ? 0 : 1 - <i32>width; n < blockCount; n++) {
      addResponse(load<f32>(x + (width - 1 + n) * 4), table + SYMMETRIC_HEADER, tapCount, sums + firstSum * 8);
      // No later input adds to the first L sums, so they are outputs. The rest shift down by L.
      for (let k: usize = 0; n >= 0 && k < up; k++)
        store<f32>(y + (<usize>n * up + k) * 4, <f32>load<f64>(sums + k * 8));
      memory.copy(sums, sums + up * 8, length - up * 8);
      memory.fill(sums + length - up * 8, 0, up * 8);
    }
    store<i32>(accumulators, 1, ACCUMULATOR_STARTED);
  }
}
