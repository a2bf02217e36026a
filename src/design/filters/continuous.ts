// Impulse responses in continuous time, held as piecewise polynomials. One design can then be sampled at any rate, to
// give the taps for any L/M, or be cut into the cubics that an interpolated stage reads.

import { tabulateFunction } from '../numerics.ts';

/**
 * Coefficients in each piece's polynomial. Fitted at Chebyshev nodes across one sample, 13 follow a tone at the Nyquist
 * frequency to within π¹³ / (13! · 2²⁵), which is −217 dB.
 */
const TERMS_PER_PIECE = 13;

/** An impulse response in continuous time, with an area of 1. */
export interface ContinuousFilter {
  /**
   * `TERMS_PER_PIECE` coefficients for each piece, constant first, in a variable that goes from −1 to 1 across the
   * piece.
   */
  readonly polynomials: Float64Array;
  /** Pieces in each sample. */
  readonly density: number;
  /** Where time zero lies, in pieces. */
  readonly delay: number;
}

function countPieces(filter: ContinuousFilter): number {
  return filter.polynomials.length / TERMS_PER_PIECE;
}

/** Chebyshev's nodes between 0 and 1. */
function computeChebyshevNodes(count: number): Float64Array {
  return tabulateFunction(count, (i) => Math.sin((Math.PI * (i + 0.5)) / (2 * count)) ** 2);
}

/** Replaces values at `x` by the coefficients of the polynomial through them, constant first, by Newton's form. */
function fitPolynomial(x: Float64Array, c: Float64Array, at: number): void {
  const last = x.length - 1;
  for (let k = 1; k <= last; k++) {
    for (let i = last; i >= k; i--) c[at + i] = (c[at + i] - c[at + i - 1]) / (x[i] - x[i - k]);
  }
  for (let k = last - 1; k >= 0; k--) {
    for (let i = k; i < last; i++) c[at + i] -= x[k] * c[at + i + 1];
  }
}

/**
 * Fits a response whose time zero is its middle. `branch(u)` gives its value a fraction u into every piece, which is
 * one polyphase branch.
 */
export function fitContinuous(branch: (u: number) => Float64Array, density: number): ContinuousFilter {
  const fractions = computeChebyshevNodes(TERMS_PER_PIECE);
  const branches = Array.from(fractions, branch);
  const pieces = branches[0].length;
  const polynomials = tabulateFunction(
    pieces * TERMS_PER_PIECE,
    (i) => branches[i % TERMS_PER_PIECE][Math.floor(i / TERMS_PER_PIECE)],
  );
  const x = fractions.map((u) => 2 * u - 1);
  for (let piece = 0; piece < pieces; piece++) fitPolynomial(x, polynomials, piece * TERMS_PER_PIECE);
  return { polynomials, density, delay: pieces / 2 };
}

/** The response `position` pieces from its start, for a position from 0 to the number of pieces. */
function evaluateFilter({ polynomials }: ContinuousFilter, position: number): number {
  const piece = Math.min(position | 0, polynomials.length / TERMS_PER_PIECE - 1);
  const x = 2 * (position - piece) - 1;
  let value = 0;
  for (let i = (piece + 1) * TERMS_PER_PIECE - 1; i >= piece * TERMS_PER_PIECE; i--) value = value * x + polynomials[i];
  return value;
}

/**
 * Makes taps continuous: the sum of a copy of `interpolator` for each tap of `prototype`, shifted to the tap and scaled
 * by it. There are `rate` taps in each sample, and `interpolator` must have one piece for each tap that it spans.
 */
export function interpolateTaps(
  prototype: Float64Array,
  delay: number,
  rate: number,
  interpolator: ContinuousFilter,
): ContinuousFilter {
  const parts = interpolator.polynomials;
  const polynomials = new Float64Array((prototype.length - 1) * TERMS_PER_PIECE + parts.length);
  for (let n = 0; n < prototype.length; n++) {
    const tap = prototype[n] * rate;
    for (let i = 0; i < parts.length; i++) polynomials[n * TERMS_PER_PIECE + i] += tap * parts[i];
  }
  return { polynomials, density: rate, delay: delay + interpolator.delay };
}

/**
 * Samples the response `rate` times in each sample, with a tap on time zero and none on the two end points, and scales
 * it to a passband gain of `gain`. A centred response is mirrored, so that its taps are symmetric to the last bit.
 */
export function sampleContinuous(
  filter: ContinuousFilter,
  rate: number,
  gain: number,
): { coefficients: Float64Array; delay: number } {
  const piecesPerTap = filter.density / rate;
  const countInteriorTaps = (pieces: number): number => Math.max(0, Math.ceil(pieces / piecesPerTap - 1e-9) - 1);
  const delay = countInteriorTaps(filter.delay);
  const coefficients = new Float64Array(delay + 1 + countInteriorTaps(countPieces(filter) - filter.delay));
  const symmetric = 2 * filter.delay === countPieces(filter);
  for (let k = 0; k < coefficients.length; k++) {
    coefficients[k] =
      symmetric && k > delay
        ? coefficients[2 * delay - k]
        : (evaluateFilter(filter, filter.delay + (k - delay) * piecesPerTap) * gain) / rate;
  }
  return { coefficients, delay };
}

/** Cuts each piece into `parts` cubics in u from 0 to 1: the coefficients of an interpolated stage's `Curve`. */
export function toCubics(filter: ContinuousFilter, parts: number): Float64Array {
  const x = computeChebyshevNodes(4);
  const cubics = tabulateFunction(4 * parts * countPieces(filter), (i) =>
    evaluateFilter(filter, ((i >> 2) + x[i & 3]) / parts),
  );
  for (let at = 0; at < cubics.length; at += 4) fitPolynomial(x, cubics, at);
  return cubics;
}

/** The same response with every frequency multiplied by `factor`. */
export function scaleFrequencies(filter: ContinuousFilter, factor: number): ContinuousFilter {
  return { ...filter, polynomials: filter.polynomials.map((c) => c * factor), density: filter.density * factor };
}
