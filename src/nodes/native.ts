// The node factories, for the browser's own Web Audio.
import type { SampleFormat } from '../pcm/formats.ts';
import { buildCapture } from './capture/capture-node.ts';
import {
  type CaptureControls,
  type CaptureOptions,
  MAIN_CAPTURE,
  type MicrophoneControls,
  type MicrophoneOptions,
} from './capture/main-capture.ts';
import { buildMicrophone } from './capture/microphone.ts';
import {
  buildPlayer,
  type FixedSpeedControls,
  type FixedSpeedOptions,
  type PlayerControls,
  type PlayerOptions,
} from './player/main-player.ts';
import { buildRoundTrip, type RoundTripControls, type RoundTripOptions } from './round-trip/round-trip-node.ts';
import type { FailureEvents } from './web-audio/client.ts';
import { NATIVE_PLATFORM } from './web-audio/native-platform.ts';

type Node = FailureEvents & AudioWorkletNode;

/**
 * An `AudioWorkletNode` whose input comes out as chunks of PCM at another rate. Read it with `for await`.
 *
 * - Its events are `error`, `stalled` and `recovered`, each with an `on…` member.
 * - Assigning to a read-only member throws a `TypeError`.
 *
 * @group Microphone
 */
export type CaptureNode<F extends SampleFormat = 'f32', Bytes extends boolean = false> = Node &
  CaptureControls<F, Bytes>;
/**
 * A capture node that owns its input device. It is an `AudioWorkletNode`; read it with `for await`.
 *
 * - `end()`, `dispose()`, leaving the loop, the signal, a closed context and a failure all stop the device. `pause()`
 *   does not.
 * - `await using` awaits `end()` and the closing of its own context, where the platform has `Symbol.asyncDispose`.
 * - A lost device is replaced. After 5 s with none, the loop throws a `NotFoundError`, unless `ended` has a listener.
 * - Its events are `ended`, `mute`, `unmute`, `error`, `stalled` and `recovered`, each with an `on…` member.
 * - Assigning to a read-only member throws a `TypeError`.
 *
 * @group Microphone
 */
export type MicrophoneNode<F extends SampleFormat = 'f32', Bytes extends boolean = false> = Node &
  MicrophoneControls<F, Bytes> & {
    /** The context that was given, or the microphone's own. */
    readonly context: AudioContext;
  };
/**
 * An `AudioWorkletNode` that plays a queue of tracks, each from its own rate.
 *
 * - Its events are `started`, `ended`, `underrun`, `statechange`, `error`, `stalled` and `recovered`, each with an
 *   `on…` member.
 * - It keeps playing, inaudibly, if its output does not reach the destination.
 * - Assigning to a read-only member throws a `TypeError`.
 *
 * @group Playing
 */
export type PlayerNode = Node & PlayerControls;
/**
 * A player with no `speedRange`. It passes for a `PlayerNode`, but changing its `playbackRate` is a type error.
 *
 * @group Playing
 */
export type FixedSpeedPlayerNode = Node & FixedSpeedControls;
/**
 * An `AudioWorkletNode` that converts its input to another rate and back, with a fixed delay.
 *
 * - Its events are `error`, `stalled` and `recovered`, each with an `on…` member.
 * - Assigning to a read-only member throws a `TypeError`.
 *
 * @group Round trip
 */
export type RoundTripNode = Node & RoundTripControls;

/**
 * Creates a node that turns what is connected to it into chunks of PCM at another rate.
 *
 * - The context may be real-time or offline. An offline capture ends with its render.
 * - The timeline starts when the node is created, and has silence wherever nothing is connected.
 * - If created before the page's first gesture, it starts the context at that gesture. Otherwise it does not resume it.
 * - The node has one output, which is silent and need not be connected.
 *
 * @example
 * ```js
 * import { createCaptureNode } from 'polyphase-resampler';
 *
 * const context = new AudioContext();
 * const capture = await createCaptureNode(context, { outputRate: 16000, format: 's16' });
 * const tone = new OscillatorNode(context);
 * tone.connect(capture);
 * tone.start();
 * for await (const chunk of capture) {
 *   console.log(chunk.length); // 320
 *   break; // Leaving the loop ends the capture.
 * }
 * ```
 * @group Microphone
 */
export function createCaptureNode<F extends SampleFormat = 'f32', Bytes extends boolean = false>(
  context: BaseAudioContext,
  options: CaptureOptions<F, Bytes>,
): Promise<CaptureNode<F, Bytes>> {
  return buildCapture(NATIVE_PLATFORM, MAIN_CAPTURE, context, options);
}

/**
 * Requests the microphone, and resolves to a capture node that owns it. Every way of ending the capture stops the
 * device.
 *
 * A failure leaves nothing open, and has the browser's own error as its `cause`:
 *
 * | Error's `name` | Meaning |
 * |---|---|
 * | `NotAllowedError` | Permission was denied |
 * | `NotFoundError`, `OverconstrainedError` | There is no microphone, or none that meets `audio` |
 * | `NotReadableError` | It is busy, or would not start. Firefox may call this `AbortError` |
 * | `SecurityError` | The page is not served over HTTPS or from localhost |
 *
 * See docs/microphone.md.
 *
 * @example
 * ```js
 * import { openMicrophone } from 'polyphase-resampler';
 *
 * const microphone = await openMicrophone({ outputRate: 16000, format: 's16' });
 * for await (const chunk of microphone) {
 *   console.log(chunk.length); // 320
 *   if (microphone.timeOf(chunk) > 1) break; // Leaving the loop stops the device.
 * }
 * ```
 * @group Microphone
 */
export function openMicrophone<F extends SampleFormat = 'f32', Bytes extends boolean = false>(
  options: MicrophoneOptions<F, AudioContext, Bytes>,
): Promise<MicrophoneNode<F, Bytes>> {
  return buildMicrophone(NATIVE_PLATFORM, MAIN_CAPTURE, (settings) => new AudioContext(settings), options);
}

/**
 * Creates a node that plays PCM, WAV and `AudioBuffer`s from any rate, as a queue of tracks.
 *
 * The context may be real-time or offline. See docs/playback.md.
 *
 * @example
 * ```js
 * import { createPlayerNode } from 'polyphase-resampler';
 *
 * const context = new AudioContext();
 * const player = await createPlayerNode(context, { inputRate: 24000, format: 's16' });
 * player.connect(context.destination);
 *
 * const beep = Int16Array.from({ length: 4800 }, (_, n) => 8000 * Math.sin(n / 8));
 * const { playedFrames } = await player.play(beep).finished;
 * console.log(playedFrames); // 4800
 * player.dispose();
 * ```
 * @group Playing
 */
export function createPlayerNode(context: BaseAudioContext, options?: FixedSpeedOptions): Promise<FixedSpeedPlayerNode>;
/** With a `speedRange`, or a plan that has one, the node has a `playbackRate`. */
export function createPlayerNode(context: BaseAudioContext, options?: PlayerOptions): Promise<PlayerNode>;
export function createPlayerNode(context: BaseAudioContext, options: PlayerOptions = {}): Promise<PlayerNode> {
  return buildPlayer(NATIVE_PLATFORM, context, options);
}

/**
 * Creates a node that converts its input to another rate and back, so that a filter can be heard.
 *
 * The context may be real-time or offline.
 *
 * @example
 * ```js
 * import { createRoundTripNode } from 'polyphase-resampler';
 *
 * const context = new AudioContext();
 * const telephone = await createRoundTripNode(context, { rate: 8000 });
 * const buzz = new OscillatorNode(context, { type: 'sawtooth' });
 * buzz.connect(telephone).connect(context.destination);
 * buzz.start();
 * await telephone.setFilter({ rate: 16000, method: 'linear' });
 * console.log(telephone.rate); // 16000
 * ```
 * @group Round trip
 */
export function createRoundTripNode(context: BaseAudioContext, options: RoundTripOptions): Promise<RoundTripNode> {
  return buildRoundTrip(NATIVE_PLATFORM, context, options);
}
