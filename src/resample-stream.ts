import { CASCADE_DESIGNER } from './convert/cascade-designer.ts';
import { PcmTransform } from './convert/pcm-transform.ts';
import type { SampleFormat } from './pcm/formats.ts';
import type { PcmResamplerOptions } from './pcm-resampler.ts';
import type { Plan } from './plan/plan.ts';

/**
 * The same as a `PcmResampler`'s.
 *
 * @group Clips and streams
 */
export type ResampleStreamOptions<
  F extends SampleFormat = SampleFormat,
  Bytes extends boolean = false,
> = PcmResamplerOptions<F, Bytes>;

/**
 * A `PcmResampler` as a `TransformStream`.
 *
 * - It also takes `Blob`s, and takes the stream's format from the first one's MIME type.
 * - If the input fails, the audio before the error is read first.
 * - It does not close an `AudioData`.
 * - With `chunkFrames`, every chunk but the last has exactly that many frames.
 *
 * @example
 * ```js
 * import { ResampleStream } from 'polyphase-resampler';
 *
 * const call = new Blob([new Uint8Array(8000)]).stream(); // One second of µ-law.
 * const wideband = call.pipeThrough(
 *   new ResampleStream({ inputRate: 8000, inputFormat: 'mulaw', outputRate: 16000, outputFormat: 's16', bytes: true }),
 * );
 * const { byteLength } = await new Response(wideband).arrayBuffer();
 * console.log(byteLength); // 32000
 * ```
 * @group Clips and streams
 */
export class ResampleStream<F extends SampleFormat = 'f32', Bytes extends boolean = false> extends PcmTransform<
  F,
  Bytes
> {
  constructor(options: ResampleStreamOptions<F, Bytes>) {
    super(CASCADE_DESIGNER, options);
  }

  /** The stream's plan. A WAV header can change it. Until the input rate is known, it is a 1:1 plan. */
  get plan(): Plan {
    return this.resampler.currentPlan as Plan;
  }
}
