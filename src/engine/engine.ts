// The engine interface. cascade-engine.ts implements it for the main entry, and commutator.ts for lite.
import type { KernelName } from '../common/run-options.ts';
import type { Clock } from './clock.ts';

/** The fields common to every engine's plan. */
export interface EnginePlan {
  readonly inputRate: number;
  readonly outputRate: number;
  readonly speedRange?: readonly [number, number];
}

/** Converts one stream after another. It validates no argument: `Resampler` and the nodes validate user input. */
export interface Engine {
  readonly plan: EnginePlan;
  readonly channels: number;
  readonly kernel: KernelName;
  /** The stage whose speed can change, if the plan has a speed range. */
  readonly variableStage?: { readonly clock: Clock };
  /** The input frames that it processes per iteration. */
  readonly chunkFrames: number;
  /** Seconds of input by which output trails, at the present speed. */
  readonly latency: number;
  /** Input frames since the stream began. */
  readonly consumedFrames: number;
  /** Output frames since the stream began. */
  readonly producedFrames: number;
  /** Where the next output lies, in input frames, as of the last `updatePosition`. */
  readonly position: number;
  /** Updates `position`. It is not returned, because a returned float can be boxed. */
  updatePosition(): void;
  /** Starts a new stream. The speed stays as it is. */
  reset(): void;
  /** The maximum output frame count for `inputFrames`, in any state and at any speed. */
  getMaxOutputFrames(inputFrames: number): number;
  /** The exact output frame count for `inputFrames` more, from the current state. */
  getOutputFrames(inputFrames: number): number;
  /** The minimum count of further input frames that yields at least `outputFrames`. */
  getRequiredInputFrames(outputFrames: number): number;
  /** The output frames that remain if the stream ends after `inputFrames` more. */
  getRemainingFrames(inputFrames?: number): number;
  /**
   * Converts `frames` of `input` from `from` on (silence, if null) and writes what is ready to `output` at `to`. Returns
   * the frames written. A mono engine takes the mean of a stereo input. In a steady stream it allocates nothing.
   */
  process(
    input: readonly Float32Array[] | null,
    from: number,
    frames: number,
    output: readonly Float32Array[],
    to: number,
  ): number;
  /** Writes the remaining output frames, returns their count, and starts a new stream. */
  flush(output: readonly Float32Array[], to: number): number;
}
