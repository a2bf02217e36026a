// Preprocessing of input, before the first stage reads it.
import { MAGNITUDE_BIAS } from '../offsets';

/** Zeroes samples that are too small or too large to filter. */
export function sanitizeSamples(x: usize, stride: usize, channels: usize, frames: i32, min: i32, max: i32): void {
  // The bits of a float's magnitude sort as integers do, with infinity and NaN on top.
  const magnitude = i32x4.splat(0x7fffffff);
  const low = i32x4.splat(min + MAGNITUDE_BIAS);
  const high = i32x4.splat(max + MAGNITUDE_BIAS);
  for (; channels > 0; channels--, x += stride) {
    for (let p = x, end = x + frames * 4; p < end; p += 16) {
      const value = v128.load(p);
      const magnitudeBits = v128.and(value, magnitude);
      v128.store(p, v128.andnot(value, v128.or(i32x4.gt_s(low, magnitudeBits), i32x4.gt_s(magnitudeBits, high))));
    }
  }
}

/** Mixes two channels to one. */
export function averageChannels(x: usize, other: usize, frames: i32): void {
  const half = f32x4.splat(0.5);
  for (const end = x + frames * 4; x < end; x += 16, other += 16) {
    v128.store(x, f32x4.mul(half, f32x4.add(v128.load(x), v128.load(other))));
  }
}
