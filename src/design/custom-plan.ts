// Plans from filters that the caller designed. The planner only chooses block lengths, and measures the result.

import { checkChoice, checkKeys, checkRates, formatValue, withDefault } from '../common/checks.ts';
import { checkStage, checkStageChain, MAX_STAGES } from '../plan/check-plan.ts';
import type { Plan, Structure } from '../plan/plan.ts';
import { MAX_BRANCH_TAPS, MAX_BRANCHES, measurePlan } from './analysis/measure.ts';
import { isPrecise } from './conversion-spec.ts';
import { parseQuality, type Quality } from './options.ts';
import { chooseBlocks } from './planner/block-size.ts';

/**
 * One stage of your own.
 *
 * @group Filters and plans
 */
export interface CustomStage {
  /** The paper's L. The rate changes by `up / down`, which must be in lowest terms. Default 1. */
  readonly up?: number;
  /** The paper's M. Default 1. */
  readonly down?: number;
  /** The impulse response at `up` times the input rate, with a passband gain of `up`. */
  readonly coefficients: Float64Array;
  /** The index of the tap that is aligned with the output sample's time. Default: the middle tap. */
  readonly delay?: number;
  /** Default `'polyphase'`, which is also how `'fft'` is run. */
  readonly structure?: Exclude<Structure, 'interpolated'>;
}

/**
 * The options of `customPlan`.
 *
 * @group Filters and plans
 */
export interface CustomPlanOptions {
  /** The input's sample rate, in hertz. */
  readonly inputRate: number;
  /** The output's sample rate, in hertz. */
  readonly outputRate: number;
  /** Up to 16, in signal order. The product of their ratios must equal `outputRate / inputRate`. */
  readonly stages: readonly CustomStage[];
  /** What `plan.achieved` is measured against; the filters need not meet it. Default `'high'`. */
  readonly quality?: Quality;
  /** With `'transition'`, aliases that land above the passband are not counted. Default `'none'`. */
  readonly aliasing?: 'none' | 'transition';
}

/** Validates `options`, and returns their plan with a placeholder for `achieved`. */
export function createUnmeasuredCustomPlan(options: CustomPlanOptions): Plan {
  checkKeys('options', options, ['inputRate', 'outputRate', 'stages', 'quality', 'aliasing']);
  const [inputRate, outputRate] = checkRates(options);
  const { quality } = parseQuality(withDefault(options.quality, 'high'));
  const aliasing = checkChoice('aliasing', withDefault(options.aliasing, 'none'), ['none', 'transition']);
  if (!Array.isArray(options.stages) || options.stages.length > MAX_STAGES) {
    throw new TypeError(`stages must be an array of at most ${MAX_STAGES} stages; got ${formatValue(options.stages)}`);
  }
  const stages = Array.from(options.stages, (stage: CustomStage, i) => {
    checkKeys(`stages[${i}]`, stage, ['up', 'down', 'coefficients', 'delay', 'structure']);
    const { up = 1, down = 1, coefficients, delay = (coefficients?.length - 1) >> 1, structure = 'polyphase' } = stage;
    checkChoice(`stages[${i}].structure`, structure, ['polyphase', 'symmetric', 'half-band', 'fft']);
    const checked = checkStage(`stages[${i}]`, {
      up,
      down,
      coefficients,
      delay,
      structure,
      block: 1,
      precise: isPrecise(quality),
      method: 'custom',
    });
    return { ...checked, coefficients: coefficients.slice() };
  });
  // A filter whose time zero lies in its first quarter is taken to be of minimum phase.
  const phase = stages.some(({ delay, coefficients }) => 4 * delay < coefficients.length - 1) ? 'minimum' : 'linear';
  const unmeasured = checkStageChain({
    inputRate,
    outputRate,
    stages,
    quality,
    aliasing,
    phase,
    band: 0,
    achieved: quality,
  });
  if (stages.some(({ up, coefficients }) => coefficients.length / up > MAX_BRANCH_TAPS || up > MAX_BRANCHES)) {
    throw new RangeError(
      `stages must have at most ${MAX_BRANCHES} phases, of at most ${MAX_BRANCH_TAPS} taps, to be measured`,
    );
  }
  return unmeasured;
}

/**
 * Makes a plan from your own filters, for `Resampler` and the nodes to run, and measures it.
 *
 * @example
 * ```js
 * import { customPlan, kaiserLowPass } from 'polyphase-resampler/design';
 *
 * const coefficients = kaiserLowPass({ passband: 0.14, stopband: 1 / 6, attenuation: 90 });
 * const plan = customPlan({ inputRate: 48000, outputRate: 16000, stages: [{ down: 3, coefficients }] });
 * console.log(plan.achieved.attenuation > 90); // true
 * ```
 * @group Filters and plans
 */
export function customPlan(options: CustomPlanOptions): Plan {
  const checked = createUnmeasuredCustomPlan(options);
  // A stage with structure 'fft' already has its `block`.
  const stages = chooseBlocks(checked.stages, checked, 0).map((stage, i) =>
    options.stages[i].structure === 'fft' ? checked.stages[i] : stage,
  );
  const unmeasured = { ...checked, stages };
  return checkStageChain({ ...unmeasured, achieved: measurePlan(unmeasured) });
}
