// Conversion of interleaved PCM, call by call or as a stream.
import type { PcmOptions, PcmRates } from '../convert/pcm-options.ts';
import { PcmStream } from '../convert/pcm-stream.ts';
import { PcmTransform } from '../convert/pcm-transform.ts';
import type { SampleFormat } from '../pcm/formats.ts';
import { COMMUTATOR_DESIGNER } from './designer.ts';
import type { FilterOptions } from './options.ts';
import { checkLiteOptions, defineUnsupportedMembers } from './unsupported.ts';

/**
 * Rates, a preset, and the input and output sample formats.
 *
 * @group Clips and streams
 */
export type PcmResamplerOptions<F extends SampleFormat = SampleFormat, Bytes extends boolean = false> = FilterOptions &
  PcmRates &
  PcmOptions<F, Bytes>;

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
 * Converts chunks of PCM or WAV, which may be split anywhere, to interleaved samples at another rate and in any format.
 *
 * @example
 * ```js
 * import { PcmResampler } from 'polyphase-resampler/lite';
 *
 * const toPhone = new PcmResampler({ inputRate: 24000, inputFormat: 's16', outputRate: 8000, outputFormat: 'mulaw' });
 * console.log(toPhone.process(new Int16Array(2400)).length + toPhone.flush().length); // 800
 * ```
 * @group Clips and streams
 */
export class PcmResampler<F extends SampleFormat = 'f32', Bytes extends boolean = false> extends PcmStream<F, Bytes> {
  constructor(options: PcmResamplerOptions<F, Bytes>) {
    super(COMMUTATOR_DESIGNER, checkLiteOptions(options));
    defineUnsupportedMembers(this, [], ['plan']);
  }
}

/**
 * A `PcmResampler` as a `TransformStream`, which also takes Blobs.
 * With `chunkFrames`, every chunk but the last has exactly that many frames.
 *
 * @example
 * ```js
 * import { ResampleStream } from 'polyphase-resampler/lite';
 *
 * const converter = new ResampleStream({ inputRate: 8000, outputRate: 16000, format: 's16', bytes: true });
 * const output = new Blob([new Int16Array(8000)]).stream().pipeThrough(converter);
 * console.log((await new Response(output).arrayBuffer()).byteLength); // 32000
 * ```
 * @group Clips and streams
 */
export class ResampleStream<F extends SampleFormat = 'f32', Bytes extends boolean = false> extends PcmTransform<
  F,
  Bytes
> {
  constructor(options: ResampleStreamOptions<F, Bytes>) {
    super(COMMUTATOR_DESIGNER, checkLiteOptions(options));
    defineUnsupportedMembers(this, [], ['plan']);
  }
}
