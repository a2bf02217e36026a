// Chooses each polyphase stage's `block`: how many outputs it computes at once. In a longer block, pairs of outputs
// share multiplications (plan/mirroring.ts), but the first output has to wait for the last one's input.

import { computeStageCosts } from '../../plan/costs.ts';
import { isFftWithoutHop } from '../../plan/fft-without-hop.ts';
import { MAX_BLOCK, type StageOutline } from '../../plan/outline.ts';
import type { Costs, PlanCore } from '../../plan/plan.ts';
import { estimateFftBudget } from './fft-budget.ts';

/** The planner prefers plans whose kernel tables are at most this size. A chosen budget. */
export const PREFERRED_MAX_TABLE_BYTES = 1.5 * 2 ** 20;
/**
 * Without `maxLatency`, blocks may raise a plan's latency to this multiple of its filters' delay. Empirical: it
 * approximates the presets' latency limits, and gives a similar bound to custom qualities, which have no limit.
 */
const MAX_LATENCY_FACTOR = 1.9;
/** The share of a plan's cycles that a longer block must save to be worth its added latency. Empirical. */
const MIN_SAVING = 0.015;
/** The minimum saving of a block or a transform with `maxLatency: Infinity`, where latency has no cost. Empirical. */
export const MIN_SAVING_WITHOUT_LIMIT = 0.003;

/**
 * The block lengths worth trying: 7, 8, 15, 16 and so on. The kernel computes the first half of a mirrored block,
 * middle included, four outputs at a time, so nothing is wasted when ⌈length / 2⌉ is a multiple of 4.
 */
const LONG_BLOCKS = Array.from({ length: MAX_BLOCK / 4 }, (_, i) => 8 * (i >> 1) + 7 + (i & 1));

type CostOptions = Pick<PlanCore, 'inputRate' | 'speedRange'> & { readonly maxLatency?: number };

/** The costs of each stage, at the rate that the stages before it produce. */
export function computeCostsPerStage(stages: readonly StageOutline[], { inputRate, speedRange }: CostOptions): Costs[] {
  return stages.map((stage) => {
    const costs = isFftWithoutHop(stage)
      ? estimateFftBudget(stage, inputRate)
      : computeStageCosts(stage, inputRate, speedRange?.[1]);
    inputRate *= stage.up / stage.down;
    return costs;
  });
}

/**
 * Returns the stages with their `block` set. Each polyphase stage first gets a block of 4, if that saves enough, and is
 * within any `maxLatency`, since that adds little delay. Then, costliest stage first, blocks grow while they save
 * cycles and the plan's latency stays within `latency` seconds. A filter whose time zero is near its start was chosen
 * for its short delay, and keeps a block of 1. So does any precise filter that is not centred, since blocks sum only
 * the taps near time zero in float64.
 */
export function chooseBlocks<T extends StageOutline>(given: readonly T[], input: CostOptions, latency: number): T[] {
  const stages = given.map((stage) => ({ ...stage, block: 1 }));
  const costs = computeCostsPerStage(stages, input);
  const sumCost = (key: keyof Costs): number => costs.reduce((sum, stage) => sum + stage[key], 0);
  const limit = Math.min(latency, input.maxLatency ?? MAX_LATENCY_FACTOR * sumCost('latency'));
  const minSaving = input.maxLatency === Infinity ? MIN_SAVING_WITHOUT_LIMIT : MIN_SAVING;
  let rate = input.inputRate;
  const choices = stages.flatMap(({ up, down, structure, delay, coefficients, precise }, i) => {
    const stageRate = rate;
    rate *= up / down;
    const centred = 2 * delay + 2 >= coefficients.length;
    return structure === 'polyphase' && (centred || (8 * delay >= coefficients.length && !precise))
      ? [{ i, stageRate }]
      : [];
  });
  choices.sort((a, b) => costs[b.i].cyclesPerSecond - costs[a.i].cyclesPerSecond);

  /**
   * Sets stage i's `block` if it saves at least `minSaving`. Returns false if the plan's latency would exceed
   * `maxLatency`.
   */
  const tryBlock = (i: number, stageRate: number, block: number, maxLatency: number): boolean => {
    const stage = { ...stages[i], block };
    const trial = computeStageCosts(stage, stageRate);
    if (sumCost('latency') - costs[i].latency + trial.latency > maxLatency) return false;
    const saving = (costs[i].cyclesPerSecond - trial.cyclesPerSecond) / sumCost('cyclesPerSecond');
    if (saving > minSaving && trial.tableBytes <= PREFERRED_MAX_TABLE_BYTES) [stages[i], costs[i]] = [stage, trial];
    return true;
  };
  for (const { i, stageRate } of choices) tryBlock(i, stageRate, 4, input.maxLatency ?? Infinity);
  for (const { i, stageRate } of choices) LONG_BLOCKS.every((block) => tryBlock(i, stageRate, block, limit));
  return stages;
}
