// The lite entry's capture node and microphone.
import { SCRIPT } from '../generated/worklet-lite-capture.ts';
import {
  type BasicCaptureControls,
  buildCapture,
  type CaptureRate,
  type CaptureType,
  type ChunkOptions,
} from '../nodes/capture/capture-node.ts';
import { buildMicrophone, type DeviceControls, type DeviceOptions } from '../nodes/capture/microphone.ts';
import type { FailureEvents } from '../nodes/web-audio/client.ts';
import { NATIVE_PLATFORM } from '../nodes/web-audio/native-platform.ts';
import type { SampleFormat } from '../pcm/formats.ts';
import { NODE_DESIGNER } from './designer.ts';
import type { FilterOptions } from './options.ts';
import { checkLiteOptions, throwUnsupported } from './unsupported.ts';

/**
 * The options of `createCaptureNode`: an output rate, a preset, and the chunk format.
 *
 * @group Microphone
 */
export type CaptureOptions<F extends SampleFormat = SampleFormat, Bytes extends boolean = false> = ChunkOptions<
  F,
  Bytes
> &
  FilterOptions &
  CaptureRate;
/**
 * The options of `openMicrophone`: a capture's options, and those of the device.
 *
 * @group Microphone
 */
export type MicrophoneOptions<
  F extends SampleFormat = SampleFormat,
  Context = AudioContext,
  Bytes extends boolean = false,
> = CaptureOptions<F, Bytes> & DeviceOptions<Context>;

/**
 * A node whose input comes out as chunks of PCM at another rate. Read it with `for await`.
 *
 * @group Microphone
 */
export type CaptureNode<F extends SampleFormat = 'f32', Bytes extends boolean = false> = FailureEvents &
  AudioWorkletNode &
  BasicCaptureControls<F, Bytes>;
/**
 * A capture node that owns its input device.
 *
 * @group Microphone
 */
export type MicrophoneNode<F extends SampleFormat = 'f32', Bytes extends boolean = false> = CaptureNode<F, Bytes> &
  DeviceControls & {
    /** The context that was given, or the microphone's own. */
    readonly context: AudioContext;
  };

const CAPTURE: CaptureType = {
  designer: NODE_DESIGNER,
  script: SCRIPT,
  defineClass: (Base) =>
    class CaptureNode extends Base {
      readonly setFilter = (): never => throwUnsupported('setFilter');
      readonly createPort = (): never => throwUnsupported('createPort');
    },
};

/**
 * Creates a node that turns what is connected to it into chunks of PCM at another rate, as the main entry's does.
 *
 * @example
 * ```js
 * import { createCaptureNode } from 'polyphase-resampler/lite';
 *
 * const context = new AudioContext();
 * const capture = await createCaptureNode(context, { outputRate: 16000, format: 's16' });
 * const tone = new OscillatorNode(context);
 * tone.connect(capture);
 * tone.start();
 * for await (const chunk of capture) console.log(chunk.length); // 320
 * ```
 * @group Microphone
 */
export async function createCaptureNode<F extends SampleFormat = 'f32', Bytes extends boolean = false>(
  context: BaseAudioContext,
  options: CaptureOptions<F, Bytes>,
): Promise<CaptureNode<F, Bytes>> {
  return buildCapture(NATIVE_PLATFORM, CAPTURE, context, checkLiteOptions(options));
}

/**
 * Requests the microphone, and resolves to a capture node that owns it. Every way of ending the capture stops the
 * device.
 *
 * It fails as the main entry's does. See docs/microphone.md.
 *
 * @example
 * ```js
 * import { openMicrophone } from 'polyphase-resampler/lite';
 *
 * const microphone = await openMicrophone({ outputRate: 16000, format: 's16' });
 * for await (const chunk of microphone) console.log(chunk.length); // 320
 * ```
 * @group Microphone
 */
export async function openMicrophone<F extends SampleFormat = 'f32', Bytes extends boolean = false>(
  options: MicrophoneOptions<F, AudioContext, Bytes>,
): Promise<MicrophoneNode<F, Bytes>> {
  return buildMicrophone(NATIVE_PLATFORM, CAPTURE, (settings) => new AudioContext(settings), checkLiteOptions(options));
}
