// The sizes of an interpolated stage: how many inputs an output reads, and how much memory the stage's tables take.
import { roundUp } from '../common/ratio.ts';
import { PARABOLA_BYTES, PIECE_BYTES } from '../kernel/offsets.ts';
import type { StageOutline } from './outline.ts';
import type { Curve } from './plan.ts';

/** The kernel's two cursors each read four inputs at a time. */
const WIDTH_MULTIPLE = 8;
/**
 * A bound on the taps that `getWidth` adds to a row by rounding: under 2 to reach whole inputs, and 7 to fill vectors.
 */
const MAX_PADDING_TAPS = 10;

/** How far an interpolated stage's impulse response extends on each side of an output. */
export class CurveExtent {
  /** In inputs, before any stretch: after the output's position, and before it. */
  readonly ahead: number;
  readonly behind: number;
  /** Whether the response is far from symmetric, as one of minimum or intermediate phase is. */
  readonly isAsymmetric: boolean;
  readonly curve: Curve;
  /** The number of cubic pieces, and the size of their table, which ends with a piece of zeros. */
  readonly pieces: number;
  readonly curveBytes: number;

  constructor({ coefficients, delay, curve }: StageOutline) {
    this.curve = curve as Curve;
    this.pieces = coefficients.length / 4;
    this.curveBytes = PIECE_BYTES * (this.pieces + 1);
    this.ahead = delay / this.curve.density;
    this.behind = (this.pieces - delay) / this.curve.density;
    this.isAsymmetric = this.behind > 1.1 * this.ahead;
  }

  /**
   * The factor by which the response is stretched in time. When the rate falls, the cutoff must fall with it to stop
   * aliases (eq. 42), so the response grows longer by the same factor.
   */
  getStretch(inputsPerOutput: number): number {
    return this.curve.antiAlias && inputsPerOutput > 1 ? inputsPerOutput : 1;
  }

  /** The maximum number of inputs that the response overlaps. */
  getReach(stretch: number): number {
    return Math.ceil(this.ahead * stretch) + Math.floor(this.behind * stretch) + 1;
  }

  /** The inputs that an output reads, which is also the taps in a row. */
  getWidth(stretch: number): number {
    return roundUp(this.getReach(stretch), WIDTH_MULTIPLE);
  }

  /**
   * The capacity of the row cache, for any stretch up to `stretch`. A stretch of s makes each row s times as long, but
   * the response is then smoother and needs only ⌈phases / s⌉ rows, so the total is nearly constant. Above s = phases
   * there is one row, which may exceed the cache; the stage then evaluates its taps directly from the curve.
   */
  getRowCacheBytes(stretch: number): number {
    const { phases } = this.curve;
    const rows = phases + Math.ceil(Math.min(stretch, phases));
    return PARABOLA_BYTES * rows * (Math.ceil(this.ahead + this.behind) + MAX_PADDING_TAPS);
  }
}
