// Small SIMD helpers, which the compiler inlines. A vector is four float32 lanes or two float64 lanes.

/** a·b + c·d, lane by lane. */
export function addTwoProducts(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), f32x4.mul(c, d));
}

export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** [a0 + a1, a2 + a3, b0 + b1, b2 + b3]. */
function addAdjacentLanes(a: v128, b: v128): v128 {
  return f32x4.add(v128.shuffle<f32>(a, b, 0, 2, 4, 6), v128.shuffle<f32>(a, b, 1, 3, 5, 7));
}

/** The sum of each vector's four lanes. */
export function sumLanesOfFour(a: v128, b: v128, c: v128, d: v128): v128 {
  return addAdjacentLanes(addAdjacentLanes(a, b), addAdjacentLanes(c, d));
}

/** The sum of each vector's four lanes, in the first two lanes. */
export function sumLanesOfTwo(a: v128, b: v128): v128 {
  const halfSums = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  return f32x4.add(halfSums, swapHalves(halfSums));
}

/** Four float32 lanes as two float64: [p0 + p2, p1 + p3]. */
function addHalvesInFloat64(part: v128): v128 {
  return f64x2.add(f64x2.promote_low_f32x4(part), f64x2.promote_low_f32x4(swapHalves(part)));
}

/** Adds four float32 lanes to a pair of float64 sums, so that a long filter gathers no rounding error. */
export function addInFloat64(sum: v128, part: v128): v128 {
  return f64x2.add(sum, addHalvesInFloat64(part));
}

/** The sum of each vector's four float32 lanes, in float64. */
export function sumLanesInFloat64(a: v128, b: v128): v128 {
  const left = addHalvesInFloat64(a);
  const right = addHalvesInFloat64(b);
  return f64x2.add(v128.shuffle<f64>(left, right, 0, 2), v128.shuffle<f64>(left, right, 1, 3));
}

/** The sum of two float64 lanes. */
export function sumFloat64Lanes(sum: v128): f64 {
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
}

/** Exchanges a vector's two halves. */
export function swapHalves(pair: v128): v128 {
  return v128.shuffle<f64>(pair, pair, 1, 0);
}

/** Rounds two pairs of float64 to four float32. */
export function narrowToFloat32(low: v128, high: v128): v128 {
  return v128.shuffle<f64>(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2);
}

export function reverseLanes(four: v128): v128 {
  return v128.shuffle<f32>(four, four, 3, 2, 1, 0);
}

/** Stores a0, b0, a1, b1 and so on. */
export function storeInterleaved(at: usize, a: v128, b: v128): void {
  v128.store(at, v128.shuffle<f32>(a, b, 0, 4, 1, 5));
  v128.store(at, v128.shuffle<f32>(a, b, 2, 6, 3, 7), 16);
}
