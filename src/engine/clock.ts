// The commutator of an interpolated stage: a phase accumulator whose speed can change.
import { FLOAT_FIELD } from '../common/ratio.ts';
import type { CurveExtent } from '../plan/curve-extent.ts';

/** The maximum relative correction of a live stream's speed, ±, for the sender's clock drift: under 9 cents. */
export const MAX_TRIM = 0.005;

/**
 * The denominator is about 2^36. That resolves a speed to about 1e-11, and leaves headroom to add up 2^16
 * increments at once in a float64.
 */
const DENOMINATOR_BITS = 36;
/** Sums of numerators stay under this, so that with one more increment they are still exact in a float64. */
const MAX_EXACT_NUMERATOR = 2 ** 52;

/**
 * Where the next output falls in a stage's input buffer: at `inputIndex + numerator / denominator`. All three are
 * integers and `denominator` is a multiple of L, so at speed 1 the position is exactly the paper's mM/L and never drifts.
 * During a ramp, speed changes linearly from output to output, and the position is its integral.
 */
export class Clock {
  inputIndex = 0;
  numerator = FLOAT_FIELD;
  readonly denominator: number;
  /** The filter's stretch for the next output (see `CurveExtent`), and the inputs that it reads after `inputIndex`. */
  stretch = FLOAT_FIELD;
  lookaheadFrames = 0;
  speed = FLOAT_FIELD;
  /** Output frames left in the ramp. */
  rampFrames = 0;
  /**
   * The speed to ramp to, and a factor that corrects for a drifting clock. The factor is so near 1 that the filter is
   * not stretched for it. Set them, then call `startRamp`. They are not its arguments, because a float argument can be
   * boxed, which would allocate on the audio thread.
   */
  targetSpeed = FLOAT_FIELD;
  trim = FLOAT_FIELD;
  /** The distance from one output to the next: `indexIncrement + numeratorIncrement / denominator` inputs. */
  indexIncrement = 0;
  numeratorIncrement = FLOAT_FIELD;
  /** The change of speed for each output of the ramp. */
  #slope = FLOAT_FIELD;
  /** The increment at speed 1, M/L, times `denominator`. */
  readonly #baseIncrement: number;
  /** The maximum count of outputs whose increments can be summed exactly at once. */
  readonly #maxExactOutputs: number;
  readonly #up: number;
  readonly #down: number;
  readonly #extent: CurveExtent;

  constructor(up: number, down: number, extent: CurveExtent) {
    this.#up = up;
    this.#down = down;
    this.#extent = extent;
    const scale = 2 ** Math.max(0, DENOMINATOR_BITS - Math.ceil(Math.log2(up)));
    this.denominator = up * scale;
    this.#baseIncrement = down * scale;
    this.#maxExactOutputs = (MAX_EXACT_NUMERATOR / this.denominator) | 0;
    this.numerator = 0;
    this.trim = 1;
    this.setSpeed(1, 0);
  }

  setSpeed(speed: number, rampFrames: number): void {
    this.targetSpeed = speed;
    this.startRamp(rampFrames);
  }

  /** Starts a ramp from the present speed to `targetSpeed`, over `rampFrames` outputs, and applies `trim`. */
  startRamp(rampFrames: number): void {
    const speed = this.targetSpeed;
    this.rampFrames = speed === this.speed ? 0 : rampFrames;
    if (this.rampFrames === 0) this.speed = speed;
    this.#slope = this.rampFrames === 0 ? 0 : (speed - this.speed) / this.rampFrames;
    this.#updateIncrement();
  }

  /** Copies another clock's position, speed and ramp. */
  copyFrom(other: Clock): void {
    this.inputIndex = other.inputIndex;
    this.numerator =
      other.denominator === this.denominator
        ? other.numerator
        : Math.floor((other.numerator / other.denominator) * this.denominator);
    this.speed = other.speed;
    this.targetSpeed = other.targetSpeed;
    this.#slope = other.#slope;
    this.rampFrames = other.rampFrames;
    this.trim = other.trim;
    this.#updateIncrement();
  }

  /** Advances by one output. */
  tick(): void {
    this.inputIndex += this.indexIncrement;
    this.numerator += this.numeratorIncrement;
    if (this.numerator >= this.denominator) {
      this.numerator -= this.denominator;
      this.inputIndex++;
    }
    if (this.rampFrames > 0) {
      this.rampFrames--;
      this.speed = this.targetSpeed - this.#slope * this.rampFrames;
      if (this.rampFrames === 0) this.#slope = 0;
      this.#updateIncrement();
    }
  }

  /** Advances by `outputFrames`, which may be negative when no ramp is running. */
  advanceBy(outputFrames: number): void {
    for (; outputFrames > 0 && this.rampFrames > 0; outputFrames--) this.tick();
    while (outputFrames !== 0) {
      const n = Math.max(0 - this.#maxExactOutputs, Math.min(this.#maxExactOutputs, outputFrames));
      const numeratorSum = this.numerator + n * this.numeratorIncrement;
      const carry = Math.floor(numeratorSum / this.denominator);
      this.inputIndex += n * this.indexIncrement + carry;
      this.numerator = numeratorSum - carry * this.denominator;
      outputFrames -= n;
    }
  }

  /**
   * Advances past every output that lies before input position `end`, and returns their count. With `mustBeReady`,
   * advances only past outputs whose inputs all lie before `end`.
   */
  advanceTo(end: number, mustBeReady: boolean): number {
    let outputFrames = 0;
    while (
      mustBeReady
        ? this.inputIndex + this.lookaheadFrames < end
        : this.numerator < (end - this.inputIndex) * this.denominator
    ) {
      const increment = this.indexIncrement + this.numeratorIncrement / this.denominator;
      // Jump to two inputs short of the end, so that rounding cannot overshoot, and go the rest one output at a time.
      const stepFrames =
        this.rampFrames > 0
          ? 1
          : Math.max(1, Math.floor((end - this.inputIndex - this.lookaheadFrames - 2) / increment));
      this.advanceBy(stepFrames);
      outputFrames += stepFrames;
    }
    return outputFrames;
  }

  #updateIncrement(): void {
    // The mean speed between this output and the next is speed + slope / 2.
    const increment = Math.round(this.#baseIncrement * (this.speed + this.#slope / 2) * this.trim);
    this.indexIncrement = Math.floor(increment / this.denominator);
    this.numeratorIncrement = increment - this.indexIncrement * this.denominator;
    this.stretch = this.#extent.curve.antiAlias ? Math.max(1, (this.speed * this.#down) / this.#up) : 1;
    this.lookaheadFrames = Math.ceil(this.#extent.ahead * this.stretch);
  }
}
