// What a node's factory passes to its processor.
import type { EnginePlan } from '../engine/engine.ts';
import type { SampleFormat } from '../pcm/formats.ts';

/** What the main thread has made for an engine. Only the entry's own backend reads more of it. */
export interface EngineSettings {
  readonly plan: EnginePlan;
  readonly channels: number;
  readonly kernel: unknown;
  /** Whether one input plane stands for every channel, and is filtered once. */
  readonly upmixesMono?: boolean;
}

export interface CaptureSettings extends EngineSettings {
  readonly format: SampleFormat;
  /** From `createDitherSeed`. */
  readonly ditherSeed: number;
  readonly chunkFrames: number;
  /** For mono: the input channel to take, in place of the mean of all. */
  readonly channel?: number;
  /** An offline context's length in frames. Its last quantum runs past that, and the surplus is not captured. */
  readonly length?: number;
}

/** The player's options of the same names. */
export interface LiveSettings {
  readonly targetLatency: number | 'auto';
  readonly maxTargetLatency: number;
  readonly maxDrift: number;
  readonly conceal: boolean;
}

/** Its `plan` is for the player's own input rate, or if it has none, for any. */
export interface PlaybackSettings extends EngineSettings {
  /** Seconds. In live mode, undefined follows the target. */
  readonly prebuffer: number | undefined;
  /** Seconds. Undefined is for ever, or in live mode the target. */
  readonly maxWait?: number;
  /** An offline context has no real-time sender, and so no start margin. */
  readonly isOffline?: boolean;
  /** Given in live mode only. */
  readonly live?: LiveSettings;
}
