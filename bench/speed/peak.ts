// AssemblyScript. Multiplies and adds in registers, with nothing else in the way: the most that 128-bit SIMD can do here.

/** Each round is 48 multiply-adds. */
export function spin(rounds: i32, seed: f32): f32 {
  const factor = f32x4.splat(seed);
  let a = factor;
  let b = f32x4.splat(2);
  let c = f32x4.splat(3);
  let d = f32x4.splat(4);
  let e = f32x4.splat(5);
  let f = f32x4.splat(6);
  let g = f32x4.splat(7);
  let h = f32x4.splat(8);
  let i = f32x4.splat(9);
  let j = f32x4.splat(10);
  let k = f32x4.splat(11);
  let l = f32x4.splat(12);
  // Twelve chains keep every pipe full.
  for (; rounds > 0; rounds--) {
    a = f32x4.add(f32x4.mul(a, factor), factor);
    b = f32x4.add(f32x4.mul(b, factor), factor);
    c = f32x4.add(f32x4.mul(c, factor), factor);
    d = f32x4.add(f32x4.mul(d, factor), factor);
    e = f32x4.add(f32x4.mul(e, factor), factor);
    f = f32x4.add(f32x4.mul(f, factor), factor);
    g = f32x4.add(f32x4.mul(g, factor), factor);
    h = f32x4.add(f32x4.mul(h, factor), factor);
    i = f32x4.add(f32x4.mul(i, factor), factor);
    j = f32x4.add(f32x4.mul(j, factor), factor);
    k = f32x4.add(f32x4.mul(k, factor), factor);
    l = f32x4.add(f32x4.mul(l, factor), factor);
  }
  const first = f32x4.add(f32x4.add(f32x4.add(a, b), f32x4.add(c, d)), f32x4.add(e, f));
  return f32x4.extract_lane(
    f32x4.add(first, f32x4.add(f32x4.add(f32x4.add(g, h), f32x4.add(i, j)), f32x4.add(k, l))),
    0,
  );
}
