// Transposition (section III): reversing a network's signal flow turns a decimator into an interpolator, and back.

import { checkPlan, checkStageChain } from '../plan/check-plan.ts';
import type { Plan, StageFilter } from '../plan/plan.ts';
import { measurePlan } from './analysis/measure.ts';
import { chooseBlocks } from './planner/block-size.ts';

/** Swaps L and M. A filter's gain must equal its stage's L, so the taps are scaled by M / L. */
function transposeStage(stage: StageFilter): StageFilter {
  const { up, down, coefficients, curve } = stage;
  const dual = { ...stage, up: down, down: up };
  if (!curve) return { ...dual, coefficients: coefficients.map((tap) => (tap * down) / up) };
  if (curve.antiAlias) return dual;
  // This curve's time axis is in input samples, and the input is about to become the output. Restate it in samples of
  // the lower rate, which is the same rate in both directions.
  const scale = Math.max(1, down / up);
  return {
    ...dual,
    coefficients: coefficients.map((c) => c * scale),
    curve: { ...curve, density: curve.density * scale, antiAlias: true },
  };
}

/**
 * A plan's dual (section III): the same filters in reverse order, with each L/M turned into M/L.
 *
 * - It is measured again, because an interpolator turns one tone into many images, whose powers add, whereas a
 *   decimator produces one alias.
 * - It throws for a plan with a `speedRange`.
 *
 * @example
 * ```js
 * import { design, transposePlan } from 'polyphase-resampler/design';
 *
 * const up = transposePlan(design({ inputRate: 48000, outputRate: 16000 }));
 * console.log(up.inputRate, up.outputRate); // 16000 48000
 * ```
 * @group Filters and plans
 */
export function transposePlan(plan: Plan): Plan {
  const source = checkPlan(plan);
  if (source.speedRange) throw new RangeError('plan must have no speedRange to be transposed');
  const { inputRate, outputRate, stages } = source;
  const unmeasured = {
    ...source,
    inputRate: outputRate,
    outputRate: inputRate,
    stages: chooseBlocks(stages.map(transposeStage).reverse(), { inputRate: outputRate }, source.latency),
  };
  return checkStageChain({ ...unmeasured, achieved: measurePlan(unmeasured) });
}
