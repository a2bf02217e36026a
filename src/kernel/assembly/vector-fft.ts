// Several complex FFTs at once, one in each lane, so no value ever changes lane. T is f32 or f64. A point is a vector of
// real parts and then one of imaginary parts. Arrays of `bytes` each lie end to end, and all are transformed.
import { POINT_BYTES } from '../offsets';

/** Stores (re + j·im) times the twiddle factor at `w`. */
function storeRotated<T>(at: usize, re: v128, im: v128, w: usize): void {
  const cos = v128.load_splat<T>(w);
  const sin = v128.load_splat<T>(w, sizeof<T>());
  v128.store(at, v128.sub<T>(v128.mul<T>(re, cos), v128.mul<T>(im, sin)));
  v128.store(at, v128.add<T>(v128.mul<T>(im, cos), v128.mul<T>(re, sin)), 16);
}

/** The real part of the point at `at`, rotated back by the twiddle factor at `w`. */
function loadUnrotatedRe<T>(at: usize, w: usize): v128 {
  return v128.add<T>(
    v128.mul<T>(v128.load(at), v128.load_splat<T>(w)),
    v128.mul<T>(v128.load(at, 16), v128.load_splat<T>(w, sizeof<T>())),
  );
}

function loadUnrotatedIm<T>(at: usize, w: usize): v128 {
  return v128.sub<T>(
    v128.mul<T>(v128.load(at, 16), v128.load_splat<T>(w)),
    v128.mul<T>(v128.load(at), v128.load_splat<T>(w, sizeof<T>())),
  );
}

function storePoint(at: usize, re: v128, im: v128): void {
  v128.store(at, re);
  v128.store(at, im, 16);
}

/** Transforms each pair of neighbouring points. It is its own inverse, and serves sizes that are not a power of 4. */
function transformPairs<T>(data: usize, end: usize): void {
  for (let p = data; p < end; p += 2 * POINT_BYTES) {
    const re = v128.load(p, POINT_BYTES);
    const im = v128.load(p, POINT_BYTES + 16);
    storePoint(p + POINT_BYTES, v128.sub<T>(v128.load(p), re), v128.sub<T>(v128.load(p, 16), im));
    storePoint(p, v128.add<T>(v128.load(p), re), v128.add<T>(v128.load(p, 16), im));
  }
}

// A group's first butterfly has twiddle factors that are all 1, and the last pass has no other. So those run in a loop of
// their own. `Twiddles` is a switch, which the compiler resolves: f32 for such a butterfly, and f64 for any other.

function runButterfly<T, Twiddles>(a: usize, quarter: usize, w: usize): void {
  const factor = <usize>(2 * sizeof<T>());
  const b = a + quarter;
  const c = b + quarter;
  const d = c + quarter;
  const evenSumRe = v128.add<T>(v128.load(a), v128.load(c));
  const evenDiffRe = v128.sub<T>(v128.load(a), v128.load(c));
  const oddSumRe = v128.add<T>(v128.load(b), v128.load(d));
  const oddDiffRe = v128.sub<T>(v128.load(b), v128.load(d));
  const evenSumIm = v128.add<T>(v128.load(a, 16), v128.load(c, 16));
  const evenDiffIm = v128.sub<T>(v128.load(a, 16), v128.load(c, 16));
  const oddSumIm = v128.add<T>(v128.load(b, 16), v128.load(d, 16));
  const oddDiffIm = v128.sub<T>(v128.load(b, 16), v128.load(d, 16));
  storePoint(a, v128.add<T>(evenSumRe, oddSumRe), v128.add<T>(evenSumIm, oddSumIm));
  const bRe = v128.sub<T>(evenSumRe, oddSumRe);
  const bIm = v128.sub<T>(evenSumIm, oddSumIm);
  const cRe = v128.add<T>(evenDiffRe, oddDiffIm);
  const cIm = v128.sub<T>(evenDiffIm, oddDiffRe);
  const dRe = v128.sub<T>(evenDiffRe, oddDiffIm);
  const dIm = v128.add<T>(evenDiffIm, oddDiffRe);
  if (sizeof<Twiddles>() === 4) {
    storePoint(b, bRe, bIm);
    storePoint(c, cRe, cIm);
    storePoint(d, dRe, dIm);
  } else {
    storeRotated<T>(b, bRe, bIm, w + factor);
    storeRotated<T>(c, cRe, cIm, w);
    storeRotated<T>(d, dRe, dIm, w + 2 * factor);
  }
}

function runInverseButterfly<T, Twiddles>(a: usize, quarter: usize, w: usize): void {
  const factor = <usize>(2 * sizeof<T>());
  const b = a + quarter;
  const c = b + quarter;
  const d = c + quarter;
  let bRe: v128, bIm: v128, cRe: v128, cIm: v128, dRe: v128, dIm: v128;
  if (sizeof<Twiddles>() === 4) {
    bRe = v128.load(b);
    bIm = v128.load(b, 16);
    cRe = v128.load(c);
    cIm = v128.load(c, 16);
    dRe = v128.load(d);
    dIm = v128.load(d, 16);
  } else {
    bRe = loadUnrotatedRe<T>(b, w + factor);
    bIm = loadUnrotatedIm<T>(b, w + factor);
    cRe = loadUnrotatedRe<T>(c, w);
    cIm = loadUnrotatedIm<T>(c, w);
    dRe = loadUnrotatedRe<T>(d, w + 2 * factor);
    dIm = loadUnrotatedIm<T>(d, w + 2 * factor);
  }
  const lateSumRe = v128.add<T>(cRe, dRe);
  const lateDiffRe = v128.sub<T>(cRe, dRe);
  const lateSumIm = v128.add<T>(cIm, dIm);
  const lateDiffIm = v128.sub<T>(cIm, dIm);
  const earlySumRe = v128.add<T>(v128.load(a), bRe);
  const earlyDiffRe = v128.sub<T>(v128.load(a), bRe);
  const earlySumIm = v128.add<T>(v128.load(a, 16), bIm);
  const earlyDiffIm = v128.sub<T>(v128.load(a, 16), bIm);
  storePoint(a, v128.add<T>(earlySumRe, lateSumRe), v128.add<T>(earlySumIm, lateSumIm));
  storePoint(c, v128.sub<T>(earlySumRe, lateSumRe), v128.sub<T>(earlySumIm, lateSumIm));
  storePoint(b, v128.sub<T>(earlyDiffRe, lateDiffIm), v128.add<T>(earlyDiffIm, lateDiffRe));
  storePoint(d, v128.add<T>(earlyDiffRe, lateDiffIm), v128.sub<T>(earlyDiffIm, lateDiffRe));
}

/** Radix 4, by decimation in frequency. The result is in bit-reversed order, as that of `computeFft` in ../js/fft.ts is. */
export function computeFft<T>(data: usize, end: usize, bytes: usize, twiddles: usize): void {
  let span = bytes;
  for (let step = <usize>(6 * sizeof<T>()); span >= <usize>(4 * POINT_BYTES); span >>= 2, step <<= 2) {
    const quarter = span >> 2;
    for (let a = data; a < end; a += span) runButterfly<T, f32>(a, quarter, 0);
    if (quarter === POINT_BYTES) return;
    for (let group = data; group < end; group += span) {
      for (let a = group + POINT_BYTES, w = twiddles + step; a < group + quarter; a += POINT_BYTES, w += step) {
        runButterfly<T, f64>(a, quarter, w);
      }
    }
  }
  transformPairs<T>(data, end);
}

/** Undoes `computeFft`, pass by pass, but for a factor of the size. */
export function computeInverseFft<T>(data: usize, end: usize, bytes: usize, twiddles: usize): void {
  let quarter = <usize>POINT_BYTES;
  if (ctz(bytes / POINT_BYTES) & 1) {
    transformPairs<T>(data, end);
    quarter <<= 1;
  }
  for (; quarter < bytes; quarter <<= 2) {
    const step = <usize>(6 * sizeof<T>()) * (bytes >> (2 + ctz(quarter)));
    for (let a = data; a < end; a += 4 * quarter) runInverseButterfly<T, f32>(a, quarter, 0);
    if (quarter === POINT_BYTES) continue;
    for (let group = data; group < end; group += 4 * quarter) {
      for (let a = group + POINT_BYTES, w = twiddles + step; a < group + quarter; a += POINT_BYTES, w += step) {
        runInverseButterfly<T, f64>(a, quarter, w);
      }
    }
  }
}
