// The loops for symmetric filters at integer ratios, in JavaScript: each multiplication serves two equal taps.
// ../offsets.ts lays out the tables.

import type { JsFilterLoop } from '../kernel.ts';
import {
  ACCUMULATOR_HEADER,
  ACCUMULATOR_STARTED,
  HALF_BAND_BLOCK,
  HALF_BAND_DOWN_EXTRA_INPUTS,
  HALF_BAND_UP_EXTRA_INPUTS,
  SYMMETRIC_ACCUMULATORS,
  SYMMETRIC_ADVANCE,
  SYMMETRIC_FIRST_SUM,
  SYMMETRIC_HEADER,
  SYMMETRIC_TAP_COUNT,
  SYMMETRIC_UP,
} from '../offsets.ts';

export const decimateHalfBand: JsFilterLoop = function (x, y, stride, channels, table, width, blockCount) {
  const { f32 } = this;
  const pairCount = (width - HALF_BAND_DOWN_EXTRA_INPUTS) >> 2;
  const outputCount = blockCount * HALF_BAND_BLOCK;
  const h = table >> 2;
  for (; channels > 0; channels--, x += stride, y += stride) {
    for (let m = 0, p = x >> 2; m < outputCount; m++, p += 2) {
      let sum = f32[h + pairCount] * f32[p + 2 * pairCount - 1];
      for (let k = 0; k < pairCount; k++) sum += f32[h + k] * (f32[p + 2 * k] + f32[p + 4 * pairCount - 2 - 2 * k]);
      f32[(y >> 2) + m] = sum;
    }
  }
};

export const interpolateHalfBand: JsFilterLoop = function (x, y, stride, channels, table, width, blockCount) {
  const { f32 } = this;
  const pairCount = (width - HALF_BAND_UP_EXTRA_INPUTS) >> 1;
  const h = table >> 2;
  for (; channels > 0; channels--, x += stride, y += stride) {
    for (let p = x >> 2, end = p + blockCount * HALF_BAND_BLOCK, out = y >> 2; p < end; p++, out += 2) {
      let sum = 0;
      for (let k = 0; k < pairCount; k++) sum += f32[h + k] * (f32[p + k] + f32[p + 2 * pairCount - 1 - k]);
      f32[out] = f32[h + pairCount] * f32[p + pairCount - 1];
      f32[out + 1] = sum;
    }
  }
};

export const decimateSymmetric: JsFilterLoop = function (x, y, stride, channels, table, width, blockCount) {
  const { f32, i32 } = this;
  for (; blockCount > 0; blockCount--, x += i32[(table + SYMMETRIC_ADVANCE) >> 2], y += 4) {
    for (let at = 0; at < channels * stride; at += stride) {
      let sum = 0;
      for (let left = (x + at) >> 2, right = left + width - 1, h = (table + SYMMETRIC_HEADER) >> 2; left <= right;) {
        sum += f32[h++] * (f32[left++] + f32[right--]);
      }
      f32[(y + at) >> 2] = sum;
    }
  }
};

export const interpolateSymmetric: JsFilterLoop = function (x, y, stride, channels, table, width, blockCount) {
  const { f32, f64, i32 } = this;
  const up = i32[(table + SYMMETRIC_UP) >> 2];
  const tapCount = i32[(table + SYMMETRIC_TAP_COUNT) >> 2];
  const firstSum = i32[(table + SYMMETRIC_FIRST_SUM) >> 2];
  const half = (table + SYMMETRIC_HEADER) >> 3;
  let accumulators = i32[(table + SYMMETRIC_ACCUMULATORS) >> 2];
  for (; channels > 0; channels--, x += stride, y += stride, accumulators += ACCUMULATOR_HEADER + width * up * 8) {
    const sums = (accumulators + ACCUMULATOR_HEADER) >> 3;
    const end = sums + width * up;
    // The first block of a stream takes in its whole window; later ones, only their newest input.
    for (let n = i32[(accumulators + ACCUMULATOR_STARTED) >> 2] ? 0 : 1 - width; n < blockCount; n++) {
      const value = f32[(x >> 2) + width - 1 + n];
      for (let left = sums + firstSum, right = left + tapCount - 1, h = half; left <= right;) {
        const product = value * f64[h++];
        f64[left++] += product;
        f64[right--] += product;
      }
      // No later input adds to the first L sums, so they are outputs. The rest shift down by L.
      for (let k = 0; n >= 0 && k < up; k++) f32[(y >> 2) + n * up + k] = f64[sums + k];
      f64.copyWithin(sums, sums + up, end).fill(0, end - up, end);
    }
    i32[(accumulators + ACCUMULATOR_STARTED) >> 2] = 1;
  }
};
