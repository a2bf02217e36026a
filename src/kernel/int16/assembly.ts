// Interleaved 16-bit samples to and from planar floats, in SIMD, in AssemblyScript. For one channel or two, four frames at a
// time. Its arguments are pointers; `right` is 0 for mono. It may touch up to three frames past the last.

export function decodeInt16(interleaved: usize, left: usize, right: usize, frames: usize): void {
  const scale = f32x4.splat(1.0 / 32768.0);
  for (let at: usize = 0; at < 4 * frames; at += 16) {
    if (right) {
      const pairs = v128.load(interleaved + at);
      v128.store(left + at, f32x4.mul(f32x4.convert_i32x4_s(i32x4.shr_s(i32x4.shl(pairs, 16), 16)), scale));
      v128.store(right + at, f32x4.mul(f32x4.convert_i32x4_s(i32x4.shr_s(pairs, 16)), scale));
    } else {
      v128.store(left + at, f32x4.mul(f32x4.convert_i32x4_s(v128.load16x4_s(interleaved + at / 2)), scale));
    }
  }
}

/** Rounds four samples to 16-bit steps, halves upward, as pcm/encoder.ts does. Adding ½ first would round twice. */
function roundSamples(samples: usize): v128 {
  const value = f32x4.mul(v128.load(samples), f32x4.splat(32768));
  const below = f32x4.floor(value);
  return f32x4.add(below, v128.and(f32x4.ge(f32x4.sub(value, below), f32x4.splat(0.5)), f32x4.splat(1)));
}

/** −1 for each sample that is out of range. */
function getClipMask(value: v128): v128 {
  return v128.or(f32x4.lt(value, f32x4.splat(-32768)), f32x4.gt(value, f32x4.splat(32767)));
}

/** Saturates, and turns NaN into 0. Returns the count of clipped samples, so those past the last frame must be 0. */
export function encodeInt16(interleaved: usize, left: usize, right: usize, frames: usize): i32 {
  let clipCounts = i32x4.splat(0);
  for (let at: usize = 0; at < 4 * frames; at += 16) {
    const first = roundSamples(left + at);
    const second = right ? roundSamples(right + at) : f32x4.splat(0);
    clipCounts = i32x4.sub(i32x4.sub(clipCounts, getClipMask(first)), getClipMask(second));
    const both = i16x8.narrow_i32x4_s(i32x4.trunc_sat_f32x4_s(first), i32x4.trunc_sat_f32x4_s(second));
    if (right) v128.store(interleaved + at, v128.shuffle<i16>(both, both, 0, 4, 1, 5, 2, 6, 3, 7));
    else v128.store64_lane(interleaved + at / 2, both, 0);
  }
  return (
    i32x4.extract_lane(clipCounts, 0) +
    i32x4.extract_lane(clipCounts, 1) +
    i32x4.extract_lane(clipCounts, 2) +
    i32x4.extract_lane(clipCounts, 3)
  );
}
