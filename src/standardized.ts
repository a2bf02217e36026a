/**
 * The main entry's nodes for standardized-audio-context, which Tone.js uses.
 *
 * - It needs that package, an optional peer, at 25.3 or later.
 * - The context must come from the same copy of it. With Tone.js, that is `getContext().rawContext`.
 * - Options and members are the main entry's, except that assigning to `playbackRate` without a `speedRange` does not
 *   throw.
 *
 * See docs/integration.md.
 *
 * @packageDocumentation
 * @module polyphase-resampler/standardized
 */

import {
  AudioContext,
  AudioWorkletNode,
  type IAudioContext,
  type IAudioNode,
  type IAudioParam,
  type IAudioWorkletNode,
  isAnyAudioContext,
  isAnyOfflineAudioContext,
  type TContext,
} from 'standardized-audio-context';
import { formatValue } from './common/checks.ts';
import { buildCapture } from './nodes/capture/capture-node.ts';
import {
  type CaptureControls,
  type CaptureOptions,
  MAIN_CAPTURE,
  type MicrophoneControls,
  type MicrophoneOptions,
} from './nodes/capture/main-capture.ts';
import { buildMicrophone } from './nodes/capture/microphone.ts';
import type * as native from './nodes/native.ts';
import {
  buildPlayer,
  type FixedSpeedControls,
  type FixedSpeedOptions,
  type PlayerControls,
  type PlayerOptions,
} from './nodes/player/main-player.ts';
import { buildRoundTrip, type RoundTripControls, type RoundTripOptions } from './nodes/round-trip/round-trip-node.ts';
import type { FailureEvents } from './nodes/web-audio/client.ts';
import { isNativeContext, type Platform } from './nodes/web-audio/node-builder.ts';
import { defineStandardizedNode } from './nodes/web-audio/standardized-node.ts';
import type { SampleFormat } from './pcm/formats.ts';

export type { CaptureOptions, MicrophoneOptions, PlayerOptions, RoundTripOptions };

/** The wrapper's own types declare only `processorerror`. */
type Node<C extends TContext> = FailureEvents &
  IAudioWorkletNode<C> &
  Pick<EventTarget, 'addEventListener' | 'removeEventListener'>;

/**
 * A node whose input comes out as chunks of PCM at another rate. Read it with `for await`.
 *
 * @group Microphone
 */
export type CaptureNode<C extends TContext, F extends SampleFormat = 'f32', Bytes extends boolean = false> = Node<C> &
  CaptureControls<F, Bytes>;
/**
 * A capture node that owns its input device.
 *
 * @group Microphone
 */
export type MicrophoneNode<
  C extends TContext = IAudioContext,
  F extends SampleFormat = 'f32',
  Bytes extends boolean = false,
> = Node<C> & MicrophoneControls<F, Bytes, IAudioNode<C>>;
/**
 * A node that plays a queue of tracks, each from its own rate.
 *
 * @group Playing
 */
export type PlayerNode<C extends TContext> = Node<C> & PlayerControls<IAudioParam>;
/**
 * A player with no `speedRange`. It passes for a `PlayerNode`, but changing its `playbackRate` is a type error.
 *
 * @group Playing
 */
export type FixedSpeedPlayerNode<C extends TContext> = Node<C> & FixedSpeedControls<IAudioParam>;
/**
 * A node that converts its input to another rate and back, with a fixed delay.
 *
 * @group Round trip
 */
export type RoundTripNode<C extends TContext> = Node<C> & RoundTripControls;

const standardized: Platform = {
  checkContext(context: unknown): void {
    if (isNativeContext(context)) {
      throw new TypeError("context is a native one; import this factory from 'polyphase-resampler' instead");
    }
    if (!isAnyAudioContext(context) && !isAnyOfflineAudioContext(context)) {
      throw new TypeError(
        'context must be from the same copy of standardized-audio-context as this entry imports (with Tone.js, ' +
          `getContext().rawContext); got ${formatValue(context)}`,
      );
    }
  },
  getNodeClass: () => defineStandardizedNode(AudioWorkletNode as unknown as typeof globalThis.AudioWorkletNode),
};

// Tone.js declares its wrapped context and nodes as native ones, so each factory also has the native one's types.

/**
 * Creates a node that turns what is connected to it into chunks of PCM at another rate.
 *
 * @group Microphone
 */
export const createCaptureNode: (<C extends TContext, F extends SampleFormat = 'f32', Bytes extends boolean = false>(
  context: C,
  options: CaptureOptions<F, Bytes>,
) => Promise<CaptureNode<C, F, Bytes>>) &
  typeof native.createCaptureNode = (
  context: unknown,
  options: CaptureOptions<SampleFormat, boolean>,
): Promise<never> => buildCapture(standardized, MAIN_CAPTURE, context as BaseAudioContext, options);

/**
 * Requests the microphone, and resolves to a capture node that owns it.
 *
 * @group Microphone
 */
export const openMicrophone: (<F extends SampleFormat = 'f32', Bytes extends boolean = false>(
  options: MicrophoneOptions<F, IAudioContext, Bytes>,
) => Promise<MicrophoneNode<IAudioContext, F, Bytes>>) &
  typeof native.openMicrophone = (options: unknown): Promise<never> =>
  buildMicrophone(
    standardized,
    MAIN_CAPTURE,
    (settings) => new AudioContext(settings) as unknown as globalThis.AudioContext,
    options as MicrophoneOptions,
  );

/**
 * Creates a node that plays PCM, WAV and `AudioBuffer`s from any rate, as a queue of tracks.
 *
 * @example
 * ```js
 * import { createPlayerNode } from 'polyphase-resampler/standardized';
 * import { AudioContext } from 'standardized-audio-context';
 *
 * const context = new AudioContext();
 * const player = await createPlayerNode(context, { inputRate: 24000, format: 's16' });
 * player.connect(context.destination);
 * const { playedFrames } = await player.play(new Int16Array(2400)).finished;
 * console.log(playedFrames); // 2400
 * ```
 * @group Playing
 */
export const createPlayerNode: (<C extends TContext>(
  context: C,
  options?: FixedSpeedOptions,
) => Promise<FixedSpeedPlayerNode<C>>) &
  (<C extends TContext>(context: C, options?: PlayerOptions) => Promise<PlayerNode<C>>) &
  typeof native.createPlayerNode = (context: unknown, options: PlayerOptions = {}): Promise<never> =>
  buildPlayer(standardized, context as BaseAudioContext, options);

/**
 * Creates a node that converts its input to another rate and back.
 *
 * @group Round trip
 */
export const createRoundTripNode: (<C extends TContext>(
  context: C,
  options: RoundTripOptions,
) => Promise<RoundTripNode<C>>) &
  typeof native.createRoundTripNode = (context: unknown, options: RoundTripOptions): Promise<never> =>
  buildRoundTrip(standardized, context as BaseAudioContext, options);
