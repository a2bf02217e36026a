// Resolves options to a plan. They are validated (options.ts), then the plan comes from the cache (plan-cache.ts), from
// a preset's precomputed route (preset/preset-plan.ts and latency-plan.ts) or from the planner (planner/planner.ts).

import { formatValue } from '../common/checks.ts';
import { checkPlan } from '../plan/check-plan.ts';
import { isCompletedPlan } from '../plan/complete-plan.ts';
import type { Plan, RunnablePlan } from '../plan/plan.ts';
import type { ConversionSpec } from './conversion-spec.ts';
import { DESIGN_KEYS, type DesignOptions, parseDesignOptions } from './options.ts';
import { cachePlan, getCachedPlan } from './plan-cache.ts';
import { searchForPlan } from './planner/planner.ts';
import { createStoredLatencyPlan } from './preset/latency-plan.ts';
import { createMeasuredPresetPlan, createUnmeasuredPresetPlan, isPlainPreset } from './preset/preset-plan.ts';

/** Designs the plan for any `spec` other than a plain preset. */
function designGeneralPlan(spec: ConversionSpec): Plan {
  return createStoredLatencyPlan(spec) ?? searchForPlan(spec);
}

/** As `design`, for options that are already validated. */
export function designFromSpec(spec: ConversionSpec): Plan {
  const cached = getCachedPlan(spec);
  if (isCompletedPlan(cached)) return cachePlan(spec, cached);
  return cachePlan(spec, (isPlainPreset(spec) && createMeasuredPresetPlan(spec)) || designGeneralPlan(spec));
}

/**
 * Designs a conversion, in double precision, and verifies the filters against the requested quality.
 *
 * - The plan is frozen, cached and shared, so never modify its coefficients.
 * - Most designs take under a second. Two kinds can take over two, so design them ahead of time and save the plan:
 *   `structure: 'polyphase'` at a ratio with large terms, such as 48000/44101, and `phase: 'intermediate'` with
 *   `optimize: 'storage'`.
 *
 * @example
 * ```js
 * import { design, resample } from 'polyphase-resampler';
 *
 * const plan = design({ inputRate: 44100, outputRate: 48000, quality: 'high' });
 * console.log(plan.achieved.attenuation > 125); // true
 * console.log(resample(new Float32Array(441), { plan }).length); // 480
 * ```
 * @group Filters and plans
 */
export function design(options: DesignOptions): Plan {
  return designFromSpec(parseDesignOptions(options));
}

/** Returns the entries of `options` that are design options and are not undefined. */
function getDesignEntries(options: object): [string, unknown][] {
  return Object.entries(options).filter(([key, value]) => DESIGN_KEYS.includes(key) && value !== undefined);
}

/** Picks the design options from a constructor's or factory's `options`. `rates` overrides their rates. */
export function pickDesignOptions(options: object, rates: Partial<DesignOptions>): DesignOptions {
  return { ...Object.fromEntries(getDesignEntries(options)), ...rates } as DesignOptions;
}

/** Checks `options.plan`, and that the other options agree with it. */
function checkPlanOptions(options: { readonly plan?: unknown }): Plan {
  const plan = checkPlan(options.plan);
  for (const [key, value] of getDesignEntries(options)) {
    if (!(key === 'inputRate' || key === 'outputRate')) {
      throw new TypeError(`plan and ${key} are mutually exclusive; give one or the other`);
    }
    if (plan[key] !== value)
      throw new RangeError(`${key} must match the plan's ${plan[key]} Hz; got ${formatValue(value)}`);
  }
  return plan;
}

/** Returns `options.plan`, validated, if it is given. Otherwise designs a plan from `options` and `rates`. */
export function resolvePlan(options: { readonly plan?: unknown }, rates: Partial<DesignOptions> = {}): Plan {
  return options.plan === undefined ? design(pickDesignOptions(options, rates)) : checkPlanOptions(options);
}

/** Validates a node's design options. Returns whether they request a plain preset, whose design cannot fail. */
export function requestsPlainPreset(options: { readonly plan?: unknown }, rates: Partial<DesignOptions>): boolean {
  return options.plan === undefined && isPlainPreset(parseDesignOptions(pickDesignOptions(options, rates)));
}

/** As `resolvePlan`, for a node. A node does not expose `achieved`, so a plain preset is not measured. */
export function resolveUnmeasuredPlan(options: object, rates: Partial<DesignOptions>): RunnablePlan {
  if ('plan' in options && options.plan !== undefined) return checkPlanOptions(options);
  const spec = parseDesignOptions(pickDesignOptions(options, rates));
  return cachePlan(
    spec,
    getCachedPlan(spec) ?? (isPlainPreset(spec) ? createUnmeasuredPresetPlan(spec) : designGeneralPlan(spec)),
  );
}
