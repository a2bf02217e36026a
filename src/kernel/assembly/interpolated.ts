// The loops of an interpolated stage: reading taps off the curve, fitting parabolas to them, and filtering.
import {
  CHEBYSHEV_NODE,
  PARABOLA_BYTES,
  PARABOLA_C0,
  PARABOLA_C1,
  PARABOLA_C2,
  PIECE_BYTES,
  SAMPLING_GAIN,
  SAMPLING_POSITION,
  SAMPLING_SLOPE,
  STATE_DENOMINATOR,
  STATE_FIRST_STRIDE,
  STATE_FOLD_STEPS,
  STATE_INDEX_INCREMENT,
  STATE_MISSING_ROW,
  STATE_NUMERATOR,
  STATE_NUMERATOR_INCREMENT,
  STATE_ROW_FLAGS,
  STATE_ROW_SCALE,
  STATE_ROWS,
  STATE_SECOND_START,
  STATE_SECOND_STRIDE,
} from '../offsets';
import { addProduct, addTwoProducts, sumLanesInFloat64, sumLanesOfTwo } from './vector';

/** 2^32: the scale of a 32-bit fraction. */
const FRACTION_SCALE: f64 = 4294967296.0;
/** 2^20. Adding it to a smaller float64 leaves 20 whole bits and a 32-bit fraction in the mantissa. */
const FIXED_POINT_BIAS: f64 = 1048576.0;

/** Four taps, each c0 + u·(c1 + u·c2). */
function evaluateTaps(row: usize, u: v128): v128 {
  return addProduct(
    v128.load(row, PARABOLA_C0),
    u,
    addProduct(v128.load(row, PARABOLA_C1), u, v128.load(row, PARABOLA_C2)),
  );
}

// The type arguments below are switches, which the compiler resolves. `Signals` is f32 for one channel, and f64 for two
// that lie `other` bytes apart and share the evaluation of the taps. With a `Total` of f64, each few terms join a float64
// total, so that rounding does not grow with the row's width. With `Unrolled`, the row goes to `filterShortRow`.
type Unrolled = u8;

/** One output of each channel, in the first two lanes. `i` and `j` are the cursors of `state`. */
function filterRow<Signals, Total>(x: usize, other: usize, row: usize, u: v128, state: usize, width: usize): v128 {
  const firstStride = load<usize>(state, STATE_FIRST_STRIDE);
  const secondStride = load<usize>(state, STATE_SECOND_STRIDE);
  const end = (width / 8) * firstStride;
  let both = f64x2.splat(0);
  let i: usize = 0;
  let j = load<usize>(state, STATE_SECOND_START);
  do {
    const stop = sizeof<Total>() === 8 ? min(end, i + load<usize>(state, STATE_FOLD_STEPS) * firstStride) : end;
    let sumA = f32x4.splat(0);
    let sumB = sumA;
    do {
      const early = evaluateTaps(row + (PARABOLA_BYTES / 4) * i, u);
      const late = evaluateTaps(row + (PARABOLA_BYTES / 4) * j, u);
      sumA = f32x4.add(sumA, addTwoProducts(early, v128.load(x + i), late, v128.load(x + j)));
      if (sizeof<Signals>() === 8) {
        sumB = f32x4.add(sumB, addTwoProducts(early, v128.load(x + other + i), late, v128.load(x + other + j)));
      }
      i += firstStride;
      j += secondStride;
    } while (i < stop);
    if (sizeof<Signals>() === 4) sumB = sumA;
    both = sizeof<Total>() === 8 ? f64x2.add(both, sumLanesInFloat64(sumA, sumB)) : sumLanesOfTwo(sumA, sumB);
  } while (sizeof<Total>() === 8 && i < end);
  return sizeof<Total>() === 8 ? f32x4.demote_f64x2_zero(both) : both;
}

/** The same for the centred rows of 16, 20 or 24 taps that follow a live stream. A loop would nearly double their cost. */
function filterShortRow<Signals>(x: usize, other: usize, row: usize, u: v128, width: usize): v128 {
  let sumA = f32x4.splat(0);
  let sumB = sumA;
  if (width === 24) {
    const first = evaluateTaps(row, u);
    const last = evaluateTaps(row + 20 * PARABOLA_BYTES, u);
    sumA = addTwoProducts(first, v128.load(x), last, v128.load(x, 80));
    if (sizeof<Signals>() === 8) sumB = addTwoProducts(first, v128.load(x + other), last, v128.load(x + other, 80));
    row += 4 * PARABOLA_BYTES;
    x += 16;
  } else if (width === 20) {
    const last = evaluateTaps(row + 16 * PARABOLA_BYTES, u);
    sumA = f32x4.mul(last, v128.load(x, 64));
    if (sizeof<Signals>() === 8) sumB = f32x4.mul(last, v128.load(x + other, 64));
  }
  const h0 = evaluateTaps(row, u);
  const h1 = evaluateTaps(row + 4 * PARABOLA_BYTES, u);
  const h2 = evaluateTaps(row + 8 * PARABOLA_BYTES, u);
  const h3 = evaluateTaps(row + 12 * PARABOLA_BYTES, u);
  sumA = addSixteenTerms(sumA, x, h0, h1, h2, h3);
  return sumLanesOfTwo(sumA, sizeof<Signals>() === 8 ? addSixteenTerms(sumB, x + other, h0, h1, h2, h3) : sumA);
}

/** Adds sixteen terms, the outer ones first. */
function addSixteenTerms(sum: v128, x: usize, h0: v128, h1: v128, h2: v128, h3: v128): v128 {
  sum = f32x4.add(sum, addTwoProducts(h0, v128.load(x), h3, v128.load(x, 48)));
  return f32x4.add(sum, addTwoProducts(h1, v128.load(x, 16), h2, v128.load(x, 32)));
}

/** A row's index and the position within that row, as the bits of a float: far faster than converting to integers. */
function computePhase(numerator: f64, rowScale: f64): i64 {
  return reinterpret<i64>(numerator * rowScale + FIXED_POINT_BIAS);
}

function getRowIndex(phase: i64): i32 {
  return <i32>(phase >> 32) & 0xfffff;
}

/** The parabolas' u, in every lane. Flipping the fraction's top bit subtracts one half, to measure from the row's middle. */
function getRowPosition(phase: i64, scale: v128): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(i32x4.splat(<i32>phase ^ i32.MIN_VALUE)), scale);
}

/** The numerator of the output after the one at `numerator`. */
function advanceNumerator(numerator: f64, increment: f64, denominator: f64): f64 {
  numerator += increment;
  if (numerator >= denominator) numerator -= denominator;
  return numerator;
}

/**
 * The loop of `filterInterpolated`. Computing u from an output's numerator is a long dependency chain, so the loop is
 * software-pipelined: it computes the phase two outputs early and u one output early, overlapped with the filtering.
 */
function computeOutputs<Signals, Total>(
  x: usize,
  y: usize,
  other: usize,
  state: usize,
  width: usize,
  maxAdvanceBytes: i32,
): i32 {
  const denominator = load<f64>(state, STATE_DENOMINATOR);
  const rowScale = load<f64>(state, STATE_ROW_SCALE);
  const numeratorIncrement = load<f64>(state, STATE_NUMERATOR_INCREMENT);
  const scale = f32x4.splat(<f32>(1.0 / CHEBYSHEV_NODE / FRACTION_SCALE));
  const last = <i32>x + maxAdvanceBytes;
  const first = y;
  let numerator = load<f64>(state, STATE_NUMERATOR);
  let phase = computePhase(numerator, rowScale);
  let nextIndex = getRowIndex(phase);
  let nextU = getRowPosition(phase, scale);
  phase = computePhase(advanceNumerator(numerator, numeratorIncrement, denominator), rowScale);
  do {
    const index = nextIndex;
    const u = nextU;
    const window = x;
    x += load<usize>(state, STATE_INDEX_INCREMENT);
    numerator += numeratorIncrement;
    if (numerator >= denominator) {
      numerator -= denominator;
      x += 4;
    }
    nextU = getRowPosition(phase, scale);
    nextIndex = getRowIndex(phase);
    phase = computePhase(advanceNumerator(numerator, numeratorIncrement, denominator), rowScale);

    if (load<i32>(state + index * 4, STATE_ROW_FLAGS) === 0) {
      store<i32>(state, index, STATE_MISSING_ROW);
      break;
    }
    const row = load<usize>(state, STATE_ROWS) + PARABOLA_BYTES * width * index;
    const both =
      sizeof<Total>() === sizeof<Unrolled>()
        ? filterShortRow<Signals>(window, other, row, u, width)
        : filterRow<Signals, Total>(window, other, row, u, state, width);
    v128.store32_lane(y, both, 0);
    if (sizeof<Signals>() === 8) v128.store32_lane(y + other, both, 1);
    y += 4;
  } while (<i32>x <= last);
  return <i32>(y - first) >> 2;
}

/** `filterInterpolated` for one channel or two. */
function filterChannelGroup<Signals>(
  x: usize,
  y: usize,
  other: usize,
  state: usize,
  width: usize,
  maxAdvanceBytes: i32,
): i32 {
  if (load<usize>(state, STATE_FOLD_STEPS) > 0)
    return computeOutputs<Signals, f64>(x, y, other, state, width, maxAdvanceBytes);
  return width >= 16 && width <= 24 && load<i32>(state, STATE_SECOND_STRIDE) < 0
    ? computeOutputs<Signals, Unrolled>(x, y, other, state, width, maxAdvanceBytes)
    : computeOutputs<Signals, f32>(x, y, other, state, width, maxAdvanceBytes);
}

export function filterInterpolated(
  x: usize,
  y: usize,
  stride: usize,
  channels: usize,
  state: usize,
  width: usize,
  maxAdvanceBytes: i32,
): i32 {
  let outputCount = 0;
  // Every channel reads the same rows, and so gives the same count.
  for (; channels >= 2; channels -= 2, x += 2 * stride, y += 2 * stride) {
    outputCount = filterChannelGroup<f64>(x, y, stride, state, width, maxAdvanceBytes);
  }
  return channels === 0 ? outputCount : filterChannelGroup<f32>(x, y, 0, state, width, maxAdvanceBytes);
}

/** The four coefficients of the cubic at a position in 32.32 fixed point, which counts pieces from address 0. */
function loadPiece(position: i64): v128 {
  return v128.load(<usize>(position >>> 32) * PIECE_BYTES);
}

/** The same for a position that may be off the curve. On either side it reads the piece of zeros that follows it. */
function loadPieceOrZeros(position: i64, start: i64, length: u64): v128 {
  return loadPiece(start + <i64>min(<u64>(position - start), length));
}

/** Four cubics, each at its own lane of `fractions`, whose top 24 bits `scale` turns into u. */
function evaluateCubics(p0: v128, p1: v128, p2: v128, p3: v128, fractions: v128, scale: v128): v128 {
  const u = f32x4.mul(f32x4.convert_i32x4_s(i32x4.shr_u(fractions, 8)), scale);
  // Transpose, so that each vector holds one coefficient of all four, and evaluate by Horner's rule.
  const low01 = v128.shuffle<f32>(p0, p1, 0, 4, 1, 5);
  const low23 = v128.shuffle<f32>(p2, p3, 0, 4, 1, 5);
  const high01 = v128.shuffle<f32>(p0, p1, 2, 6, 3, 7);
  const high23 = v128.shuffle<f32>(p2, p3, 2, 6, 3, 7);
  let value = addProduct(v128.shuffle<f64>(high01, high23, 0, 2), u, v128.shuffle<f64>(high01, high23, 1, 3));
  value = addProduct(v128.shuffle<f64>(low01, low23, 1, 3), u, value);
  return addProduct(v128.shuffle<f64>(low01, low23, 0, 2), u, value);
}

export function sampleCurve(
  out: usize,
  outStride: usize,
  width: i32,
  curve: usize,
  pieceCount: u32,
  sampling: usize,
): void {
  // 32.32 fixed point: the low word of each position wraps round as its fraction. Positions fall from tap to tap.
  const start = (<i64>(curve / PIECE_BYTES)) << 32;
  const length = (<i64>pieceCount) << 32;
  const slope = <i64>nearest(load<f64>(sampling, SAMPLING_SLOPE) * FRACTION_SCALE);
  let position = start + <i64>(load<f64>(sampling, SAMPLING_POSITION) * FRACTION_SCALE);
  const gain = f32x4.splat(<f32>load<f64>(sampling, SAMPLING_GAIN));
  const increment = i32x4.splat(<i32>(4 * slope));
  let fractions = i32x4.add(i32x4.splat(<i32>position), i32x4.mul(i32x4.splat(<i32>slope), i32x4(0, 1, 2, 3)));
  // 2^−24: a float32 holds the top 24 bits of a fraction exactly.
  const scale = f32x4.splat(1.0 / 16777216.0);
  const end = out + (width / 4) * outStride;
  // Only a row's ends can be off the curve. Checking every tap takes longer than its cubic, so the middle has a loop
  // of its own. It stops before the taps that may lie before the curve's start, and at least before the last four.
  let middleEnd = end - outStride;
  for (let last = position + (width - 5) * slope; last < start && middleEnd > out; last -= 4 * slope) {
    middleEnd -= outStride;
  }
  do {
    if (out < middleEnd && position < start + length) {
      do {
        const p0 = loadPiece(position);
        const p1 = loadPiece(position + slope);
        position += 2 * slope;
        const values = evaluateCubics(p0, p1, loadPiece(position), loadPiece(position + slope), fractions, scale);
        v128.store(out, f32x4.mul(gain, values));
        position += 2 * slope;
        fractions = i32x4.add(fractions, increment);
        out += outStride;
      } while (out < middleEnd);
    }
    const p0 = loadPieceOrZeros(position, start, length);
    const p1 = loadPieceOrZeros(position + slope, start, length);
    const p2 = loadPieceOrZeros(position + 2 * slope, start, length);
    const p3 = loadPieceOrZeros(position + 3 * slope, start, length);
    v128.store(out, f32x4.mul(gain, evaluateCubics(p0, p1, p2, p3, fractions, scale)));
    position += 4 * slope;
    fractions = i32x4.add(fractions, increment);
    out += outStride;
  } while (out < end);
}

export function fitRow(row: usize, width: i32): void {
  for (; width > 0; width -= 4, row += 4 * PARABOLA_BYTES) {
    const middle = v128.load(row, PARABOLA_C0);
    const before = f32x4.sub(v128.load(row, PARABOLA_C1), middle);
    const after = f32x4.sub(v128.load(row, PARABOLA_C2), middle);
    v128.store(row, f32x4.mul(f32x4.sub(after, before), f32x4.splat(0.5)), PARABOLA_C1);
    v128.store(row, f32x4.mul(f32x4.add(after, before), f32x4.splat(0.5)), PARABOLA_C2);
  }
}
