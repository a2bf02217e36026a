// Dot products in SIMD, in AssemblyScript. `DotProducts` in dot-products.ts describes them. Their arguments are indices of
// float32s in the memory, and their results go to its first float64s.

/** Float32 sums lose low bits as they grow, so after each `SECTION_BYTES` of taps they move into a float64 total. */
const SECTION_BYTES = 4096;

function sumLanes(sum: v128): f64 {
  return (
    <f64>f32x4.extract_lane(sum, 0) +
    f32x4.extract_lane(sum, 1) +
    f32x4.extract_lane(sum, 2) +
    f32x4.extract_lane(sum, 3)
  );
}

export function computeDot(taps: usize, inputs: usize, tapCount: usize): void {
  let sum: f64 = 0;
  let h = 4 * taps;
  let x = 4 * inputs;
  for (const end = h + 4 * tapCount; h < end;) {
    // Four sums, so that no addition waits for the one before.
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (const stop = min(end, h + SECTION_BYTES); h < stop; h += 64, x += 64) {
      a = f32x4.add(a, f32x4.mul(v128.load(h), v128.load(x)));
      b = f32x4.add(b, f32x4.mul(v128.load(h, 16), v128.load(x, 16)));
      c = f32x4.add(c, f32x4.mul(v128.load(h, 32), v128.load(x, 32)));
      d = f32x4.add(d, f32x4.mul(v128.load(h, 48), v128.load(x, 48)));
    }
    sum += sumLanes(f32x4.add(f32x4.add(a, b), f32x4.add(c, d)));
  }
  store<f64>(0, sum);
}

export function computeDotPair(taps: usize, inputs: usize, others: usize, tapCount: usize): void {
  let sum: f64 = 0;
  let otherSum: f64 = 0;
  let h = 4 * taps;
  let x = 4 * inputs;
  let y = 4 * others;
  for (const end = h + 4 * tapCount; h < end;) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (const stop = min(end, h + SECTION_BYTES); h < stop; h += 32, x += 32, y += 32) {
      const first = v128.load(h);
      const second = v128.load(h, 16);
      a = f32x4.add(a, f32x4.mul(first, v128.load(x)));
      b = f32x4.add(b, f32x4.mul(second, v128.load(x, 16)));
      c = f32x4.add(c, f32x4.mul(first, v128.load(y)));
      d = f32x4.add(d, f32x4.mul(second, v128.load(y, 16)));
    }
    sum += sumLanes(f32x4.add(a, b));
    otherSum += sumLanes(f32x4.add(c, d));
  }
  store<f64>(0, sum);
  store<f64>(8, otherSum);
}
