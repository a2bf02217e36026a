import { checkChannels } from '../../common/check-channels.ts';
import { checkChannelCount, checkKeys, formatValue } from '../../common/checks.ts';
import { checkKernel, type KernelName, type RunOptions } from '../../common/run-options.ts';
import { getKernelModule } from '../../kernel/module.ts';
import { prepareRoundTrip } from '../../plan/prepare.ts';
import { checkRoundTrip, computeDelayFrames, type RoundTripPlan } from '../../plan/round-trip-plan.ts';
import { type BlockCallback, InnerBlockConverter } from './inner-blocks.ts';
import { InnerRateConverter } from './inner-rate.ts';

/**
 * A round trip's plan, and the callback to run at its inner rate.
 *
 * @group Your own worklet
 */
export interface BlockProcessorOptions extends RunOptions {
  /** From `designRoundTrip`, on the main thread. */
  readonly plan: RoundTripPlan;
  /** Called for each block at the inner rate. Without it, the audio passes through the filters only. */
  readonly process?: BlockCallback;
}

/**
 * Runs a callback on blocks of a fixed size at a fixed rate, inside a stream of any rate, with a constant delay.
 *
 * @example
 * ```ts
 * // processor.ts
 * import { BlockProcessor, type RoundTripPlan } from 'polyphase-resampler/processor';
 *
 * class Halve extends AudioWorkletProcessor {
 *   blocks: BlockProcessor;
 *
 *   // The plan is from `designRoundTrip`, on the main thread.
 *   constructor({ processorOptions: { plan } }: { processorOptions: { plan: RoundTripPlan } }) {
 *     super();
 *     this.blocks = new BlockProcessor({
 *       plan,
 *       process([input], [output]) {
 *         for (let i = 0; i < input.length; i++) output[i] = input[i] / 2;
 *       },
 *     });
 *   }
 *
 *   process([input]: Float32Array[][], [output]: Float32Array[][]) {
 *     this.blocks.process(input.slice(0, 1), output);
 *     return true;
 *   }
 * }
 *
 * registerProcessor('halve', Halve);
 * ```
 * @group Your own worklet
 */
export class BlockProcessor {
  /** The number of arrays in each block and each output. */
  readonly channels: number;
  /** The kernel in use, after any fallback. */
  readonly kernel: KernelName;
  /** The delay, in seconds. */
  readonly latency: number;
  /** The delay, in frames at the outer rate. */
  readonly latencyFrames: number;
  readonly #converter: InnerRateConverter;

  constructor(options: BlockProcessorOptions) {
    checkKeys('options', options, ['plan', 'channels', 'kernel', 'process']);
    const plan = checkRoundTrip(options.plan);
    const channels = checkChannelCount(options.channels);
    const kernel = getKernelModule(checkKernel(options.kernel));
    if (options.process !== undefined && typeof options.process !== 'function') {
      throw new TypeError(`process must be a function; got ${formatValue(options.process)}`);
    }
    this.channels = channels;
    this.latencyFrames = computeDelayFrames(plan);
    this.latency = this.latencyFrames / plan.inward.inputRate;
    const settings = { plan: prepareRoundTrip({ ...plan, latency: this.latency }), channels, kernel };
    this.#converter = options.process
      ? new InnerBlockConverter(settings, options.process)
      : new InnerRateConverter(settings);
    this.kernel = this.#converter.kernel;
  }

  /**
   * Converts one render quantum, of any length, delayed by `latencyFrames`.
   *
   * - `output` may be `input`.
   * - An empty `input` is silence, as in an unconnected node, and a mono one feeds every channel.
   * - In a steady stream it allocates nothing.
   */
  process(input: readonly Float32Array[], output: readonly Float32Array[]): void {
    const { channels } = this;
    const frames = checkChannels('output', output, channels, true);
    const inputChannelCount = input?.length <= 1 ? input.length : channels;
    const length = checkChannels('input', input, inputChannelCount, true);
    if (inputChannelCount > 0 && length !== frames)
      throw new RangeError(`input must have the same length as output, ${frames} frames; got ${length}`);
    this.#converter.process(input, output);
  }

  /** Discards all buffered audio, and restarts from silence. */
  reset(): void {
    this.#converter.reset();
  }
}
