// Plans as JSON. Users store these files, so every later release must still read them.
import { checkChoice, requireObject } from '../common/checks.ts';
import { checkPlan, PLAN_VERSIONS } from './check-plan.ts';
import type { Plan } from './plan.ts';

const FORMAT = 'polyphase-resampler/plan';

/**
 * A plan as versioned JSON, exact to the last bit, so that it can be designed at build time.
 *
 * It has `"format": "polyphase-resampler/plan"` and a `"version"`, which is 2 for a new design.
 *
 * @example
 * ```js
 * import { writeFile } from 'node:fs/promises';
 * import { design, savePlan } from 'polyphase-resampler';
 *
 * const json = savePlan(design({ inputRate: 44100, outputRate: 48000 }));
 * await writeFile('plan.json', json);
 * console.log(JSON.parse(json).version); // 2
 * ```
 * @group Filters and plans
 */
export function savePlan(plan: Plan): string {
  return JSON.stringify({ format: FORMAT, ...checkPlan(plan) }, (key, value) =>
    key === 'coefficients' ? Array.from(value) : value,
  );
}

/**
 * Reads and checks what `savePlan` wrote: the text, or the object parsed from it.
 *
 * - Every release opens the plans of all earlier ones.
 * - It throws a `TypeError` or a `RangeError` that names the invalid field.
 * - Costs are recomputed. A change to the value of a coefficient is not detected.
 *
 * @example
 * ```js
 * import { design, loadPlan, Resampler, savePlan } from 'polyphase-resampler';
 *
 * const json = savePlan(design({ inputRate: 44100, outputRate: 48000 })); // At build time, say.
 * const resampler = new Resampler({ plan: loadPlan(json) });
 * console.log(resampler.plan.outputRate); // 48000
 * ```
 * @group Filters and plans
 */
export function loadPlan(saved: string | object): Plan {
  let parsed: unknown = saved;
  try {
    if (typeof saved === 'string') parsed = JSON.parse(saved);
  } catch (cause) {
    throw new TypeError(`A saved plan must be JSON: ${(cause as Error).message}`, { cause });
  }
  const fields = requireObject('A saved plan', parsed);
  checkChoice('plan.format', fields.format, [FORMAT]);
  const reviveStage = (stage: unknown, i: number): object => {
    const { coefficients } = requireObject(`plan.stages[${i}]`, stage);
    if (!Array.isArray(coefficients) || coefficients.some((tap) => typeof tap !== 'number')) {
      throw new TypeError(`plan.stages[${i}].coefficients must be an array of numbers`);
    }
    return { ...(stage as object), coefficients: Float64Array.from(coefficients) };
  };
  const { version, stages } = fields;
  return checkPlan({
    ...fields,
    stages: PLAN_VERSIONS.includes(version) && Array.isArray(stages) ? stages.map(reviveStage) : stages,
  });
}
