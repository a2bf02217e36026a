// Halving and doubling. Every other tap of a half-band filter is zero, except the centre. So of its two polyphase
// branches, one is the centre tap alone, a plain delay, and the other is symmetric.
import { HALF_BAND_BLOCK, HALF_BAND_DOWN_EXTRA_INPUTS, HALF_BAND_UP_EXTRA_INPUTS } from '../offsets';
import { addProduct, storeInterleaved } from './vector';

/** Eight outputs of the symmetric branch. Two inputs that meet equal taps are added, then multiplied once. */
function filterBranch(table: usize, pairCount: usize, left: usize, out: usize): void {
  let low = f32x4.splat(0);
  let high = low;
  for (let right = left + pairCount * 8 - 4; left < right; left += 4, right -= 4, table += 4) {
    const tap = v128.load32_splat(table);
    low = addProduct(low, tap, f32x4.add(v128.load(left), v128.load(right)));
    high = addProduct(high, tap, f32x4.add(v128.load(left, 16), v128.load(right, 16)));
  }
  v128.store(out, low);
  v128.store(out, high, 16);
}

/** Samples 0, 2, 4 and 6 from `p` on. */
function loadEvenSamples(p: usize): v128 {
  return v128.shuffle<f32>(v128.load(p), v128.load(p, 16), 0, 2, 4, 6);
}

export function decimateHalfBand(
  x: usize,
  y: usize,
  stride: usize,
  channels: usize,
  table: usize,
  width: usize,
  blockCount: i32,
): void {
  const pairCount = (width - HALF_BAND_DOWN_EXTRA_INPUTS) / 4;
  const bytes: usize = blockCount * (4 * HALF_BAND_BLOCK);
  const centre = v128.load32_splat(table + pairCount * 4);
  const evenInputs = table + pairCount * 4 + 4;
  for (; channels > 0; channels--, x += stride, y += stride) {
    // Copy every other input to the scratch space, filter those, then add the centre tap times the inputs between.
    for (let i: usize = 0; i < bytes + pairCount * 8; i += 16) v128.store(evenInputs + i, loadEvenSamples(x + 2 * i));
    for (let i: usize = 0; i < bytes; i += 4 * HALF_BAND_BLOCK) filterBranch(table, pairCount, evenInputs + i, y + i);
    for (let i: usize = 0; i < bytes; i += 16) {
      v128.store(y + i, addProduct(v128.load(y + i), centre, loadEvenSamples(x + pairCount * 8 - 4 + 2 * i)));
    }
  }
}

export function interpolateHalfBand(
  x: usize,
  y: usize,
  stride: usize,
  channels: usize,
  table: usize,
  width: usize,
  blockCount: i32,
): void {
  const pairCount = (width - HALF_BAND_UP_EXTRA_INPUTS) / 2;
  const bytes: usize = blockCount * (4 * HALF_BAND_BLOCK);
  const centre = v128.load32_splat(table + pairCount * 4);
  const filtered = table + pairCount * 4 + 4;
  for (; channels > 0; channels--, x += stride, y += stride) {
    for (let i: usize = 0; i < bytes; i += 4 * HALF_BAND_BLOCK) filterBranch(table, pairCount, x + i, filtered + i);
    for (let i: usize = 0; i < bytes; i += 16) {
      const delayed = f32x4.mul(centre, v128.load(x + pairCount * 4 - 4 + i));
      storeInterleaved(y + 2 * i, delayed, v128.load(filtered + i));
    }
  }
}
