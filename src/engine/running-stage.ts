// The base class of fixed and interpolated stages: an input buffer, and the start of a stream.
import type { Arena } from '../kernel/arena.ts';

/** Samples after a buffer's contents that the kernel may touch, since it works in whole vectors: four of them. */
export const PADDING_SAMPLES = 16;

/** Where a stage's input lies: one buffer of `stride` bytes for each channel. */
export interface Buffers {
  readonly input: number;
  readonly stride: number;
  readonly channels: number;
}

/**
 * A stage's streaming state. It owns an input buffer for each channel, which the previous stage (or the engine) appends
 * to. All counts are in frames.
 *
 * Outputs are aligned with the input, so a filter starts to respond before the sample that causes the response. The
 * first samples of a stream therefore give outputs before time zero: pre-ringing. The last stage drops those, but an
 * earlier stage must pass them on, or the start of the stream would differ from the paper's model. So a stage takes
 * `inputLeadFrames` inputs from before time zero, and gives `outputLeadFrames` such outputs.
 */
export abstract class RunningStage {
  /** The inputs in the buffer. */
  protected bufferedFrames = 0;
  /** The index in the stream of the buffer's first input. It is negative at the start. */
  origin = 0;
  /** The fields of `Buffers`. */
  protected input = 0;
  protected stride = 0;
  protected channels = 0;
  inputLeadFrames = 0;
  outputLeadFrames = 0;
  protected readonly arena: Arena;

  constructor(arena: Arena) {
    this.arena = arena;
  }

  /** The inputs in the widest window, which is also the maximum that the stage retains between runs. */
  abstract readonly width: number;
  /** The inputs from before time zero that the first output reads, given `outputLeadFrames`. */
  abstract getHistoryFrames(): number;
  /** The outputs before time zero that can be non-zero, if `inputFrames` inputs before time zero are. */
  abstract getPreRingingFrames(inputFrames: number): number;
  /** Rounds `outputFrames` up to a value that `outputLeadFrames` can take. */
  abstract alignLeadingFrames(outputFrames: number): number;
  /** The maximum output frame count for `inputFrames` more, in any state. */
  abstract getMaxOutputFrames(inputFrames: number): number;
  /** The exact output frame count for `inputFrames` more, from the current state. */
  abstract getOutputFrames(inputFrames: number): number;
  /** The minimum count of further input frames that yields at least `outputFrames`. */
  abstract getRequiredInputFrames(outputFrames: number): number;
  /** Computes every output that is ready, to `output`, and returns their count. Allocates nothing. */
  abstract run(output: number): number;
  /** Makes the next output the first of a stream, with its window starting at `start` in the buffer. */
  protected abstract resetPosition(start: number): void;
  /** Advances by `outputFrames` without computing them. */
  protected abstract skipOutputs(outputFrames: number): void;
  /** The index in the buffer of the oldest input that a later output reads. */
  protected abstract getOldestRequiredIndex(): number;
  /** Adjusts indices into the buffer, after `inputFrames` have been dropped from its front. */
  protected abstract shiftIndices(inputFrames: number): void;

  attachBuffers({ input, stride, channels }: Buffers): void {
    this.input = input;
    this.stride = stride;
    this.channels = channels;
  }

  /** Filters only the first `channelCount` channels from now on. Each channel that this adds continues the first. */
  setActiveChannelCount(channelCount: number): void {
    for (let channel = this.channels; channel < channelCount; channel++) this.copyFirstChannel(channel);
    this.channels = channelCount;
  }

  /** Copies the first channel's state to another. */
  protected copyFirstChannel(channel: number): void {
    const source = this.input >> 2;
    this.arena.f32.copyWithin(source + channel * (this.stride >> 2), source, source + this.bufferedFrames);
  }

  /** Starts a stream. History that the stage before will not supply as pre-ringing is silence. */
  reset(): void {
    const historyFrames = this.getHistoryFrames();
    this.bufferedFrames = Math.max(0, historyFrames - this.inputLeadFrames);
    this.origin = -Math.max(historyFrames, this.inputLeadFrames);
    this.resetPosition(Math.max(0, this.inputLeadFrames - historyFrames));
    this.zeroHistory();
  }

  /** Returns a pointer to free space for `inputFrames` more. History moves to the front only when the buffer is full. */
  reserve(inputFrames: number): number {
    if (4 * (this.bufferedFrames + inputFrames + PADDING_SAMPLES) > this.stride) {
      const from = Math.min(this.getOldestRequiredIndex(), this.bufferedFrames);
      for (let at = this.input >> 2, n = this.channels; n > 0; n--, at += this.stride >> 2) {
        this.arena.f32.copyWithin(at, at + from, at + this.bufferedFrames);
      }
      this.dropInput(from);
    }
    return this.input + 4 * this.bufferedFrames;
  }

  /** Commits `inputFrames` that were written at the pointer from `reserve`. */
  commitInput(inputFrames: number): void {
    this.bufferedFrames += inputFrames;
  }

  /** Advances by `inputFrames` without filtering, and zeroes the history. Returns the count of skipped outputs. */
  skipInput(inputFrames: number): number {
    const outputFrames = this.getOutputFrames(inputFrames);
    this.skipOutputs(outputFrames);
    this.bufferedFrames += inputFrames;
    this.dropInput(Math.min(this.getOldestRequiredIndex(), this.bufferedFrames));
    this.zeroHistory();
    return outputFrames;
  }

  protected dropInput(inputFrames: number): void {
    this.bufferedFrames -= inputFrames;
    this.origin += inputFrames;
    this.shiftIndices(inputFrames);
  }

  protected zeroHistory(): void {
    for (let at = this.input >> 2, n = this.channels; n > 0; n--, at += this.stride >> 2) {
      this.arena.f32.fill(0, at, at + this.bufferedFrames);
    }
  }
}
