// An FFT stage needs a `hop`. A custom or saved stage may have none, and the planner may find no suitable one. Such a
// stage computes the same sums as a polyphase stage.
import type { StageOutline } from './outline.ts';

/**
 * An FFT block of a filter at least this long, in outputs, has four or more outputs, so a block of four adds no
 * latency.
 */
const MIN_BLOCKED_OUTPUTS = 6;
/**
 * In a longer branch, a block's float32 tails round by more than its float64 centre saves: see analysis/rounding.ts.
 */
const MAX_BLOCKED_BRANCH_TAPS = 4096;

export function isFftWithoutHop({ structure, hop }: StageOutline): boolean {
  return structure === 'fft' && hop === undefined;
}

/**
 * Returns the polyphase stage with the least rounding noise: one output at a time, or, for a precise filter that is
 * centred, blocks of four, which sum its largest terms in float64.
 */
export function toPolyphaseStage<T extends StageOutline>(stage: T): T {
  const { up, down, delay, precise } = stage;
  const taps = stage.coefficients.length;
  const isCentred = Math.abs(2 * delay - taps) <= 2;
  const suitsBlocks =
    precise && isCentred && taps >= MIN_BLOCKED_OUTPUTS * down && taps <= MAX_BLOCKED_BRANCH_TAPS * up;
  return { ...stage, structure: 'polyphase', block: suitsBlocks ? 4 : 1 };
}
