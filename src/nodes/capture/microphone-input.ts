// The base class of a microphone node's input. Its subclasses are in microphone-device.ts and borrowed-stream.ts.
import { createAbortError } from '../web-audio/rpc-channel.ts';

export const CLOSED_MESSAGE = 'The microphone has been closed';

/** The polling interval for a track's `readyState`: `stop()` fires no event. */
const POLL_INTERVAL_MS = 250;

/** How a track ended: its source was `'lost'`, or the caller `'stopped'` it. */
export type TrackEndReason = 'lost' | 'stopped';

export interface InputListener {
  /** The input has no live track, and has stopped trying to open one. `error` is given if a device was lost. */
  onEnded(error?: Error): void;
  /** The `muted` state of the current track has changed, or differs from that of the track that it replaced. */
  onMuteChange(muted: boolean): void;
}

export abstract class MicrophoneInput {
  /** The current stream, or the most recent one. */
  stream: MediaStream | undefined;
  /** Outputs the current track's audio. The capture is not fed through it, so the caller may disconnect it. */
  readonly source: GainNode;
  protected readonly context: AudioContext;
  protected track: MediaStreamTrack | undefined;
  protected closed = false;
  protected listener: InputListener | undefined;
  #trackNode: MediaStreamAudioSourceNode | undefined;
  #captureNode: AudioNode | undefined;
  #reportedMuted = false;
  #stopWatchingTrack: (() => void) | undefined;

  constructor(context: AudioContext) {
    this.context = context;
    this.source = context.createGain();
  }

  abstract open(): Promise<void>;
  abstract setDevice(deviceId: string): Promise<void>;
  /** Called at most once for each track, and only while it is the current one. */
  protected abstract handleTrackEnd(reason: TrackEndReason): void;

  /** Feeds `node` from this track and any later one. */
  connect(node: AudioNode): void {
    this.#captureNode = node;
    this.#trackNode?.connect(node);
  }

  /** Reports later changes to `listener`. Throws if the input has already been closed or lost. */
  setListener(listener: InputListener): void {
    if (this.closed) throw createAbortError(CLOSED_MESSAGE);
    checkTrackLive(this.track as MediaStreamTrack);
    this.listener = listener;
  }

  close(): void {
    this.closed = true;
    this.#captureNode = undefined;
    this.listener = undefined;
    this.#disconnectTrack();
  }

  /** Switches to `stream`, which has one audio track. If it throws, the previous stream is still in use. */
  protected switchStream(stream: MediaStream): void {
    const trackNode = this.context.createMediaStreamSource(stream);
    trackNode.connect(this.source);
    if (this.#captureNode) trackNode.connect(this.#captureNode);
    this.#disconnectTrack();
    this.stream = stream;
    this.#trackNode = trackNode;
    [this.track] = stream.getAudioTracks();
    this.#watchTrack(this.track);
  }

  protected reportMuteChange(): void {
    const muted = this.track?.muted === true;
    if (!this.listener || muted === this.#reportedMuted) return;
    this.#reportedMuted = muted;
    this.listener.onMuteChange(muted);
  }

  #watchTrack(track: MediaStreamTrack): void {
    const listeners = new AbortController();
    const { signal } = listeners;
    const onEnd = (reason: TrackEndReason): void => {
      this.#stopWatchingTrack?.();
      this.handleTrackEnd(reason);
    };
    track.addEventListener('ended', () => onEnd('lost'), { signal });
    for (const type of ['mute', 'unmute']) track.addEventListener(type, () => this.reportMuteChange(), { signal });
    // Polling also reports a track that was muted before there was a listener.
    const timer = setInterval(
      () => (track.readyState === 'ended' ? onEnd('stopped') : this.reportMuteChange()),
      POLL_INTERVAL_MS,
    );
    this.#stopWatchingTrack = (): void => {
      listeners.abort();
      clearInterval(timer);
    };
  }

  #disconnectTrack(): void {
    this.#stopWatchingTrack?.();
    this.#trackNode?.disconnect();
    this.#trackNode = undefined;
  }
}

export function checkTrackLive(track: MediaStreamTrack): void {
  if (track.readyState === 'ended') throw new DOMException('The microphone was lost', 'NotFoundError');
}

/** Throws if a track is known to lack a channel, which would be captured as silence. */
export function checkHasChannel(track: MediaStreamTrack, channel = 0): void {
  const { channelCount = Infinity } = track.getSettings();
  if (channel === 0 || channel < channelCount) return;
  const count = `${channelCount} channel${channelCount === 1 ? '' : 's'}`;
  throw new RangeError(`channel must be a zero-based index, and the microphone has ${count}; got ${channel}`);
}
