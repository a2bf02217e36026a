// The optimal interpolators of sections IV-H and IV-I. Each polyphase branch is designed by itself, as 2R taps that
// approximate a fractional delay (eq. 109) over the band that the signal fills. `halfLength` is the paper's R, and
// `bandwidth` its α, the signal's share of the Nyquist frequency (eq. 111).

import { computeAmplitude } from '../analysis/amplitude.ts';
import { tabulateFunction } from '../numerics.ts';
import { bisectInterval } from '../search.ts';
import { runRemezExchange } from './remez.ts';

/** The magnitude of the signal's spectrum, the paper's |X|, at a frequency in cycles per input sample. */
export type Spectrum = (frequency: number) => number;

/** An interpolator's polyphase branch, for an output a fraction u past an input (eq. 109). */
export type Branch = (u: number) => Float64Array;

/** The largest R: a chosen limit, since the least-squares fit takes time in R³. */
export const MAX_HALF_LENGTH = 512;

/**
 * Gauss–Legendre nodes and weights for integrating from 0 to 1. Each node is a root of the Legendre polynomial, found
 * by five rounds of Newton's method from the usual cosine estimate.
 */
function computeQuadrature(count: number): [nodes: Float64Array, weights: Float64Array] {
  const weights = new Float64Array(count);
  const nodes = tabulateFunction(count, (i) => {
    let x = Math.cos((Math.PI * (i + 0.75)) / (count + 0.5));
    for (let round = 0; round < 5; round++) {
      let before = 1;
      let value = x;
      for (let k = 2; k <= count; k++) {
        const next = ((2 * k - 1) * x * value - (k - 1) * before) / k;
        before = value;
        value = next;
      }
      const slope = (count * (x * value - before)) / (x * x - 1);
      x -= value / slope;
      weights[i] = 1 / ((1 - x * x) * slope * slope);
    }
    return (1 - x) / 2;
  });
  return [nodes, weights];
}

/** Subtracts from `v` its component along a unit vector, and returns that component. */
function removeProjection(unit: Float64Array, v: Float64Array): number {
  let along = 0;
  for (let i = 0; i < v.length; i++) along += unit[i] * v[i];
  for (let i = 0; i < v.length; i++) v[i] -= along * unit[i];
  return along;
}

/**
 * Factors the columns as QR, in place, by modified Gram–Schmidt, and returns a least-squares solver. The normal
 * equations would square the condition number, and stall near 80 dB. A column with under 1e-11 of its length outside
 * the span of those before it is mostly rounding error, and is left out.
 */
function createLeastSquaresSolver(columns: Float64Array[]): (target: Float64Array) => Float64Array {
  const r: number[][] = [];
  for (const [k, column] of columns.entries()) {
    const before = Math.hypot(...column);
    r.push(columns.slice(0, k).map((unit) => removeProjection(unit, column)));
    const after = Math.hypot(...column);
    r[k].push(after > 1e-11 * before ? after : Infinity);
    for (let i = 0; i < column.length; i++) column[i] /= r[k][k];
  }
  return (target) => {
    const x = tabulateFunction(columns.length, (k) => removeProjection(columns[k], target));
    for (let k = x.length - 1; k >= 0; k--) {
      x[k] /= r[k][k];
      for (let i = 0; i < k; i++) x[i] -= r[k][i] * x[k];
    }
    return x;
  };
}

/**
 * Fits 2R taps to a pure delay, by weighted least squares at the given frequencies. The taps' even part gives the real
 * part of the response and their odd part the imaginary, so there are two separate problems of R unknowns.
 */
function fitDelay(halfLength: number, frequencies: Float64Array, weights: Float64Array): Branch {
  const createPartSolver = (wave: (angle: number) => number): ((time: number) => Float64Array) => {
    const createColumn = (time: number): Float64Array =>
      frequencies.map((f, i) => weights[i] * wave(2 * Math.PI * f * time));
    let solve: ReturnType<typeof createLeastSquaresSolver> | undefined;
    return (time) => {
      solve ??= createLeastSquaresSolver(Array.from({ length: halfLength }, (_, n) => createColumn(n + 0.5)));
      return solve(createColumn(time));
    };
  };
  const [even, odd] = [createPartSolver(Math.cos), createPartSolver(Math.sin)];
  return (u) => {
    const a = even(0.5 - u);
    const b = u === 0.5 ? new Float64Array(halfLength) : odd(0.5 - u);
    return tabulateFunction(2 * halfLength, (k) => {
      const n = k < halfLength ? halfLength - 1 - k : k - halfLength;
      return (k < halfLength ? a[n] - b[n] : a[n] + b[n]) / 2;
    });
  };
}

/** Section IV-H: each branch minimises the mean-square error of eq. 112. */
export function designLeastSquaresBranch(halfLength: number, bandwidth: number, spectrum?: Spectrum): Branch {
  // The integral becomes a sum over a node for each tap and some spare: more for a spectrum of unknown smoothness.
  const [nodes, weights] = computeQuadrature(2 * halfLength + (spectrum ? 256 : 16));
  const frequencies = nodes.map((x) => (x * bandwidth) / 2);
  const sizes = weights.map((weight, i) => Math.sqrt(weight) * (spectrum?.(frequencies[i]) ?? 1));
  return fitDelay(halfLength, frequencies, sizes);
}

/**
 * Section IV-I: the half-way branch is designed by the Remez exchange, and has no error at R frequencies, one between
 * each pair of extremals. Every other branch is made exact at those same frequencies (eq. 116).
 */
export function designMinimaxBranch(halfLength: number, bandwidth: number, spectrum?: Spectrum): Branch {
  const band = { from: 0, to: bandwidth / 2, gain: 1, weight: spectrum ?? (() => 1) };
  const solution = runRemezExchange(2 * halfLength, [band], Infinity);
  if (!solution?.optimal) {
    throw new RangeError(
      `A minimax interpolator of ${2 * halfLength} taps per phase over a bandwidth of ${bandwidth} has an error too ` +
        'small to equalize in float64; use fewer taps or a wider band',
    );
  }
  const { coefficients, extremals } = solution;
  const zeros = tabulateFunction(halfLength, (i) => {
    const exceedsUnity = (f: number): boolean => computeAmplitude(coefficients, f) > 1;
    const end = exceedsUnity(extremals[i + 1]);
    return bisectInterval(extremals[i], extremals[i + 1], (f) => exceedsUnity(f) === end);
  });
  return fitDelay(
    halfLength,
    zeros,
    zeros.map(() => 1),
  );
}

/**
 * Interleaves L branches into a prototype of 2RL + 1 taps (eqs. 74 and 114). Branch 0 passes the input unchanged (eq.
 * 91), and branch L − ρ is branch ρ reversed (eq. 95), so only half of them are designed.
 */
export function interleaveBranches(factor: number, halfLength: number, branch: Branch): Float64Array {
  const h = new Float64Array(2 * halfLength * factor + 1);
  h[halfLength * factor] = 1;
  for (let phase = 1; phase <= factor / 2; phase++) {
    for (const [n, tap] of branch(phase / factor).entries()) {
      h[n * factor + phase] = tap;
      h[h.length - 1 - n * factor - phase] = tap;
    }
  }
  return h;
}
