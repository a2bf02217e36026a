// Equiripple low-pass filters (section IV-F): estimates of their length, the bands to hand to the Remez exchange, and
// the search for the shortest filter that meets its tolerances.

import type { LowPassSpec } from '../numerics.ts';
import { findSmallestPassing } from '../search.ts';
import { MAX_REMEZ_TAPS, runRemezExchange, type WeightedBand } from './remez.ts';

/**
 * D∞(δp, δs) of eq. 100: about the length of an equiripple low-pass filter times its transition width. The six numbers
 * are that equation's fitted a1 to a6. It assumes δs ≤ δp, so the two are swapped if need be.
 */
export function computeDInfinity(passbandRipple: number, stopbandRipple: number): number {
  const p = Math.log10(Math.max(passbandRipple, stopbandRipple));
  const s = Math.log10(Math.min(passbandRipple, stopbandRipple));
  return s * (0.005309 * p * p + 0.07114 * p - 0.4761) - 0.00266 * p * p - 0.5941 * p - 0.4278;
}

/** The even δp that needs about as many taps as a passband that is flat for most of its width. The power is a fit. */
export function computeEquivalentRipple({ passbandRipple, flat }: LowPassSpec): number {
  return flat ? passbandRipple * (flat.ripple / passbandRipple) ** 0.55 : passbandRipple;
}

/** N of eq. 97a, with the correction f(δp, δs) of eq. 101. Not rounded. */
export function estimateNumTaps(lowPass: LowPassSpec): number {
  const { passEdge, stopEdge, stopbandRipple } = lowPass;
  const passbandRipple = computeEquivalentRipple(lowPass);
  const width = stopEdge - passEdge;
  const correction = 11.012 + 0.512 * Math.abs(Math.log10(passbandRipple / stopbandRipple));
  return Math.max(1, computeDInfinity(passbandRipple, stopbandRipple) / width - correction * width + 1);
}

/** A band in which an error of `tolerance` has a weighted error of 1. */
export function createToleranceBand(from: number, to: number, gain: number, tolerance: number): WeightedBand {
  return { from, to, gain, weight: () => 1 / tolerance };
}

function createLowPassBands({ passEdge, stopEdge, passbandRipple, stopbandRipple }: LowPassSpec): WeightedBand[] {
  return [createToleranceBand(0, passEdge, 1, passbandRipple), createToleranceBand(stopEdge, 0.5, 0, stopbandRipple)];
}

/**
 * The bands of eq. 85 (Fig. 26) for a stage of integer `factor`: the passband, and a stopband around each multiple of
 * the lower rate, the first starting at `stopEdge`. The gaps between them are the φ, or "don't care", bands.
 */
export function createMultibandBands(
  { passEdge, stopEdge, passbandRipple, stopbandRipple }: LowPassSpec,
  factor: number,
): WeightedBand[] {
  const half = 1 / factor - stopEdge;
  const bands = [createToleranceBand(0, passEdge, 1, passbandRipple)];
  for (let k = 1; k <= factor / 2; k++) {
    bands.push(createToleranceBand(k / factor - half, Math.min(0.5, k / factor + half), 0, stopbandRipple));
  }
  return bands;
}

/**
 * The shortest filter of odd, or of even, length whose weighted error is at most 1. The search starts at `guess` taps
 * and gives up at about four times that. `maxGain` is as for `runRemezExchange`.
 */
export function findShortestFilter(
  bands: readonly WeightedBand[],
  maxGain: number,
  guess: number,
  odd: boolean,
): Float64Array | undefined {
  return findSmallestPassing(guess / 2, Math.min(MAX_REMEZ_TAPS >> 1, Math.ceil(2 * guess) + 32), (half) => {
    const solution = runRemezExchange(2 * half + (odd ? 1 : 0), bands, maxGain, 1);
    return solution && solution.deviation <= 1 ? solution.coefficients : undefined;
  });
}

/**
 * The passband's tolerance at a frequency. It is tightest at low frequencies and δp only at the edge, which is where it
 * decides the length. The shapes are empirical.
 */
function computePassbandTolerance({ passEdge, passbandRipple, flat, exactDc }: LowPassSpec, f: number): number {
  const x = f / passEdge;
  // A notch in the tolerance, about a lobe wide, costs no taps.
  const notch = exactDc ? Math.min(1, 0.02 + (20 * x) ** 2) : 1;
  // Growing as f² from a tenth of δp makes the filter's end taps, which are the echo, far smaller than an even ripple
  // does.
  if (!flat) return notch * passbandRipple * (0.1 + 0.9 * x * x);
  // Past the flat band it widens by equal factors. A quicker widening saves 3% of the taps, and lets the gain ripple
  // there.
  const widened = Math.max(0, (f - flat.edge) / (passEdge - flat.edge));
  return notch * flat.ripple * (passbandRipple / flat.ripple) ** widened;
}

/** The bands of a sharp stage's filter. */
export function createSharpBands(lowPass: LowPassSpec): WeightedBand[] {
  const [passband, stopband] = createLowPassBands(lowPass);
  return [{ ...passband, weight: (f) => 1 / computePassbandTolerance(lowPass, f) }, stopband];
}

/** The shortest sharp low-pass filter of odd length. */
export function designSharpLowPass(lowPass: LowPassSpec): Float64Array {
  const guess = estimateNumTaps(lowPass);
  const found = guess < MAX_REMEZ_TAPS && findShortestFilter(createSharpBands(lowPass), Infinity, guess, true);
  if (found) return found;
  const reason = guess < MAX_REMEZ_TAPS ? 'does not converge to its tolerances' : `supports at most ${MAX_REMEZ_TAPS}`;
  throw new RangeError(
    `This quality needs an equiripple filter of about ${Math.round(guess)} taps, and the Remez exchange ${reason}; ` +
      "use method 'kaiser', or a narrower passband",
  );
}
