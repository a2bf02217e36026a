// Creates the frozen plan that the public API returns.
import { addStageCosts, sumCosts } from './costs.ts';
import type { Achieved, Plan, PlanCore } from './plan.ts';

/** The plans that `completePlan` has created. They need no validation when a caller passes them back. */
const completedPlans = new WeakSet<object>();

/** Whether `value` was created by `completePlan`, and none of its coefficient buffers is detached. */
export function isCompletedPlan(value: unknown): value is Plan {
  return (
    completedPlans.has(value as object) && (value as Plan).stages.every(({ coefficients }) => coefficients.length > 0)
  );
}

function freezeQuality({ passband, attenuation, ripple, echo, dcGain }: Achieved): Achieved {
  return Object.freeze({ passband, attenuation, ripple, ...(echo !== undefined && { echo, dcGain }) });
}

/** Adds the rates and costs that follow from a plan's filters. The result is frozen, since plans are shared. */
export function completePlan(core: PlanCore): Plan {
  const { inputRate, outputRate, quality, phase, aliasing, band, speedRange, achieved } = core;
  const stages = addStageCosts(core);
  const plan = Object.freeze({
    // A plan that was loaded as version 1 stays version 1, since only the design code can measure `echo` and `dcGain`.
    version: achieved.echo === undefined ? (1 as const) : (2 as const),
    inputRate,
    outputRate,
    quality: freezeQuality(quality),
    phase,
    aliasing,
    band,
    ...(speedRange && { speedRange }),
    ...sumCosts(stages),
    achieved: freezeQuality(achieved),
    stages: Object.freeze(stages),
  });
  completedPlans.add(plan);
  return plan;
}
