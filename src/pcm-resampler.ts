import { CASCADE_DESIGNER } from './convert/cascade-designer.ts';
import type { PcmOptions, PcmRates } from './convert/pcm-options.ts';
import { PcmStream } from './convert/pcm-stream.ts';
import type { FilterOptions } from './design/options.ts';
import type { PlanOptions } from './engine/plan-resampler.ts';
import type { SampleFormat } from './pcm/formats.ts';
import type { Plan } from './plan/plan.ts';

/**
 * Rates and design options, or a plan; and the input and output sample formats.
 *
 * Give either `outputRate`, with `inputRate` and any design options, or `plan`.
 *
 * @group Clips and streams
 */
export type PcmResamplerOptions<F extends SampleFormat = SampleFormat, Bytes extends boolean = false> = (
  | (FilterOptions & PcmRates)
  | PlanOptions
) &
  PcmOptions<F, Bytes>;

/**
 * Converts chunks of PCM or WAV, which may be split anywhere, to interleaved samples at another rate and in any format.
 *
 * - An `AudioBuffer`, an `AudioData` and a stream that starts with a WAV header declare their own rate, format and
 *   channels. The output keeps those channels, unless `inputRate`, `plan`, `channels` or `outputChannels` is given.
 * - It does not close an `AudioData`.
 * - Output never has a header. `encodeWav` adds one.
 *
 * See docs/files-and-servers.md.
 *
 * @example
 * ```js
 * import { PcmResampler } from 'polyphase-resampler';
 *
 * const toPhone = new PcmResampler({ inputRate: 24000, inputFormat: 's16', outputRate: 8000, outputFormat: 'mulaw' });
 * const ready = toPhone.process(new Int16Array(2400));
 * const tail = toPhone.flush(); // At the end of each turn.
 * console.log(ready.length + tail.length); // 800
 * ```
 * @group Clips and streams
 */
export class PcmResampler<F extends SampleFormat = 'f32', Bytes extends boolean = false> extends PcmStream<F, Bytes> {
  constructor(options: PcmResamplerOptions<F, Bytes>) {
    super(CASCADE_DESIGNER, options);
  }

  /**
   * The current stream's plan. A WAV header can change it. Until the input rate is known, it is a 1:1 plan.
   */
  get plan(): Plan {
    return this.currentPlan as Plan;
  }
}
