// Window designs (section IV-E): the ideal low-pass response, a sinc, cut to length by a window. Also the Kaiser filter
// that stretches a low-rate prototype to continuous time.

import { type LowPassSpec, sinc, tabulateFunction, toAttenuationDb } from '../numerics.ts';
import { type ContinuousFilter, fitContinuous, interpolateTaps } from './continuous.ts';
import { computeBesselI0, createKaiserWindow, type WindowFunction } from './kaiser-window.ts';

/** Eq. 96, with a gain of 1. `cutoff`, in cycles per sample, is where the gain is ½. */
export function designWindowedTaps(numTaps: number, cutoff: number, window: WindowFunction): Float64Array {
  const centre = (numTaps - 1) / 2;
  return tabulateFunction(
    numTaps,
    (n) => 2 * cutoff * sinc(2 * cutoff * (n - centre)) * window((n - centre) / (centre || 1)),
  );
}

/**
 * Eq. 96 in continuous time, `span` samples long. By default no piece is longer than a sample or a lobe of the sinc.
 */
export function designWindowedContinuous(
  span: number,
  cutoff: number,
  window: WindowFunction,
  pieces?: number,
): ContinuousFilter {
  const count = pieces ?? Math.ceil(span * Math.max(1, 2 * cutoff));
  const evaluateResponse = (x: number): number => 2 * cutoff * sinc(cutoff * span * x) * window(x);
  return fitContinuous(
    (u) => tabulateFunction(count, (piece) => evaluateResponse((2 * (piece + u)) / count - 1)),
    count / span,
  );
}

/** Intervals in the table of a Kaiser filter's transition band. They place a band's edge to 0.5% of the half-width. */
const EDGE_POINTS = 200;

/**
 * A Kaiser filter's gain from its cutoff, where it is ½, out to its first overshoot below 0. That is ½ less the
 * integral of the window's transform, here by Simpson's rule. The gains are `spacing` / span cycles per sample apart.
 */
function computeKaiserEdge(beta: number): { gains: Float64Array; spacing: number } {
  const spacing = Math.hypot(beta, Math.PI) / EDGE_POINTS;
  const evaluateTransform = (i: number): number => {
    const square = beta * beta - (i * spacing) ** 2;
    const root = Math.sqrt(Math.abs(square)) || 1e-9;
    return (square > 0 ? Math.sinh(root) : Math.sin(root)) / root;
  };
  const scale = spacing / (6 * Math.PI * computeBesselI0(beta));
  const gains = new Float64Array(EDGE_POINTS + 1).fill(0.5);
  for (let i = 0; i < EDGE_POINTS; i++) {
    gains[i + 1] =
      gains[i] - scale * (evaluateTransform(i) + 4 * evaluateTransform(i + 0.5) + evaluateTransform(i + 1));
  }
  return { gains, spacing: spacing / Math.PI };
}

/**
 * The shortest Kaiser design for a specification. Kaiser's formulas miss by a few dB at high attenuation, and give both
 * bands the tighter tolerance. So β is corrected against the computed edge, and each band starts at the distance from
 * the cutoff where its own tolerance is met.
 */
export function computeKaiserParameters({ passEdge, stopEdge, passbandRipple, stopbandRipple, flat }: LowPassSpec): {
  beta: number;
  span: number;
  cutoff: number;
} {
  // The edge at −cutoff adds its own ripple, the more so the wider the transition. So this edge gets only a share of
  // each tolerance, by an empirical formula.
  const share = 1 / (1.05 + (stopEdge - passEdge) / (stopEdge + passEdge));
  const attenuation = toAttenuationDb(share * Math.min(flat?.ripple ?? passbandRipple, stopbandRipple));
  // Start from Kaiser's formula for β. By the same formula, a unit of β is worth 1 / 0.1102, about 9, dB.
  let beta = Math.max(0, 0.1102 * (attenuation - 8.7));
  for (let round = 0; round < 3; round++) {
    beta = Math.max(0, beta + (attenuation - toAttenuationDb(-computeKaiserEdge(beta).gains[EDGE_POINTS])) / 9);
  }
  const { gains, spacing } = computeKaiserEdge(beta);
  const findDistance = (gain: number): number => spacing * gains.findIndex((value) => value <= gain);
  const inner = findDistance(share * passbandRipple);
  const outer = findDistance(share * stopbandRipple);
  const span = (inner + outer) / (stopEdge - passEdge);
  const flatSpan = flat ? (findDistance(share * flat.ripple) + outer) / (stopEdge - flat.edge) : 0;
  if (flatSpan > span) return { beta, span: flatSpan, cutoff: stopEdge - outer / flatSpan };
  return { beta, span, cutoff: passEdge + inner / span };
}

/**
 * The shortest Kaiser design in continuous time, or one `span` samples long. With `wholeSamples`, each piece is a
 * sample.
 */
export function designKaiserContinuous(lowPass: LowPassSpec, wholeSamples?: boolean, span?: number): ContinuousFilter {
  const { beta, cutoff, span: needed } = computeKaiserParameters(lowPass);
  const whole = wholeSamples ? Math.ceil(needed) : undefined;
  return designWindowedContinuous(span ?? whole ?? needed, cutoff, createKaiserWindow(beta), whole);
}

/**
 * The specification of the filter that stretches a prototype: keep the prototype's passband, and remove the images of
 * all that it passes, which start at 1 − stopEdge. It may add a fiftieth of δp and half of δs, both empirical shares.
 */
export function getStretchFilterSpec({
  passEdge,
  stopEdge,
  passbandRipple,
  stopbandRipple,
  flat,
}: LowPassSpec): LowPassSpec {
  // A flat band gets a twentieth of its own tolerance. Beyond it this filter rolls off far more gently than the
  // prototype.
  const passband = flat
    ? { passEdge: flat.edge, passbandRipple: flat.ripple / 20 }
    : { passEdge, passbandRipple: passbandRipple / 50 };
  return { ...passband, stopEdge: 1 - stopEdge, stopbandRipple: stopbandRipple / 2 };
}

/**
 * Makes a low-rate prototype continuous, by interpolating it with a short Kaiser filter. So a design of a few hundred
 * taps serves a ratio such as 160/147. The prototype has `rate` taps in each sample, and meets `lowPass` at its own
 * rate.
 */
export function stretchTaps(
  prototype: Float64Array,
  delay: number,
  rate: number,
  lowPass: LowPassSpec,
): ContinuousFilter {
  const { beta, span, cutoff } = computeKaiserParameters(getStretchFilterSpec(lowPass));
  const pieces = Math.ceil(span);
  return interpolateTaps(
    prototype,
    delay,
    rate,
    designWindowedContinuous(pieces, cutoff, createKaiserWindow(beta), pieces),
  );
}

/** Generalised: `alpha` is 0.54 for Hamming's own window, 0.5 for Hann's, and 1 for the rectangle. */
export function createHammingWindow(alpha: number): WindowFunction {
  return (x) => alpha + (1 - alpha) * Math.cos(Math.PI * x);
}
