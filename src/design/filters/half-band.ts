// Half-band filters (section IV-G), for a factor of 2. The response is symmetric about a quarter of the sample rate
// (eq. 104), so every second tap but the centre one is 0. Of the two polyphase branches one is then a plain delay, and
// only the other, a half-sample interpolator, has to be designed or computed.

import { computeMaxDeviation } from '../analysis/amplitude.ts';
import { tabulateFunction } from '../numerics.ts';
import { findSmallestPassing } from '../search.ts';
import { createKaiserWindow } from './kaiser-window.ts';
import { computeLagrangeBranch } from './lagrange.ts';
import { MAX_REMEZ_TAPS, runRemezExchange } from './remez.ts';
import { computeKaiserParameters, designWindowedTaps } from './windows.ts';

/**
 * The half-band filter made from a half-sample interpolator: its taps, halved, with exact zeros between and ½ at the
 * centre.
 */
export function expandBranchToHalfBand(branch: Float64Array): Float64Array {
  const centre = branch.length - 1;
  return tabulateFunction(2 * centre + 1, (n) => (n === centre ? 0.5 : n % 2 ? 0 : branch[n / 2] / 2));
}

/**
 * The equiripple half-band filter of 4·pairs − 1 taps, from a Remez design of its interpolating branch, or undefined if
 * that does not converge. `pairs` counts the symmetric pairs of taps that are not 0.
 */
export function designEquirippleHalfBand(pairs: number, passEdge: number): Float64Array | undefined {
  const solution = runRemezExchange(2 * pairs, [{ from: 0, to: 2 * passEdge, gain: 1, weight: () => 1 }], Infinity);
  if (solution?.optimal) return expandBranchToHalfBand(solution.coefficients);
  // On a very narrow band the least error is lost in rounding. The maximally flat (Lagrange) filter then serves as
  // well, if its own error is under −200 dB.
  const flat = expandBranchToHalfBand(computeLagrangeBranch(2 * pairs, 0.5));
  return computeMaxDeviation(flat, 0, passEdge, 1) < 1e-10 ? flat : undefined;
}

/**
 * Estimates the pairs of taps needed for `tolerance`: each pair divides the error by about cot²(π·passEdge), and the 4
 * is empirical. Eq. 97 is inaccurate for filters this short.
 */
export function estimatePairs(passEdge: number, tolerance: number): number {
  return Math.max(1, Math.ceil(Math.log(4 * tolerance) / (2 * Math.log(Math.tan(Math.PI * passEdge)))));
}

/**
 * The shortest half-band filter whose gain is within `tolerance` of 1 up to `passEdge`, and so of 0 from 0.5 −
 * `passEdge`. Undefined if none is found within the limit on length.
 */
export function findShortestHalfBand(
  passEdge: number,
  tolerance: number,
  method: 'kaiser' | 'equiripple',
): Float64Array | undefined {
  const lowPass = { passEdge, stopEdge: 0.5 - passEdge, passbandRipple: tolerance, stopbandRipple: tolerance };
  const kaiser = method === 'kaiser' && computeKaiserParameters(lowPass);
  const guess = kaiser ? kaiser.span / 4 : estimatePairs(passEdge, tolerance);
  if (guess > MAX_REMEZ_TAPS / 2) return undefined;
  return findSmallestPassing(guess, Math.min(MAX_REMEZ_TAPS >> 1, Math.ceil(2 * guess) + 2), (pairs) => {
    const h = kaiser
      ? designWindowedTaps(4 * pairs + 1, 0.25, createKaiserWindow(kaiser.beta)).slice(1, -1)
      : designEquirippleHalfBand(pairs, passEdge);
    return h && computeMaxDeviation(h, 0, passEdge, 1) <= tolerance ? h : undefined;
  });
}
