// Designs the pair of conversions in a round trip: from a context's rate to an inner rate, and back.

import {
  checkInteger,
  checkKeys,
  checkNumber,
  checkRate,
  checkRule,
  MAX_RATIO,
  withDefault,
} from '../common/checks.ts';
import { completePlan } from '../plan/complete-plan.ts';
import type { Plan } from '../plan/plan.ts';
import type { RoundTripPlan } from '../plan/round-trip-plan.ts';
import { computeDelayFrames, MAX_BLOCK_FRAMES } from '../plan/round-trip-plan.ts';
import type { FilterOptions } from './options.ts';
import { FIXED_SPEED_KEYS, parseDesignOptions } from './options.ts';
import { chooseBlocks } from './planner/block-size.ts';
import { isPlainPreset } from './preset/preset-plan.ts';
import { designFromSpec, pickDesignOptions, resolvePlan } from './resolve-plan.ts';
import { transposePlan } from './transpose.ts';

/** An inner rate and design options for both conversions; or an inward plan, whose transpose is the outward plan. */
export type RoundTripFilter =
  | (Omit<FilterOptions, 'speedRange'> & {
      /** The inner rate, in hertz. */
      readonly rate: number;
    })
  | {
      /**
       * A plan from the context's rate to the inner rate, instead of design options. Its transpose is the outward plan.
       */
      readonly plan: Plan;
      /** The inner rate, in hertz. Optional with a `plan`, whose `outputRate` it must equal. */
      readonly rate?: number;
    };

/**
 * The options of `designRoundTrip`.
 *
 * Give `contextRate`, and either `rate`, with any design options, or `plan`.
 *
 * @group Your own worklet
 */
export type RoundTripDesignOptions = RoundTripFilter & {
  /** The outer rate, in hertz: the context's `sampleRate`. */
  readonly contextRate: number;
  /**
   * Frames at the inner rate for each call of a `BlockProcessor`'s callback: 1 to 65536.
   *
   * Default 1. Buffering a block adds to the latency.
   */
  readonly blockFrames?: number;
  /** Pads the latency to this value, up to 10 seconds, so that different designs are time-aligned. Default 0. */
  readonly minLatency?: number;
};

export const ROUND_TRIP_FILTER_KEYS = [...FIXED_SPEED_KEYS, 'rate', 'plan'];

/**
 * Designs the plan for one direction. Longer blocks are faster but add latency, which is audible in a round trip, so
 * the plan has the shortest efficient blocks unless `maxLatency` is given.
 */
function designDirection(options: object, inputRate: number, outputRate: number): Plan {
  const spec = parseDesignOptions(pickDesignOptions(options, { inputRate, outputRate }));
  const plan = designFromSpec(isPlainPreset(spec) ? { ...spec, inRoundTrip: true } : spec);
  if (spec.maxLatency !== undefined) return plan;
  return completePlan({ ...plan, stages: chooseBlocks(plan.stages, plan, 0) });
}

/**
 * Designs a conversion to an inner rate and back, for a `BlockProcessor` in your own worklet.
 *
 * Call it on the main thread, and pass the result through `processorOptions`. Its `latency` includes both conversions
 * and the buffering of a block.
 *
 * @example
 * ```js
 * import { designRoundTrip } from 'polyphase-resampler';
 *
 * const context = new AudioContext();
 * // For a callback that takes 10 ms blocks at 16 kHz.
 * const plan = designRoundTrip({ contextRate: context.sampleRate, rate: 16000, blockFrames: 160 });
 * await context.audioWorklet.addModule('processor.js'); // The example of `BlockProcessor`, bundled.
 * const node = new AudioWorkletNode(context, 'halve', { processorOptions: { plan }, outputChannelCount: [1] });
 * node.connect(context.destination);
 * console.log(plan.latency < 0.05); // true
 * ```
 * @group Your own worklet
 */
export function designRoundTrip(options: RoundTripDesignOptions): RoundTripPlan {
  checkKeys('options', options, [...ROUND_TRIP_FILTER_KEYS, 'contextRate', 'blockFrames', 'minLatency']);
  const { plan, stages } = options as { plan?: Plan; stages?: FilterOptions['stages'] };
  const outer = checkRate('contextRate', options.contextRate);
  const blockFrames = checkInteger('blockFrames', withDefault(options.blockFrames, 1), 1, MAX_BLOCK_FRAMES);
  const latency = checkNumber('minLatency', withDefault(options.minLatency, 0), 0, 10, 'seconds');
  const given = plan === undefined ? undefined : resolvePlan(options as { plan: Plan });
  const rate = checkRate('rate', withDefault(options.rate, given?.outputRate));
  checkRule(
    'rate',
    rate,
    `within a ratio of ${MAX_RATIO} of ${outer} Hz`,
    () => Math.max(rate / outer, outer / rate) <= MAX_RATIO,
  );
  if (given && (given.inputRate !== outer || given.outputRate !== rate)) {
    throw new RangeError(
      `plan must convert the context's ${outer} Hz to ${rate} Hz; got ${given.inputRate} to ${given.outputRate} Hz`,
    );
  }
  const inward = given ?? designDirection(options, outer, rate);
  const back = { ...options, stages: Array.isArray(stages) ? stages.toReversed() : stages };
  const outward = given ? transposePlan(given) : designDirection(back, rate, outer);
  return {
    inward,
    outward,
    blockFrames,
    latency: computeDelayFrames({ inward, outward, blockFrames, latency }) / outer,
  };
}
