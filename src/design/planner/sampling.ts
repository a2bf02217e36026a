// The last steps in making a stage's filter, which presets share with the planner: from a low-pass response to the
// taps, or the curve, that the engine reads.
import type { Curve, StageFilter, Structure } from '../../plan/plan.ts';
import { type CascadeStage, type ConversionSpec, getFlatPreset, isPolynomial } from '../conversion-spec.ts';
import { type ContinuousFilter, sampleContinuous, toCubics } from '../filters/continuous.ts';
import type { LowPassSpec } from '../numerics.ts';
import { equalizeBranchSums } from './dc-gain.ts';

/** The error allowed in a curve when `tapsPerPhase` leaves the attenuation open: about 2⁻²⁵, float32's own rounding. */
const FINEST_CURVE_ERROR = 3e-8;

/**
 * A stretched filter ends in tiny taps. Dropping them may raise its stopband by this share of δs: 0.34 dB. Empirical.
 */
const TRIM_SHARE = 0.04;

/**
 * Interpolating a unit sinusoid of ω radians a sample at Chebyshev nodes, over a piece h samples wide, errs by at most
 * (ωh)⁴ / 3072 with a cubic and (ωh)³ / 192 with a parabola. Solving for h with these smaller divisors holds the
 * cubics to a quarter of the tolerance (768 / 3072), and the parabolas to about the other three quarters (150 / 192).
 */
const CUBIC_ERROR_DIVISOR = 768;
const PARABOLA_ERROR_DIVISOR = 150;

/** Images under this δs cannot move a preset's DC gain by the 1e-6 that it is allowed. */
const NEGLIGIBLE_IMAGE_GAIN = 5e-7;

export type DesignedFilter = Pick<StageFilter, 'method' | 'coefficients' | 'delay' | 'curve'>;

/**
 * The fastest structure for a stage. In an interpolator no later stage filters out a stage's rounding noise, so that of
 * several half-band stages would add up. A precise plan runs them as polyphase stages, which sum their largest terms in
 * float64.
 */
export function getDefaultStructure({ interpolated, halfBand, up }: CascadeStage, precise: boolean): Structure {
  if (interpolated) return 'interpolated';
  return halfBand && !(precise && up > 1) ? 'half-band' : 'polyphase';
}

/**
 * How many cubic pieces (`density`) and rows of parabolas (`phases`) an interpolated stage needs in each sample, for
 * the error of interpolating its taps to stay under δs, and under an eighth of δp (an empirical share).
 */
export function computeCurve(spec: ConversionSpec, stage: CascadeStage, lowPass: LowPassSpec): Curve {
  const { passEdge, stopEdge } = lowPass;
  const tolerance = spec.tapsPerPhase
    ? FINEST_CURVE_ERROR
    : Math.min(lowPass.stopbandRipple, lowPass.passbandRipple / 8, (lowPass.flat?.ripple ?? 1) / 2);
  // The filter's cutoff in radians a sample, and at least the Nyquist frequency.
  const omega = Math.PI * Math.max(1, passEdge + stopEdge);
  return {
    density: omega / (CUBIC_ERROR_DIVISOR * tolerance) ** (1 / 4),
    phases: 2 * Math.ceil(omega / (PARABOLA_ERROR_DIVISOR * tolerance) ** (1 / 3) / 2),
    antiAlias: !isPolynomial(spec.method) && (stage.sharp || !spec.speedRange),
  };
}

/**
 * The stage's taps in each sample of its continuous filter: an input sample for a polynomial, else a lower-rate sample.
 */
export function getTapsPerSample({ method }: ConversionSpec, { up, down }: CascadeStage): number {
  return isPolynomial(method) ? up : Math.max(up, down);
}

/** A half-band filter's specification, at the stage's higher rate: δp = δs (eq. 102), and mirrored edges (eq. 103). */
export function getHalfBandSpec({ stopEdge, passbandRipple, stopbandRipple, flat }: LowPassSpec): LowPassSpec {
  const tolerance = Math.min(flat?.ripple ?? passbandRipple, stopbandRipple);
  return { passEdge: 0.5 - stopEdge / 2, stopEdge: stopEdge / 2, passbandRipple: tolerance, stopbandRipple: tolerance };
}

/** A symmetric filter scaled to `gain`, with time zero at its middle tap. */
export function createCentredFilter(method: string, taps: Float64Array, gain: number): DesignedFilter {
  return { method, coefficients: taps.map((tap) => tap * gain), delay: (taps.length - 1) / 2 };
}

/**
 * Counts the taps that can be removed from each end of a symmetric filter, such that their magnitudes at both ends sum
 * to at most `maxSum`.
 */
function countNegligibleTaps(taps: Float64Array, maxSum: number): number {
  let count = 0;
  for (let sum = 2 * Math.abs(taps[0]); sum <= maxSum; sum += 2 * Math.abs(taps[count])) count++;
  return count;
}

/** Whether a stage's branches must be given equal sums, to keep a preset's DC gain at every speed. */
export function needsEqualBranchSums(spec: ConversionSpec, stage: CascadeStage, lowPass: LowPassSpec): boolean {
  return (
    Boolean(stage.interpolated && spec.speedRange && getFlatPreset(spec)) &&
    lowPass.stopbandRipple > NEGLIGIBLE_IMAGE_GAIN
  );
}

/**
 * Samples a response at a stage's rate, or cuts it into an interpolated stage's cubics. `shouldTrim` drops negligible
 * end taps.
 */
export function sampleStageFilter(
  spec: ConversionSpec,
  stage: CascadeStage,
  lowPass: LowPassSpec,
  method: string,
  filter: ContinuousFilter,
  shouldTrim = false,
): DesignedFilter {
  if (!stage.interpolated) {
    const { coefficients, delay } = sampleContinuous(filter, getTapsPerSample(spec, stage), stage.up);
    const cut = shouldTrim ? countNegligibleTaps(coefficients, TRIM_SHARE * lowPass.stopbandRipple * stage.up) : 0;
    return { method, coefficients: coefficients.slice(cut, coefficients.length - cut), delay: delay - cut };
  }
  const curve = computeCurve(spec, stage, lowPass);
  const parts = Math.ceil(curve.density / filter.density);
  const density = filter.density * parts;
  const cubics = toCubics(filter, parts);
  const shouldEqualize = needsEqualBranchSums(spec, stage, lowPass) && Number.isInteger(density);
  return {
    method,
    coefficients: shouldEqualize ? equalizeBranchSums(cubics, density) : cubics,
    delay: filter.delay * parts,
    curve: { ...curve, density },
  };
}
