// The plan for a plain preset: its stages and their measured quality. Measurement dominates the time of a first design,
// because that code is not yet JIT-compiled, so the build precomputes it for the common ratios.
import { completePlan } from '../../plan/complete-plan.ts';
import { addStageCosts, sumCosts } from '../../plan/costs.ts';
import type { Achieved, Plan, RunnablePlan, StageFilter } from '../../plan/plan.ts';
import type { ConversionSpec } from '../conversion-spec.ts';
import { parseDesignOptions } from '../options.ts';
import { createVerifiedPlan } from '../planner/planner.ts';
import { designPresetStages, isNarrowSpeedRange } from './preset-stages.ts';
import { getStoredRoute } from './route.ts';

export function countTaps(stages: readonly StageFilter[]): number {
  return stages.reduce((sum, { coefficients }) => sum + coefficients.length, 0);
}

/** Rounds the figures for the build's table, in the direction that does not overstate the quality. */
export function roundAchieved({ passband, ripple, attenuation, echo = 0 }: Achieved): Required<Achieved> {
  return {
    passband: Math.floor(passband * 1e3) / 1e3,
    ripple: Math.ceil(ripple * 1e4) / 1e4,
    attenuation: Math.floor(attenuation * 10) / 10,
    echo: Math.ceil(echo * 10) / 10,
    dcGain: 1,
  };
}

/** Whether `spec` sets only the rates, a preset, and optionally a `speedRange` as narrow as live mode's. */
export function isPlainPreset(spec: ConversionSpec): boolean {
  const { inputRate, outputRate, preset, speedRange, inRoundTrip } = spec;
  const plain = { ...parseDesignOptions({ inputRate, outputRate, quality: preset, speedRange }), inRoundTrip };
  return isNarrowSpeedRange(speedRange) && JSON.stringify(spec) === JSON.stringify(plain);
}

/** Returns a plain preset's stages and costs. It skips measurement, which is slow. */
export function createUnmeasuredPresetPlan(spec: ConversionSpec): RunnablePlan {
  const stages = addStageCosts({ ...spec, stages: designPresetStages(spec) });
  return { ...spec, ...sumCosts(stages), stages };
}

/** Returns a plain preset's plan, or undefined if its stages do not meet the quality. */
export function createMeasuredPresetPlan(spec: ConversionSpec): Plan | undefined {
  const stages = designPresetStages(spec);
  const stored = getStoredRoute(spec)?.achieved;
  // If this JavaScript engine's arithmetic gives other filter lengths than the build's, the stored figures do not
  // apply.
  if (stored?.taps !== countTaps(stages)) return createVerifiedPlan({ ...spec, stages }, spec);
  return completePlan({ ...spec, stages, achieved: stored });
}
