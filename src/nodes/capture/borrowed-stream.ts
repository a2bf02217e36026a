// A microphone's input from a caller-owned stream or track, which is never stopped, disabled or replaced.
import { formatValue } from '../../common/checks.ts';
import { checkHasChannel, MicrophoneInput } from './microphone-input.ts';

/** Returns the track to capture for the `stream` option: the given track, or the given stream's first audio track. */
export function getAudioTrack(streamOrTrack: unknown): MediaStreamTrack {
  const stream = streamOrTrack as Partial<MediaStream> | null;
  const track = (stream?.getAudioTracks ? stream.getAudioTracks()[0] : streamOrTrack) as MediaStreamTrack | undefined;
  if (track?.kind === 'audio' && typeof track.getSettings === 'function') return track;
  if (stream?.getAudioTracks) throwStreamTypeError('a stream with no audio');
  return throwStreamTypeError(track?.kind === 'video' ? 'a video track' : formatValue(streamOrTrack));
}

function throwStreamTypeError(actual: string): never {
  throw new TypeError(`stream must be a MediaStream with an audio track, or such a track; got ${actual}`);
}

export class BorrowedStream extends MicrophoneInput {
  /** Chromium gives Web Audio only zeros from a remote WebRTC track, unless a media element plays it too. */
  #element: HTMLAudioElement | undefined;
  readonly #streamOrTrack: MediaStream | MediaStreamTrack;
  readonly #channel: number | undefined;

  constructor(context: AudioContext, streamOrTrack: MediaStream | MediaStreamTrack, channel: number | undefined) {
    super(context);
    this.#streamOrTrack = streamOrTrack;
    this.#channel = channel;
  }

  async open(): Promise<void> {
    const track = getAudioTrack(this.#streamOrTrack);
    // Only a device's track has a `groupId`. Any other track may change from mono to stereo once audio arrives.
    if (track.getSettings().groupId || this.#channel !== 1) checkHasChannel(track, this.#channel);
    const singleTrackStream = new MediaStream([track]);
    this.switchStream(singleTrackStream);
    if (this.#streamOrTrack !== track) this.stream = this.#streamOrTrack as MediaStream;
    if (!globalThis.Audio) return;
    this.#element = Object.assign(new Audio(), { muted: true, srcObject: singleTrackStream });
    // The autoplay policy may reject `play()`, but loading the stream is enough to start its audio.
    this.#element.play().catch(() => {});
  }

  async setDevice(): Promise<void> {
    throw new TypeError('setDevice is not supported on a microphone that was given a stream');
  }

  override close(): void {
    super.close();
    if (this.#element) this.#element.srcObject = null;
    this.#element = undefined;
  }

  protected handleTrackEnd(): void {
    this.listener?.onEnded();
  }
}
