// Lays out an FFT stage's twiddle factors and spectra. kernel/offsets.ts draws the table.
import { Fft, reverseBits } from '../../common/fft.ts';
import {
  COMPLEX_BYTES,
  SEGMENTS_DOWN,
  SEGMENTS_HEADER,
  SEGMENTS_HOP,
  SEGMENTS_LANES,
  SEGMENTS_SCRATCH,
  SEGMENTS_SIZE,
  SEGMENTS_SPECTRA,
  SEGMENTS_TWIDDLES,
  SEGMENTS_UP,
} from '../../kernel/offsets.ts';
import type { StageFilter } from '../plan.ts';
import { countSegmentRows, getCornerTapIndex, getLaneCount, getSegmentTableSizes } from '../segments.ts';
import { zeroIfNegligible } from './negligible-taps.ts';
import type { TableViews } from './table-views.ts';

/** Stores e^(−2πj·turns) at index `at`. */
function writeTwiddle(values: Float32Array | Float64Array, at: number, turns: number): void {
  values[at] = Math.cos(2 * Math.PI * turns);
  values[at + 1] = -Math.sin(2 * Math.PI * turns);
}

/** The factors that the kernel's `transform` reads. Returns their end. */
function writeRadix2Twiddles({ f64 }: TableViews, offset: number, size: number): number {
  for (let k = 0; k < size / 2; k++) writeTwiddle(f64, (offset >> 3) + 2 * k, k / size);
  return offset + (size / 2) * COMPLEX_BYTES;
}

/** Transforms in place, to the bit-reversed order of frequencies that the kernel's transforms leave. */
function transformToBitReversed(fft: Fft, re: Float64Array, im: Float64Array): void {
  fft.transform(re, im);
  reverseBits(re);
  reverseBits(im);
}

/** Fills the table of an FFT stage, and returns its end. plan/segments.ts explains its rows and columns. */
export function writeSegmentSpectra(views: TableViews, stage: StageFilter, hop: number): number {
  const { up, down, coefficients: h } = stage;
  const { f64, i32 } = views;
  const lanes = getLaneCount(stage);
  const size = countSegmentRows(stage, hop);
  const [, twiddleBytes, spectraBytes, scratchBytes] = getSegmentTableSizes(stage, size);
  const twiddles = writeRadix2Twiddles(views, SEGMENTS_HEADER, size);
  const spectra = twiddles + twiddleBytes;
  const scratch = spectra + spectraBytes;
  i32[SEGMENTS_SIZE >> 2] = size;
  i32[SEGMENTS_UP >> 2] = up;
  i32[SEGMENTS_DOWN >> 2] = down;
  i32[SEGMENTS_HOP >> 2] = hop;
  i32[SEGMENTS_LANES >> 2] = lanes;
  i32[SEGMENTS_TWIDDLES >> 2] = twiddles;
  i32[SEGMENTS_SPECTRA >> 2] = spectra;
  i32[SEGMENTS_SCRATCH >> 2] = scratch;

  const values = lanes === 4 ? views.f32 : f64;
  const toIndex = (offset: number): number => offset / values.BYTES_PER_ELEMENT;
  for (let k = 0, at = toIndex(twiddles); k < size / 4; k++) {
    for (let power = 1; power <= 3; power++, at += 2) writeTwiddle(values, at, (power * k) / size);
  }
  const inputRow = lanes * down;
  const fft = new Fft(size);
  const corner = getCornerTapIndex(stage);
  for (let output = 0; output < lanes * up; output++) {
    const lane = output % lanes;
    for (let input = 0; input < inputRow; input++) {
      // The filter from this input column to this output column. The inverse transform's gain is divided out here.
      const [re, im] = [new Float64Array(size), new Float64Array(size)];
      for (let k = corner + output * down - input * up, n = 0; k < h.length; k += inputRow * up, n++) {
        if (k >= 0) re[n] = h[k] / size;
      }
      transformToBitReversed(fft, re, im);
      let to = toIndex(spectra) + 2 * ((output - lane) * size * inputRow + input * lanes) + lane;
      for (let bin = 0; bin < size; bin++, to += 2 * lanes * inputRow) {
        values[to] = zeroIfNegligible(re[bin]);
        values[to + lanes] = zeroIfNegligible(im[bin]);
      }
    }
  }
  return scratch + scratchBytes;
}
