// The loops of an interpolated stage in JavaScript. ../offsets.ts lays out the curve, the rows and the state.
import type { Heap } from '../kernel.ts';
import {
  CHEBYSHEV_NODE,
  PARABOLA_BYTES,
  PARABOLA_C1,
  PARABOLA_C2,
  PIECE_BYTES,
  SAMPLING_GAIN,
  SAMPLING_POSITION,
  SAMPLING_SLOPE,
  STATE_DENOMINATOR,
  STATE_INDEX_INCREMENT,
  STATE_MISSING_ROW,
  STATE_NUMERATOR,
  STATE_NUMERATOR_INCREMENT,
  STATE_ROW_FLAGS,
  STATE_ROW_SCALE,
  STATE_ROWS,
} from '../offsets.ts';

// The inner loops' offsets, in floats. The compiler folds a constant of this module, but reloads an imported one.
const C1 = PARABOLA_C1 >> 2;
const C2 = PARABOLA_C2 >> 2;
const FOUR_PARABOLAS = (4 * PARABOLA_BYTES) >> 2;
const PIECE = PIECE_BYTES >> 2;

export function filterInterpolated(
  this: Heap,
  x: number,
  y: number,
  stride: number,
  channels: number,
  state: number,
  width: number,
  maxAdvanceBytes: number,
): number {
  const { f32, f64, i32 } = this;
  const denominator = f64[(state + STATE_DENOMINATOR) >> 3];
  let numerator = f64[(state + STATE_NUMERATOR) >> 3];
  let outputCount = 0;
  for (let advanceBytes = 0; outputCount === 0 || advanceBytes <= maxAdvanceBytes; outputCount++, y += 4) {
    const phase = numerator * f64[(state + STATE_ROW_SCALE) >> 3];
    const index = phase | 0;
    if (i32[((state + STATE_ROW_FLAGS) >> 2) + index] === 0) {
      i32[(state + STATE_MISSING_ROW) >> 2] = index;
      break;
    }
    const row = i32[(state + STATE_ROWS) >> 2] + PARABOLA_BYTES * width * index;
    const u = (phase - index - 0.5) / CHEBYSHEV_NODE;
    for (let at = 0; at < channels * stride; at += stride) {
      let sum = 0;
      for (let p = (x + advanceBytes + at) >> 2, end = p + width, h = row >> 2; p < end; h += FOUR_PARABOLAS - 4) {
        for (let k = 0; k < 4; k++, h++) sum += f32[p++] * (f32[h] + u * (f32[h + C1] + u * f32[h + C2]));
      }
      f32[(y + at) >> 2] = sum;
    }
    advanceBytes += i32[(state + STATE_INDEX_INCREMENT) >> 2];
    numerator += f64[(state + STATE_NUMERATOR_INCREMENT) >> 3];
    if (numerator >= denominator) {
      numerator -= denominator;
      advanceBytes += 4;
    }
  }
  return outputCount;
}

export function sampleCurve(
  this: Heap,
  out: number,
  outStride: number,
  width: number,
  curve: number,
  pieceCount: number,
  sampling: number,
): void {
  const { f32, f64 } = this;
  const first = f64[(sampling + SAMPLING_POSITION) >> 3];
  const slope = f64[(sampling + SAMPLING_SLOPE) >> 3];
  const gain = f64[(sampling + SAMPLING_GAIN) >> 3];
  for (let k = 0; k < width; k++) {
    const position = first + k * slope;
    const piece = Math.floor(position);
    const u = position - piece;
    // A position outside the curve reads the piece of zeros that follows it.
    const c = (curve >> 2) + PIECE * (piece < 0 || piece > pieceCount ? pieceCount : piece);
    const value = f32[c] + u * (f32[c + 1] + u * (f32[c + 2] + u * f32[c + 3]));
    f32[((out + (k >> 2) * outStride) >> 2) + (k & 3)] = value * gain;
  }
}

export function fitRow(this: Heap, row: number, width: number): void {
  const { f32 } = this;
  for (let k = 0; k < width; k++) {
    const c = (row >> 2) + (k >> 2) * FOUR_PARABOLAS + (k & 3);
    const before = f32[c + C1] - f32[c];
    const after = f32[c + C2] - f32[c];
    f32[c + C1] = (after - before) / 2;
    f32[c + C2] = (after + before) / 2;
  }
}
