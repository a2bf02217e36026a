// Conversion of planar floats, in a stream or a whole clip: design options to a plan, and the plan to an engine.
import type { RunOptions } from './common/run-options.ts';
import { CASCADE_DESIGNER } from './convert/cascade-designer.ts';
import { type Clip, convertClip, type EdgeOptions } from './convert/clip.ts';
import { resolveOptions } from './convert/designer.ts';
import type { DesignOptions, FilterOptions } from './design/options.ts';
import { type PlanOptions, Resampler as PlanResampler } from './engine/plan-resampler.ts';
import type { Samples } from './engine/planar-stream.ts';
import type { AudioBufferLike } from './pcm/audio-chunk.ts';

/**
 * Rates and a quality to design for, or a finished plan.
 *
 * Give either `inputRate` and `outputRate`, with any design options, or `plan`.
 *
 * @group Clips and streams
 */
export type ResamplerOptions = (DesignOptions & RunOptions) | PlanOptions;

type ClipOptions = ResamplerOptions & EdgeOptions;
/** An `AudioBuffer` has its own rate and channel count. */
type BufferOptions =
  | ClipOptions
  | (FilterOptions &
      RunOptions &
      EdgeOptions & {
        /** The new buffer's rate, in hertz. */
        readonly outputRate: number;
      });

/**
 * Converts a stream of planar float samples. Construction is synchronous, and nothing needs closing.
 *
 * @example
 * ```js
 * import { Resampler } from 'polyphase-resampler';
 *
 * const resampler = new Resampler({ inputRate: 48000, outputRate: 16000, channels: 2 });
 * const [left] = resampler.process([new Float32Array(4800), new Float32Array(4800)]);
 * const [leftTail] = resampler.flush(); // At the end of the stream.
 * console.log(left.length + leftTail.length); // 1600
 * ```
 * @group Clips and streams
 */
export class Resampler extends PlanResampler {
  constructor(options: ResamplerOptions) {
    super(resolveOptions(CASCADE_DESIGNER, options));
  }
}

/**
 * Converts a whole clip of one channel. n frames give ⌈n × outputRate / inputRate⌉.
 *
 * It also takes an array of channels or an `AudioBuffer`, and returns the same kind.
 *
 * Its options are {@link ResamplerOptions}, and `edges`: how the clip is padded. Length and timing are the same for
 * all three.
 *
 * | `edges` | Beyond the ends | For |
 * |---|---|---|
 * | `'silence'`, the default | Zeros | Most recordings. It is bit-identical to a stream |
 * | `'extend'` | The first and last samples, held | A clip that is cut from a longer one, or a control signal |
 * | `'loop'` | The clip, repeated | A loop or a wavetable |
 *
 * - A loop of n frames is seamless only if n × outputRate / inputRate is whole. Otherwise its length rounds up, and
 *   each repeat slips by under a frame.
 * - To avoid that, round that figure to a whole `frames`, and convert to a rate of `inputRate * frames / n`. Played at
 *   `outputRate`, its pitch moves by at most one part in 2 × `frames`.
 *
 * @example
 * ```js
 * import { resample } from 'polyphase-resampler';
 *
 * const clip = resample(new Float32Array(44100), { inputRate: 44100, outputRate: 48000, quality: 'best' });
 * console.log(clip.length); // 48000
 * ```
 * @group Clips and streams
 */
export function resample(input: Float32Array, options: ClipOptions): Samples;
/** Converts a whole clip with an array for each channel, all of one length. */
export function resample(input: readonly Float32Array[], options: ClipOptions): Samples[];
/** Converts an `AudioBuffer` to a new one. It needs only `outputRate`, which must be one that the browser allows. */
export function resample<Buffer extends AudioBufferLike>(input: Buffer, options: BufferOptions): Buffer;
export function resample(input: Clip, options: BufferOptions): unknown {
  return convertClip(CASCADE_DESIGNER, input, options);
}
