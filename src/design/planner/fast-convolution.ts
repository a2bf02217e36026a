// Chooses whether a plan's costliest stage runs by FFT, and its `hop`. A longer hop spreads each transform over more
// outputs, but they all wait for the last one's input.

import { MAX_HOP_TERMS } from '../../plan/check-plan.ts';
import { computeStageCosts, sumCosts } from '../../plan/costs.ts';
import type { StageOutline } from '../../plan/outline.ts';
import { countOverlapRows, MIN_SEGMENT_ROWS } from '../../plan/segments.ts';
import type { ConversionSpec } from '../conversion-spec.ts';
import { computeCostsPerStage, MIN_SAVING_WITHOUT_LIMIT, PREFERRED_MAX_TABLE_BYTES } from './block-size.ts';

/** The fraction of a plan's cycles that an FFT must save to justify more latency and a less even load. Empirical. */
const MIN_SAVING = 0.05;

/**
 * Returns the stages with a hop that keeps the plan within `maxLatency`. Each larger transform must save enough.
 * Without `maxLatency`, only a stage that is already `'fft'` gets a hop, within the latency of its `estimateFftBudget`.
 */
export function chooseFftHop<T extends StageOutline>(stages: T[], spec: ConversionSpec, maxLatency?: number): T[] {
  const costs = computeCostsPerStage(stages, spec);
  const total = sumCosts(costs);
  const mayConvert = maxLatency !== undefined && spec.structure === 'auto' && spec.optimize === 'speed';
  const eligible = stages.map(({ structure, up, down }, n) => {
    const suits = up * down <= MAX_HOP_TERMS && (structure === 'fft' || (mayConvert && structure === 'polyphase'));
    return suits ? costs[n].cyclesPerSecond : 0;
  });
  const i = eligible.indexOf(Math.max(...eligible));
  if (!eligible[i]) return stages;

  const rate = stages.slice(0, i).reduce((product, { up, down }) => (product * up) / down, spec.inputRate);
  const limit = (maxLatency ?? total.latency) - (total.latency - costs[i].latency);
  const createFftStage = (hop: number): T => ({ ...stages[i], structure: 'fft', block: 1, hop });
  const computeLatency = (hop: number): number => computeStageCosts(createFftStage(hop), rate).latency;
  // Latency is linear in the hop. The last term keeps a rounding error from taking the plan over its limit.
  const fitting = 1 + Math.floor((limit - computeLatency(1)) / (computeLatency(2) - computeLatency(1)) - 1e-6);
  // If no hop fits, the shortest may still reduce the plan's latency.
  const longestHop = computeLatency(1) < costs[i].latency ? Math.max(1, fitting) : fitting;

  let best = stages[i];
  // A stage that exceeds the limit is replaced regardless of cost.
  let cycles = costs[i].latency > limit ? Infinity : costs[i].cyclesPerSecond;
  const minSaving = maxLatency === Infinity ? MIN_SAVING_WITHOUT_LIMIT : MIN_SAVING;
  const others = total.cyclesPerSecond - costs[i].cyclesPerSecond;
  for (let size = MIN_SEGMENT_ROWS, hop = 0; hop < longestHop; size *= 2) {
    hop = Math.min(size - countOverlapRows(stages[i]), longestHop);
    if (hop < 1) continue;
    const trial = computeStageCosts(createFftStage(hop), rate);
    if (trial.tableBytes > PREFERRED_MAX_TABLE_BYTES) break;
    if (cycles - trial.cyclesPerSecond > minSaving * (others + trial.cyclesPerSecond))
      [best, cycles] = [createFftStage(hop), trial.cyclesPerSecond];
  }
  return stages.map((stage, n) => (n === i ? best : stage));
}
