// Fast convolution of two segments at once, in JavaScript: one column at a time, in float64. plan/segments.ts explains
// the method, and ../offsets.ts lays out the table.

import type { JsFilterLoop } from '../kernel.ts';
import {
  SEGMENTS_DOWN,
  SEGMENTS_HEADER,
  SEGMENTS_HOP,
  SEGMENTS_LANES,
  SEGMENTS_SCRATCH,
  SEGMENTS_SIZE,
  SEGMENTS_SPECTRA,
  SEGMENTS_UP,
} from '../offsets.ts';
import { computeFft, computeInverseFft } from './fft.ts';

export const convolveSegments: JsFilterLoop = function (x, y, stride, channels, table, _width, blockCount) {
  const { f32, f64, i32 } = this;
  const size = i32[(table + SEGMENTS_SIZE) >> 2];
  const hop = i32[(table + SEGMENTS_HOP) >> 2];
  const lanes = i32[(table + SEGMENTS_LANES) >> 2];
  const inputRow = lanes * i32[(table + SEGMENTS_DOWN) >> 2];
  const outputRow = lanes * i32[(table + SEGMENTS_UP) >> 2];
  const twiddles = (table + SEGMENTS_HEADER) >> 3;
  const gains = lanes === 4 ? f32 : f64;
  const spectra = (table + i32[(table + SEGMENTS_SPECTRA) >> 2]) >> (lanes === 4 ? 2 : 3);
  // Indices into `f64`, where a point takes two elements.
  const output = (table + i32[(table + SEGMENTS_SCRATCH) >> 2]) >> 3;
  const inputs = output + 2 * size;
  for (; blockCount > 0; blockCount--, x += 8 * hop * inputRow, y += 8 * hop * outputRow) {
    for (let at = 0; at < channels * stride; at += stride) {
      for (let column = 0, to = inputs; column < inputRow; column++) {
        for (let row = 0, from = ((x + at) >> 2) + column; row < size; row++, from += inputRow) {
          f64[to++] = f32[from];
          f64[to++] = f32[from + hop * inputRow];
        }
        computeFft(f64, to - 2 * size, size, twiddles);
      }
      for (let column = 0; column < outputRow; column++) {
        const lane = column % lanes;
        for (let bin = 0, g = spectra + (column - lane) * size * inputRow * 2 + lane; bin < size; bin++) {
          let re = 0;
          let im = 0;
          for (let n = 0, p = inputs + 2 * bin; n < inputRow; n++, p += 2 * size, g += 2 * lanes) {
            re += f64[p] * gains[g] - f64[p + 1] * gains[g + lanes];
            im += f64[p + 1] * gains[g] + f64[p] * gains[g + lanes];
          }
          f64[output + 2 * bin] = re;
          f64[output + 2 * bin + 1] = im;
        }
        computeInverseFft(f64, output, size, twiddles);
        for (let p = inputs - 2 * hop, to = ((y + at) >> 2) + column; p < inputs; p += 2, to += outputRow) {
          f32[to] = f64[p];
          f32[to + hop * outputRow] = f64[p + 1];
        }
      }
    }
  }
};
