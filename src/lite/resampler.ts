// Conversion of planar floats, in a stream or a whole clip.
import type { RunOptions } from '../common/run-options.ts';
import { type Clip, convertClip, type EdgeOptions } from '../convert/clip.ts';
import { resolveOptions } from '../convert/designer.ts';
import { PlanarStream, type Samples } from '../engine/planar-stream.ts';
import type { AudioBufferLike } from '../pcm/audio-chunk.ts';
import { COMMUTATOR_DESIGNER } from './designer.ts';
import type { FilterOptions } from './options.ts';
import { checkLiteOptions, defineUnsupportedMembers } from './unsupported.ts';

/**
 * Two rates, a preset, and how to run it.
 *
 * @group Clips and streams
 */
export interface ResamplerOptions extends FilterOptions, RunOptions {
  /** Hertz: above 0 and up to 10 MHz, fractions allowed, and within a ratio of 1024 of each other. */
  readonly inputRate: number;
  /** Hertz, within the same limits as `inputRate`. */
  readonly outputRate: number;
}

type ClipOptions = ResamplerOptions & EdgeOptions;
/** An `AudioBuffer` has its own rate and channel count. */
type BufferOptions = ClipOptions | Omit<ClipOptions, 'inputRate'>;

/**
 * Converts a stream of planar float samples. Construction is synchronous, and nothing needs closing.
 *
 * @example
 * ```js
 * import { Resampler } from 'polyphase-resampler/lite';
 *
 * const resampler = new Resampler({ inputRate: 48000, outputRate: 16000 });
 * const [ready] = resampler.process([new Float32Array(4800)]);
 * const [tail] = resampler.flush(); // At the end of the stream.
 * console.log(ready.length + tail.length); // 1600
 * ```
 * @group Clips and streams
 */
export class Resampler extends PlanarStream {
  constructor(options: ResamplerOptions) {
    super(COMMUTATOR_DESIGNER.createEngine(resolveOptions(COMMUTATOR_DESIGNER, checkLiteOptions(options))));
    defineUnsupportedMembers(this, ['setSpeed'], ['plan', 'speed']);
  }
}

/**
 * Converts a whole clip of one channel. n frames give ⌈n × outputRate / inputRate⌉.
 *
 * It also takes an array of channels or an `AudioBuffer`, and returns the same kind.
 *
 * Its options are {@link ResamplerOptions}, and `edges`, as in the main entry.
 *
 * @example
 * ```js
 * import { resample } from 'polyphase-resampler/lite';
 *
 * const clip = resample(new Float32Array(44100), { inputRate: 44100, outputRate: 48000 });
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
  return convertClip(COMMUTATOR_DESIGNER, input, checkLiteOptions(options));
}
