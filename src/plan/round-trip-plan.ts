// The plan of a round trip: an inward and an outward conversion, and their total delay.
import { checkInteger, checkNumber, requireObject } from '../common/checks.ts';
import { checkPlan } from './check-plan.ts';
import type { Plan } from './plan.ts';

/**
 * A conversion to an inner rate and back. Plain data, so it passes through `processorOptions`.
 *
 * @group Your own worklet
 */
export interface RoundTripPlan {
  /** From the outer rate to the inner one. */
  readonly inward: Plan;
  /** From the inner rate back to the outer one. */
  readonly outward: Plan;
  /** Frames at the inner rate in each block. */
  readonly blockFrames: number;
  /** The delay in seconds, a whole number of frames at the outer rate. */
  readonly latency: number;
}

/** Chosen limits that bound a round trip's buffers: at 48 kHz, a block of 1.4 s and a delay of 44 s. */
export const MAX_BLOCK_FRAMES = 2 ** 16;
const MAX_DELAY_FRAMES = 2 ** 21;

/**
 * Returns the round trip's delay in frames of the outer rate: the minimum at which the output never underruns, or
 * `latency` seconds if that is more. It includes both conversions and the buffering of a block.
 */
export function computeDelayFrames({ inward, outward, blockFrames, latency }: RoundTripPlan): number {
  const least = inward.latency + outward.latency + (blockFrames - 1) / inward.outputRate;
  // The 1e-6 keeps a whole number of frames from being rounded up by an error in its last bit.
  const frames = Math.max(0, Math.ceil(Math.max(least, latency) * inward.inputRate - 1e-6));
  return checkInteger('The round trip’s delay in frames', frames, 0, MAX_DELAY_FRAMES);
}

export function checkRoundTrip(value: unknown): RoundTripPlan {
  const given = requireObject('plan', value);
  if (!given.inward)
    throw new TypeError('plan must be what designRoundTrip returns, with an inward and an outward plan');
  const [inward, outward] = [checkPlan(given.inward), checkPlan(given.outward)];
  if (inward.outputRate !== outward.inputRate || outward.outputRate !== inward.inputRate) {
    throw new RangeError(`plan.outward must convert ${inward.outputRate} Hz back to ${inward.inputRate} Hz`);
  }
  if (inward.speedRange || outward.speedRange)
    throw new RangeError('plan.inward and plan.outward must have no speedRange');
  const blockFrames = checkInteger('plan.blockFrames', given.blockFrames, 1, MAX_BLOCK_FRAMES);
  return { inward, outward, blockFrames, latency: checkNumber('plan.latency', given.latency, 0, Infinity) };
}
