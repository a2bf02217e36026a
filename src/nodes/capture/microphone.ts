// The microphone's options and class: a capture node that owns its device or borrows a stream, and by default its
// context.
import { checkChoice, checkSignal, formatValue, getTypeName, requireObject, withDefault } from '../../common/checks.ts';
import type { EnginePlan } from '../../engine/engine.ts';
import type { SampleFormat } from '../../pcm/formats.ts';
import { runAbortable } from '../web-audio/abortable.ts';
import { startContext } from '../web-audio/autoplay.ts';
import { addEventHandlers, CLIENT, INITIALIZE, type NodeClass, RPC } from '../web-audio/base-node.ts';
import { type AsyncDisposal, createDisposalMember } from '../web-audio/disposal.ts';
import { createProbingDispatcher } from '../web-audio/listener-probe.ts';
import { type Platform, runWhileOpen } from '../web-audio/node-builder.ts';
import { BorrowedStream, getAudioTrack } from './borrowed-stream.ts';
import { type BasicCaptureNode, type CaptureType, type ChunkOptions, prepareCapture } from './capture-node.ts';
import { checkDeviceAccess, createConstraints, MicrophoneDevice } from './microphone-device.ts';
import type { InputListener, MicrophoneInput } from './microphone-input.ts';

/** The options that a microphone adds to a capture's. */
export type DeviceOptions<Context = AudioContext> = {
  /**
   * Constraints for `getUserMedia`, such as `deviceId` and `echoCancellation`. By default, the browser's choice.
   *
   * If the device is lost, the default device replaces it. One that `deviceId` chose is only ever reopened.
   */
  readonly audio?: MediaTrackConstraints | true;
  /**
   * A stream or a track to capture in place of a device: a call's remote side, a tab's audio, or one that an SDK
   * opened.
   *
   * - Of a stream, the first audio track is taken.
   * - It is borrowed, and so never stopped, disabled or reopened.
   * - When it ends, `ended` fires. With no listener for that, the loop finishes.
   * - With it, `audio` and `setDevice` are errors.
   */
  readonly stream?: MediaStream | MediaStreamTrack;
  /** While the microphone is opening, rejects the call with the signal's reason. Afterwards it acts as `end()`. */
  readonly signal?: AbortSignal;
  /**
   * Your own real-time context. By default the microphone creates one, and closes it at the end.
   *
   * Yours is started if the autoplay policy has blocked it, and is never closed.
   */
  readonly context?: Context;
};

/** The members that a microphone adds to a capture's. */
export interface DeviceControls<Source = AudioNode> extends AsyncDisposal {
  /** The stream of the current device, or the one that was given. */
  readonly stream: MediaStream;
  /** The device's audio at the context's rate, for a meter or a recorder. It lasts across `setDevice`. */
  readonly source: Source;
  /**
   * Set it to send silence, with a 5 ms fade.
   *
   * - Chunks continue, since servers time their turns by them. `pause()` sends none.
   * - `source` and the track are untouched, so a page can say "you are muted".
   */
  muted: boolean;
  /**
   * Called for the `ended` event: there has been no device for 5 s, or the given track has ended.
   *
   * - With this or another listener, silence is captured until you call `setDevice` or `end`.
   * - With none, the capture delivers what it has and releases everything. After a lost device it fires `error`, and
   *   the loop throws a `NotFoundError`. After a given track ends, or 5 s after you stop the device's, it finishes.
   * - A device that is replaced does not fire it, and nor does one that hangs. See `stalled`.
   */
  onended: ((event: Event) => void) | null;
  /** Called when the system or the source has muted the track, so that silence is captured. `muted` is unrelated. */
  onmute: ((event: Event) => void) | null;
  /** Called when that has ended, or a track that is not muted has replaced the muted one. */
  onunmute: ((event: Event) => void) | null;
  /**
   * Changes device, and keeps the timeline, the other constraints and the track's `enabled`.
   *
   * - If it rejects, the old device is still in use, or is reopened where the system has ended it.
   * - A call that a later one supersedes rejects with an `AbortError`.
   * - If the new device is lost, it is only ever reopened: no other replaces it.
   */
  setDevice(deviceId: string): Promise<void>;
}

type Options = ChunkOptions<SampleFormat, boolean> & DeviceOptions;

function checkOptions(options: Options): void {
  if (options === undefined) throw new TypeError('outputRate is required, as in openMicrophone({ outputRate: 16000 })');
  const { audio, stream, signal, context } = requireObject('options', options);
  if (stream !== undefined) {
    getAudioTrack(stream);
    if (audio !== undefined) throw new TypeError('audio and stream are mutually exclusive');
  }
  if (withDefault(audio, true) !== true && getTypeName(audio) !== 'Object') {
    throw new TypeError(`audio must be an object of constraints; got ${formatValue(audio)}`);
  }
  checkSignal(signal);
  if (context !== undefined && !(context as AudioContext | null)?.createMediaStreamSource) {
    throw new TypeError(`context must be a real-time AudioContext; got ${formatValue(context)}`);
  }
}

/** Call it once the capture's options have been checked. */
function createInput(context: AudioContext, { audio, stream, channels = 1, channel }: Options): MicrophoneInput {
  if (stream) return new BorrowedStream(context, stream, channel);
  const channelCount = channel ? channel + 1 : channels;
  return new MicrophoneDevice(context, createConstraints(channelCount, { ...(audio !== true && audio) }), channel);
}

/** Dispatches the input's events on `node`, and ends the capture if `ended` has no listener. */
function createInputListener(node: BasicCaptureNode): InputListener {
  const rpc = node[RPC];
  const dispatchEnded = createProbingDispatcher(node, 'ended');
  return {
    onEnded(error): void {
      if (dispatchEnded()) return;
      if (error) rpc.send({ type: 'device-lost', message: error.message });
      else void endCaptureIgnoringErrors(node);
    },
    onMuteChange(muted): void {
      rpc.send({ type: 'track-mute', muted });
      node.dispatchEvent(new Event(muted ? 'mute' : 'unmute'));
    },
  };
}

/** Ends a capture, and never rejects: a failure reaches the program through the loop and the `error` event. */
function endCaptureIgnoringErrors(node: BasicCaptureNode): Promise<void> {
  return node[CLIENT].end().catch(() => {});
}

/** `release` frees the input and the microphone's own context, and resolves when that context has closed. */
function defineMicrophoneNode(
  Base: NodeClass<BasicCaptureNode>,
  input: MicrophoneInput,
  release: () => Promise<void> | undefined,
): NodeClass<BasicCaptureNode> {
  return class MicrophoneNode extends Base {
    #muted = false;
    #released: Promise<void> | undefined;
    onended = null;
    onmute = null;
    onunmute = null;
    readonly setDevice = (deviceId: string): Promise<void> => input.setDevice(deviceId);

    get stream() {
      return input.stream;
    }
    get source() {
      return input.source;
    }
    get muted() {
      return this.#muted;
    }
    set muted(value: boolean) {
      this.#muted = checkChoice('muted', value, [false, true]);
      if (!this[RPC].error) this[RPC].send({ type: 'mute-capture', muted: this.#muted });
    }

    override [INITIALIZE](): Promise<void> {
      input.connect(this);
      addEventHandlers(this, ['ended', 'mute', 'unmute']);
      Object.assign(
        this,
        createDisposalMember('asyncDispose', () => endCaptureIgnoringErrors(this).then(() => this.#released)),
      );
      // The device stops immediately. The context must keep running until the processor has sent the filter's tail.
      this[CLIENT].onEnding = (): void => input.close();
      this[RPC].onClose(() => {
        this.#released = release();
      });
      return super[INITIALIZE]();
    }
  };
}

export async function buildMicrophone<N>(
  platform: Platform,
  type: CaptureType,
  createContext: (options: AudioContextOptions) => AudioContext,
  options: Options,
): Promise<N> {
  checkOptions(options);
  const { signal, stream, context: userContext } = options;
  signal?.throwIfAborted();
  if (!stream) checkDeviceAccess();
  const context = userContext ?? createContext({ sampleRate: (options as { plan?: EnginePlan }).plan?.inputRate });

  let closeInput = (): void => {};
  let contextClosed: Promise<void> | undefined;
  const listeners = new AbortController();
  const release = (): Promise<void> | undefined => {
    closeInput();
    listeners.abort();
    // It rejects only if the context is closed already.
    if (!userContext) contextClosed ??= context.close().catch(() => {});
    return contextClosed;
  };
  /** Waits for one step of opening, unless the signal aborts or the context closes first. */
  const runStep = <T>(start: () => Promise<T>): Promise<T> => runAbortable(signal, () => runWhileOpen(context, start));

  let pendingNode: Promise<BasicCaptureNode> | undefined;
  try {
    const { builder, design } = prepareCapture(platform, type, context, options, [
      'audio',
      'stream',
      'signal',
      'context',
    ]);
    const input = createInput(context, options);
    closeInput = (): void => input.close();
    // The worklet loads and the filter is designed during the prompt, and not in the task that created the context,
    // which is long already. The node is created after the prompt, since that starts the timeline.
    const [, capture] = await runStep(() => Promise.all([input.open(), builder.loadWorklet().then(design)]));
    startContext(context);
    const node = await runStep(() => {
      pendingNode = builder.build({
        ...capture,
        defineClass: (Base) => defineMicrophoneNode(capture.defineClass(Base), input, release),
      });
      return pendingNode;
    });
    signal?.throwIfAborted();
    input.setListener(createInputListener(node));
    signal?.addEventListener('abort', () => void endCaptureIgnoringErrors(node), { signal: listeners.signal });
    return node as N;
  } catch (error) {
    void release();
    pendingNode?.then((node) => node.dispose()).catch(() => {});
    throw error;
  }
}
