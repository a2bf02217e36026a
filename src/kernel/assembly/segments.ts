// Fast convolution of two segments at once, with whole vectors from input to output. plan/segments.ts explains the
// method, and ../offsets.ts lays out the table. T is the precision of the work, f32 or f64.
import {
  POINT_BYTES,
  SEGMENTS_DOWN,
  SEGMENTS_HOP,
  SEGMENTS_LANES,
  SEGMENTS_SCRATCH,
  SEGMENTS_SIZE,
  SEGMENTS_SPECTRA,
  SEGMENTS_TWIDDLES,
  SEGMENTS_UP,
} from '../offsets';
import { computeFft, computeInverseFft } from './vector-fft';

function loadSamples<T>(at: usize): v128 {
  return sizeof<T>() === 4 ? v128.load(at) : f64x2.promote_low_f32x4(v128.load64_zero(at));
}

function storeSamples<T>(at: usize, samples: v128): void {
  if (sizeof<T>() === 4) v128.store(at, samples);
  else v128.store64_lane(at, f32x4.demote_f64x2_zero(samples), 0);
}

/** At each frequency, multiplies the input columns by the filter's matrix, to give one vector of output columns. */
function multiplyBins<T>(output: usize, inputs: usize, inputsEnd: usize, bytes: usize, spectra: usize): void {
  for (let bin: usize = 0; bin < bytes; bin += POINT_BYTES) {
    let re = f32x4.splat(0);
    let im = re;
    for (let point = inputs + bin; point < inputsEnd; point += bytes) {
      let x = point;
      do {
        // Two columns per iteration, each broadcast to all lanes. In float64 there are no more, and this loop compiles away.
        const aRe = v128.load_splat<T>(x);
        const aIm = v128.load_splat<T>(x, 16);
        const bRe = v128.load_splat<T>(x, sizeof<T>());
        const bIm = v128.load_splat<T>(x, 16 + sizeof<T>());
        const gRe = v128.load(spectra);
        const gIm = v128.load(spectra, 16);
        const hRe = v128.load(spectra, 32);
        const hIm = v128.load(spectra, 48);
        re = v128.add<T>(re, v128.sub<T>(addTwoProducts<T>(aRe, gRe, bRe, hRe), addTwoProducts<T>(aIm, gIm, bIm, hIm)));
        im = v128.add<T>(im, v128.add<T>(addTwoProducts<T>(aRe, gIm, bRe, hIm), addTwoProducts<T>(aIm, gRe, bIm, hRe)));
        x += 2 * sizeof<T>();
        spectra += 2 * POINT_BYTES;
      } while (sizeof<T>() === 4 && x < point + 16);
    }
    v128.store(output + bin, re);
    v128.store(output + bin, im, 16);
  }
}

/** a·b + c·d, lane by lane. */
function addTwoProducts<T>(a: v128, b: v128, c: v128, d: v128): v128 {
  return v128.add<T>(v128.mul<T>(a, b), v128.mul<T>(c, d));
}

/** One block of one channel. */
function convolveBlock<T>(x: usize, y: usize, table: usize): void {
  const up = load<usize>(table, SEGMENTS_UP);
  const down = load<usize>(table, SEGMENTS_DOWN);
  const hop = load<usize>(table, SEGMENTS_HOP);
  const twiddles = table + load<usize>(table, SEGMENTS_TWIDDLES);
  const bytes = load<usize>(table, SEGMENTS_SIZE) * POINT_BYTES;
  // The bytes of float32 samples that one vector holds.
  const vectorInputBytes = <usize>(64 / sizeof<T>());
  const output = table + load<usize>(table, SEGMENTS_SCRATCH);
  const inputs = output + bytes;
  const inputsEnd = inputs + down * bytes;

  const inputRow = down * vectorInputBytes;
  const inputHop = hop * inputRow;
  for (let array = inputs; array < inputsEnd; array += bytes, x += vectorInputBytes) {
    for (let point = array, from = x; point < array + bytes; point += POINT_BYTES, from += inputRow) {
      v128.store(point, loadSamples<T>(from));
      v128.store(point, loadSamples<T>(from + inputHop), 16);
    }
  }
  computeFft<T>(inputs, inputsEnd, bytes, twiddles);

  const outputRow = up * vectorInputBytes;
  const outputHop = hop * outputRow;
  let spectra = table + load<usize>(table, SEGMENTS_SPECTRA);
  for (const end = y + outputRow; y < end; y += vectorInputBytes, spectra += down * bytes * (16 / sizeof<T>())) {
    multiplyBins<T>(output, inputs, inputsEnd, bytes, spectra);
    computeInverseFft<T>(output, inputs, bytes, twiddles);
    // The earlier rows have wrapped round, and are dropped.
    for (let point = inputs - hop * POINT_BYTES, to = y; point < inputs; point += POINT_BYTES, to += outputRow) {
      storeSamples<T>(to, v128.load(point));
      storeSamples<T>(to + outputHop, v128.load(point, 16));
    }
  }
}

export function convolveSegments(
  x: usize,
  y: usize,
  stride: usize,
  channels: usize,
  table: usize,
  _width: usize,
  blockCount: i32,
): void {
  const lanes = load<usize>(table, SEGMENTS_LANES);
  // A block is two hops, and a sample four bytes.
  const scale = 8 * lanes * load<usize>(table, SEGMENTS_HOP);
  for (; blockCount > 0; blockCount--) {
    for (let at: usize = 0; at < channels * stride; at += stride) {
      if (lanes === 4) convolveBlock<f32>(x + at, y + at, table);
      else convolveBlock<f64>(x + at, y + at, table);
    }
    x += scale * load<usize>(table, SEGMENTS_DOWN);
    y += scale * load<usize>(table, SEGMENTS_UP);
  }
}
