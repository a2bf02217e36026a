// The public wrapper of an engine: validates a user's arguments, and then calls it.
import { BufferValidator, checkChannels } from '../common/check-channels.ts';
import { checkInteger } from '../common/checks.ts';
import { allocatePlanes } from '../common/fifo.ts';
import type { KernelName } from '../common/run-options.ts';
import type { Engine } from './engine.ts';
import { InputChunker, LONG_INPUT_FRAMES } from './input-chunker.ts';

/**
 * One channel of output, always on an `ArrayBuffer` of its own.
 *
 * @group Clips and streams
 */
export type Samples = Float32Array<ArrayBuffer>;

/** The largest frame count that a size query accepts. Times the largest ratio, 2^10, it is still exact in a float64. */
export const MAX_FRAMES = 2 ** 42;

export function allocateOutput(channels: number, frames: number): Float32Array<ArrayBuffer>[] {
  try {
    return allocatePlanes(channels, frames);
  } catch (cause) {
    throw new RangeError(`The output, ${frames} frames, does not fit in memory; convert the input in parts`, { cause });
  }
}

/** The base class of every entry's `Resampler`. */
export class PlanarStream {
  /** The number of arrays in each input and output. */
  readonly channels: number;
  /** The kernel in use, after any fallback. */
  readonly kernel: KernelName;
  /** @internal */
  protected readonly engine: Engine;
  readonly #validator: BufferValidator;
  #chunker: InputChunker | undefined;

  /** @internal */
  constructor(engine: Engine) {
    this.engine = engine;
    this.channels = engine.channels;
    this.kernel = engine.kernel;
    this.#validator = new BufferValidator(engine.channels);
  }

  /**
   * The maximum delay of output behind input at the current speed, in seconds of input.
   *
   * Divide by the speed for seconds of output.
   */
  get latency(): number {
    return this.engine.latency;
  }

  /**
   * Converts a chunk of any length, with an array for each channel, and returns the frames that are ready as new
   * arrays.
   *
   * The count varies from call to call, as outputs come in blocks.
   */
  process(input: readonly Float32Array[]): Samples[] {
    const frames = checkChannels('input', input, this.channels, true);
    const output = allocateOutput(this.channels, this.engine.getOutputFrames(frames));
    this.#convert(input, frames, output);
    return output;
  }

  /**
   * Converts a chunk into your arrays, and returns the frames written.
   *
   * - It throws, and consumes nothing, if `output` is too short or overlaps. `maxOutputFrames` gives a length that is
   *   always enough.
   * - It allocates nothing, except a few views on the first call with each input array of over 1024 frames.
   */
  processInto(input: readonly Float32Array[], output: readonly Float32Array[]): number {
    const { engine } = this;
    this.#validator.validate(input, output);
    const { inputFrames, outputCapacity } = this.#validator;
    if (
      outputCapacity < engine.getMaxOutputFrames(inputFrames) &&
      outputCapacity < engine.getOutputFrames(inputFrames)
    ) {
      throw new RangeError(
        `output must have capacity for ${engine.getOutputFrames(inputFrames)} frames; got ${outputCapacity}. ` +
          `Size it with maxOutputFrames(${inputFrames})`,
      );
    }
    return this.#convert(input, inputFrames, output);
  }

  #convert(input: readonly Float32Array[], frames: number, output: readonly Float32Array[]): number {
    if (frames <= LONG_INPUT_FRAMES) return this.engine.process(input, 0, frames, output, 0);
    this.#chunker ??= new InputChunker(this.engine);
    return this.#chunker.process(input, frames, output);
  }

  /** An output length that is always enough for `inputFrames`, in any state and at any speed. */
  maxOutputFrames(inputFrames: number): number {
    return this.engine.getMaxOutputFrames(checkInteger('inputFrames', inputFrames, 0, MAX_FRAMES));
  }

  /** The minimum count of further input frames that yields at least `outputFrames`, from the current state. */
  inputFramesNeeded(outputFrames: number): number {
    return this.engine.getRequiredInputFrames(checkInteger('outputFrames', outputFrames, 0, MAX_FRAMES));
  }

  /** Returns the tail of the stream, and resets for a new one. */
  flush(): Samples[] {
    const output = allocatePlanes(this.channels, this.engine.getRemainingFrames());
    this.engine.flush(output, 0);
    this.#validator.clearCache();
    return output;
  }

  /** Discards the stream, and resets for a new one. The speed stays. */
  reset(): void {
    this.engine.reset();
    this.#validator.clearCache();
  }
}
