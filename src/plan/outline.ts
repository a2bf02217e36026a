// The outline of a stage, and which inputs each of its outputs reads.
import type { StageFilter } from './plan.ts';

/** A stage with its filter's length but not its taps: enough to lay out and cost before the filter is designed. */
export interface StageOutline extends Omit<StageFilter, 'method' | 'coefficients'> {
  /** The taps, or anything with their length. */
  readonly coefficients: {
    /** The number of taps. */
    readonly length: number;
  };
}

/** The index of the newest input that output m needs: ⌊mM/L⌋ of eq. 65, offset by the filter's delay. */
export function getNewestInputIndex({ up, down, delay }: StageOutline, m: number): number {
  return Math.floor((m * down + delay) / up);
}

/** The oldest input that output m needs: the first n for which mM + delay − nL is still a tap of the filter. */
export function getOldestInputIndex({ up, down, delay, coefficients }: StageOutline, m: number): number {
  return Math.ceil((m * down + delay + 1 - coefficients.length) / up);
}

/** The maximum number of outputs in a polyphase block: one render quantum of Web Audio. */
export const MAX_BLOCK = 128;
