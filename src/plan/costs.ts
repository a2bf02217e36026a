// What a stage costs in latency, work and memory.
import { CurveExtent } from './curve-extent.ts';
import { computeLayout, type Layout } from './layout.ts';
import type { StageOutline } from './outline.ts';
import type { Costs, PlanCore, Stage, StageFilter } from './plan.ts';

/** The cycles of one call to a stage, spread over the 128 inputs of a render quantum. An empirical fit. */
const ENTRY_CYCLES = 0.6;
/**
 * A larger table is read more slowly. The model adds cycles in proportion to the table's size, up to CACHE_PENALTY at
 * about the size of a processor's second-level cache. Both are empirical.
 */
const CACHE_BYTES = 512 * 1024;
const CACHE_PENALTY = 0.3;
/** An interpolated stage's cycles for each tap of a row, and for each output. An empirical fit to the SIMD kernel. */
const INTERPOLATED_TAP_CYCLES = 0.4;
const INTERPOLATED_OUTPUT_CYCLES = 16;

type StageWork = Pick<Layout, 'blockOutputs' | 'multiplies' | 'cycles' | 'tableBytes'>;

/** What a stage of fixed ratio costs when it is fed at `inputRate`, given its work for each output. */
export function computeFixedStageCosts(
  { up, down, delay, coefficients }: StageOutline,
  inputRate: number,
  work: StageWork,
): Costs {
  const { blockOutputs, multiplies, cycles, tableBytes } = work;
  const outputRate = (inputRate * up) / down;
  const slowdown = 1 + CACHE_PENALTY * Math.min(1, tableBytes / CACHE_BYTES);
  return {
    taps: coefficients.length,
    // A block's first output waits for the input of its last, and that output waits for the filter's delay.
    latency: ((blockOutputs - 1) * down + delay) / up / inputRate,
    multipliesPerSecond: multiplies * outputRate,
    cyclesPerSecond: cycles * slowdown * outputRate + ENTRY_CYCLES * inputRate,
    tableBytes,
  };
}

/** What one stage costs when it is fed at `inputRate`, and when it may be sped up to `maxSpeed`. */
export function computeStageCosts(stage: StageOutline, inputRate: number, maxSpeed = 1): Costs {
  if (stage.structure !== 'interpolated') return computeFixedStageCosts(stage, inputRate, computeLayout(stage));
  const { up, down } = stage;
  const outputRate = (inputRate * up) / down;
  const extent = new CurveExtent(stage);
  const stretch = extent.getStretch(down / up);
  const taps = Math.ceil((extent.ahead + extent.behind) * stretch);
  const cycles = INTERPOLATED_TAP_CYCLES * extent.getWidth(stretch) + INTERPOLATED_OUTPUT_CYCLES;
  return {
    taps,
    latency: Math.ceil(extent.ahead * stretch) / inputRate,
    // Two multiplications evaluate a tap's parabola, and one applies the tap.
    multipliesPerSecond: 3 * taps * outputRate,
    cyclesPerSecond: cycles * outputRate + ENTRY_CYCLES * inputRate,
    tableBytes: extent.curveBytes + extent.getRowCacheBytes(extent.getStretch((maxSpeed * down) / up)),
  };
}

export function sumCosts(parts: readonly Costs[]): Costs {
  const sumField = (key: keyof Costs): number => parts.reduce((total, part) => total + part[key], 0);
  return {
    taps: sumField('taps'),
    latency: sumField('latency'),
    multipliesPerSecond: sumField('multipliesPerSecond'),
    cyclesPerSecond: sumField('cyclesPerSecond'),
    tableBytes: sumField('tableBytes'),
  };
}

/** Gives each stage its rates and costs. */
export function addStageCosts(core: Omit<PlanCore, 'achieved'>): Stage[] {
  const { inputRate, outputRate, speedRange } = core;
  let rate = inputRate;
  return core.stages.map((filter: StageFilter, i): Stage => {
    const { up, down, structure, method, coefficients, delay, block, precise, hop, curve } = filter;
    const from = rate;
    rate = i === core.stages.length - 1 ? outputRate : (rate * up) / down;
    return Object.freeze({
      up,
      down,
      structure,
      method,
      inputRate: from,
      outputRate: rate,
      ...computeStageCosts(filter, from, speedRange?.[1]),
      delay,
      block,
      precise,
      coefficients,
      ...(hop && { hop }),
      ...(curve && { curve: Object.freeze({ ...curve }) }),
    });
  });
}
