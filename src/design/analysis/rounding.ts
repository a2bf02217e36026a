// The errors that float32 arithmetic adds to those of a plan's filters. The figures are upper bounds on what full-scale
// tones measure on the SIMD kernel, which rounds more than the JavaScript one; `npm run sweep` verifies them.

import { CurveExtent } from '../../plan/curve-extent.ts';
import type { StageOutline } from '../../plan/outline.ts';
import type { Achieved, PlanCore } from '../../plan/plan.ts';
import { countSegmentRows } from '../../plan/segments.ts';
import { computeSteps, type UnmeasuredPlan } from './worst-case-speeds.ts';

/** The maximum attenuation, in dB, that is guaranteed for float32 output. */
const FLOAT32_FLOOR = 140;

/** measure.ts takes 8 points a lobe, which can miss an alias's peak by cos(π/16): just under this many dB. */
const GRID_ALLOWANCE = 0.2;
/** The factor by which its estimate of a peak of ripple can be low. Empirical. */
const PEAK_ALLOWANCE = 1.002;

/** Noise is counted in this power, relative to the tone's: a float32 step of 2⁻²⁴, squared, which is −144.5 dB. */
const NOISE_UNIT = 2 ** -48;
/** The noise of rounding a full-scale tone to float32 once, as the input is and as every stage's output is. */
const NOISE_PER_ROUNDING = 0.14;
/** The maximum change in a filter's response, at any frequency and at equal rates, from rounding all of its taps. */
const TAP_ERROR = 3.5e-8;

/** Estimated lengths are enough to model rounding. */
type PlanOutline = Pick<PlanCore, 'speedRange' | 'band'> & { readonly stages: readonly StageOutline[] };

interface RoundingErrors {
  /** The power of the noise from sums and products, in `NOISE_UNIT`s. */
  readonly noise: number;
  /** How far rounded taps can move the amplitude of an alias or image, and that of the tone. */
  readonly aliasError: number;
  readonly gainError: number;
}

/**
 * Each float32 operation on a large value adds about `NOISE_PER_ROUNDING`, so a stage's noise depends on how many of
 * those its structure makes before it turns to float64. `step` is the inputs from one output to the next.
 */
function estimateStageRounding(stage: StageOutline, step: number): RoundingErrors {
  const { structure, coefficients, up, delay, block, precise } = stage;
  // A decimator has more taps and smaller ones, whose errors partly cancel.
  const thinning = 0.25 + 0.75 / Math.max(1, step);
  const tapError = TAP_ERROR / Math.sqrt(Math.max(1, step));
  const createErrors = (noise: number, error = tapError): RoundingErrors => ({
    noise,
    aliasError: error,
    gainError: error,
  });
  if (structure === 'interpolated') {
    const { ahead, behind, isAsymmetric } = new CurveExtent(stage);
    const noise = isAsymmetric ? (precise ? 1.7 : 6) : ahead + behind < 48 ? 1.3 : 1.6;
    // Taps are rounded anew for each output, which is mostly noise. Their common scale is rounded too.
    return { noise: thinning * noise, aliasError: 0.4 * tapError, gainError: 2 * TAP_ERROR };
  }
  if (stage.hop && !precise) {
    // Each level of a float32 transform rounds every value, there and back. Rounded twiddle factors also move the gain.
    const levels = Math.log2(countSegmentRows(stage, stage.hop));
    return { noise: 3 + 0.9 * levels, aliasError: TAP_ERROR, gainError: 4 * TAP_ERROR };
  }
  if (structure === 'fft' || (structure === 'symmetric' && up > 1)) return createErrors(0.1, 0);
  if (structure === 'symmetric') return createErrors(0.5 * thinning);
  // Most of a half-band filter's response lies in one pair of equal taps, whose errors add.
  if (structure === 'half-band') return createErrors(up > 1 ? 1 : 0.6, TAP_ERROR);
  const taps = coefficients.length / up;
  if (block < 4) return createErrors(thinning * (taps < 48 ? 0.6 : 1));
  // Blocks total in float32, all but a precise stage's central taps. A response that is not symmetric has longer tails.
  const offCentre = Math.abs(2 * delay - coefficients.length) > 2;
  const tails = (offCentre ? 0.05 : 0.014) * Math.sqrt(taps);
  return precise ? createErrors(tails, 0.2 * tapError) : createErrors(1.4 + tails);
}

/** The rounding in a plan's output, at the slowest speed, where it is greatest, if the gain peaks at `ripple` dB. */
function estimatePlanRounding(plan: PlanOutline, ripple: number): RoundingErrors {
  const steps = computeSteps(plan, plan.speedRange?.[0] ?? 1);
  const decimating = steps.reduce((product, step) => product * step, 1) > 1;
  let [noise, aliasError, gainError] = [NOISE_PER_ROUNDING, 0, TAP_ERROR / 2];
  for (const [i, stage] of plan.stages.entries()) {
    const own = estimateStageRounding(stage, steps[i]);
    // A decimator removes the noise outside its band.
    if (decimating) noise /= Math.max(1, steps[i]);
    // A band-pass filter has twice as many large taps.
    noise += NOISE_PER_ROUNDING + (plan.band ? 2 : 1) * own.noise;
    // An alias comes from one stage. The gain's errors come from all, and are independent.
    aliasError = Math.max(aliasError, own.aliasError);
    gainError = Math.hypot(gainError, own.gainError);
  }
  // Past full scale, float32's steps double.
  return { noise: noise * Math.min(4, 10 ** (ripple / 5)), aliasError, gainError };
}

/** Returns the quality of a plan's float32 output, given that of its `filters` in exact arithmetic. */
export function addRoundingErrors(plan: UnmeasuredPlan, filters: Required<Achieved>): Required<Achieved> {
  if (plan.stages.length === 0) return filters;
  const { noise, aliasError, gainError } = estimatePlanRounding(plan, filters.ripple);
  const alias = 10 ** ((GRID_ALLOWANCE - filters.attenuation) / 20);
  return {
    ...filters,
    ripple: PEAK_ALLOWANCE * filters.ripple + 20 * Math.log10(1 + 2 * gainError),
    // The power of `aliasError` itself is a part of the noise.
    attenuation: -10 * Math.log10(alias * (alias + 2 * aliasError) + NOISE_UNIT * noise),
    echo: 20 * Math.log10(PEAK_ALLOWANCE * 10 ** (filters.echo / 20) + gainError / 2),
  };
}

/**
 * Returns the attenuation, in dB, that a plan's filters need for its output to reach the lesser of `attenuation` and
 * `FLOAT32_FLOOR`. It is `Infinity` if rounding noise alone exceeds that.
 */
export function computeAttenuationBeforeRounding(plan: PlanOutline, attenuation: number, ripple = 0): number {
  const { noise, aliasError } = estimatePlanRounding(plan, ripple);
  const aliasPowerBudget = 10 ** (-Math.min(attenuation, FLOAT32_FLOOR) / 10) - NOISE_UNIT * noise;
  return aliasPowerBudget > 0
    ? GRID_ALLOWANCE - 20 * Math.log10(Math.sqrt(aliasPowerBudget + aliasError ** 2) - aliasError)
    : Infinity;
}
