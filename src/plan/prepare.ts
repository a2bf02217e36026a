// Turns a plan into what an engine runs: finished tables and schedules in place of filters. That takes milliseconds, so
// a node does it on the main thread, and its processor has only to copy the tables into the kernel's memory.
import { ROW_NEXT } from '../kernel/offsets.ts';
import { computeLayout } from './layout.ts';
import type { StageOutline } from './outline.ts';
import type { Plan, RunnablePlan, Stage } from './plan.ts';
import type { RoundTripPlan } from './round-trip-plan.ts';
import { scheduleBlocks } from './schedule.ts';
import { createCurveTable, createFixedTable } from './tables/stage-table.ts';

/** The blocks of one period of a fixed stage, in typed arrays for fast iteration. `Layout` explains the sizes. */
export interface Schedule {
  /** The inputs in a block's window. */
  readonly width: number;
  /** The outputs in the longest block. */
  readonly blockOutputs: number;
  /** The outputs after which the blocks repeat. */
  readonly period: number;
  /** The number of initial outputs to discard: a mirrored block around output 0 starts before the stream does. */
  readonly leadingOutputs: number;
  /** For each block, the inputs by which the window then moves. */
  readonly advances: Int32Array;
  /** For each block, its outputs. */
  readonly counts: Int32Array;
  /** For each block, its row's offset in the table. */
  readonly rows: Int32Array;
}

/** A stage with a finished table in place of its taps. */
export interface PreparedStage extends StageOutline, Pick<Stage, 'inputRate' | 'latency' | 'taps'> {
  /** The bytes that its loop reads: see kernel/offsets.ts. */
  readonly table: Int32Array;
  /** Only in a fixed stage. */
  readonly schedule?: Schedule;
  /** Only in a precise interpolated stage: its curve in float64. */
  readonly cubics?: Float64Array;
}

/** Plain data, which survives `structuredClone`. */
export interface PreparedPlan extends Pick<Plan, 'inputRate' | 'outputRate' | 'latency' | 'speedRange'> {
  /** In signal order. */
  readonly stages: readonly PreparedStage[];
}

/** A round trip with both of its plans prepared. */
export interface PreparedRoundTrip extends Omit<RoundTripPlan, 'inward' | 'outward'> {
  /** From the outer rate to the inner one. */
  readonly inward: PreparedPlan;
  /** From the inner rate back to the outer one. */
  readonly outward: PreparedPlan;
}

function prepareFixedStage(stage: Stage): Pick<PreparedStage, 'table' | 'schedule'> {
  const layout = computeLayout(stage);
  const { width, blockOutputs, period, runs } = layout;
  const table = createFixedTable(stage, layout);
  const blocks = scheduleBlocks(stage, layout);
  const rows = new Int32Array(blocks.length);
  // Only a polyphase table has more than one row.
  for (let b = 1; b < rows.length; b++) rows[b] = rows[b - 1] + table[(rows[b - 1] + ROW_NEXT) >> 2];
  const advances = Int32Array.from(blocks, ({ advance }) => advance);
  const counts = Int32Array.from(blocks, ({ count }) => count);
  return { table, schedule: { width, blockOutputs, period, leadingOutputs: -runs[0].first, advances, counts, rows } };
}

function prepareStage(stage: Stage): PreparedStage {
  const { coefficients, curve, precise } = stage;
  return {
    ...stage,
    coefficients: { length: coefficients.length },
    ...(curve
      ? { table: createCurveTable(stage), cubics: precise ? coefficients : undefined }
      : prepareFixedStage(stage)),
  };
}

const preparedPlans = new WeakMap<RunnablePlan, PreparedPlan>();

/** Memoized per plan, so that the engines of one thread can share its tables. */
export function preparePlan(plan: RunnablePlan): PreparedPlan {
  let result = preparedPlans.get(plan);
  if (!result) {
    const { inputRate, outputRate, latency, speedRange, stages } = plan;
    result = {
      inputRate,
      outputRate,
      latency,
      speedRange,
      stages: stages.map(prepareStage),
    };
    preparedPlans.set(plan, result);
  }
  return result;
}

export function prepareRoundTrip(plan: RoundTripPlan): PreparedRoundTrip {
  return { ...plan, inward: preparePlan(plan.inward), outward: preparePlan(plan.outward) };
}
