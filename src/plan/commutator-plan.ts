/** A conversion in one stage, as the lite entry designs and runs it. Plain data, which survives `structuredClone`. */
export interface CommutatorPlan {
  readonly inputRate: number;
  readonly outputRate: number;
  /** The ratio L / M, in lowest terms. */
  readonly up: number;
  readonly down: number;
  /** The inputs that an output reads: a multiple of `DOT_STEP`, or 1 between equal rates. */
  readonly width: number;
  /** How many of those lie after the output's own instant. */
  readonly ahead: number;
  /** L, or fewer if that would be too many. Row r is for an output that lies r / rows of the way to the next input. */
  readonly rows: number;
  /** The rows, one after another, each with its oldest input's tap first. */
  readonly table: Float32Array;
}

/** The number of taps that the dot product processes per iteration. */
export const DOT_STEP = 16;
