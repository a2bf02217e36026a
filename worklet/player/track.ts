// A track on the audio thread: its state and every transition. test/nodes/player/ tests them, by what is heard.
import { Segment, type SegmentOwner, type TrackState } from './segment.ts';

export interface TrackOptions {
  /** The context's frame before which it must not start. With one, its first start has no margin. */
  readonly at?: number | undefined;
  /** Seconds that its client skips at its start. */
  readonly offset?: number;
  /** Whether it leaves the queue when its sender is idle, and so needs no `end()`. */
  readonly hasIdleTimeout?: boolean;
  /** Whether it is the default track, which all clients share. */
  readonly isDefault?: boolean;
}

export interface TrackListener {
  /** The first sample of a segment is being rendered, at `frame` of the context. */
  onSegmentStart(track: Track, frame: number): void;
  /** A segment has played to its end, or has been stopped. */
  onSegmentFinish(track: Track, segment: Segment, isComplete: boolean): void;
  /** The track has timed out and left the queue. A write brings it back. */
  onDequeue(track: Track): void;
  /** Called once, when the track will play nothing more. */
  onFinish(track: Track): void;
  /** The sender is idle, and its client must send the bytes that the format sniffer holds. */
  onHeldBytesDue(track: Track): void;
}

/**
 * One reply, sentence or song. Its audio lies in one segment, unless it times out and is then written to again.
 *
 * ```text
 *            timeOut
 *     open ──────────▶ timedOut
 *       │  ◀──────────    │
 *       │  prepareWrite   │
 *       ├─────────────────┘
 *       ├── end ────────▶ ended ───┐
 *       ├── end(true) ──▶ failed ──┤
 *       └── stop ───────▶ stopped ◀┘ stop
 * ```
 */
export class Track implements SegmentOwner {
  readonly options: TrackOptions;
  /** Its segments in the queue, in order. There are two only while the end of an earlier one plays out. */
  readonly segments: Segment[] = [];
  /** Source frames that have been written. */
  receivedFrames = 0;
  /** As of the last segment to leave the queue: the source frames played, and the sender's time. */
  playedFrames = 0;
  time: number;
  /** False once any of its audio has been cut short. */
  isComplete = true;
  #state: TrackState = { name: 'open' };
  /** The context's frame at which that segment ran out of audio. */
  #underrunFrame: number | undefined;
  readonly #listener: TrackListener;

  constructor(options: TrackOptions, listener: TrackListener) {
    this.options = options;
    this.time = options.offset ?? 0;
    this.#listener = listener;
  }

  get state(): TrackState {
    return this.#state;
  }

  get isWritable(): boolean {
    return this.#state.name === 'open' || this.#state.name === 'timedOut';
  }

  get hasIdleTimeout(): boolean {
    return this.options.hasIdleTimeout === true;
  }

  /** The sender has been idle, so the track's audio plays out as if it had ended. */
  timeOut(): void {
    this.#state = { name: 'timedOut' };
  }

  /** Cancels any timeout, before a write. */
  prepareWrite(): void {
    if (this.#state.name === 'timedOut') this.#state = { name: 'open' };
  }

  /** With `sourceFailed`, the audio breaks off in mid-waveform: it is faded out, and counts as incomplete. */
  end(sourceFailed: boolean): void {
    this.#state = { name: sourceFailed ? 'failed' : 'ended' };
    this.isComplete &&= !sourceFailed;
    if (this.segments.length === 0) this.#listener.onFinish(this);
  }

  /** The caller then removes its segments from the queue, and calls `finishAfterStop`. */
  stop(): void {
    if (this.#state.name !== 'stopped') this.#state = { name: 'stopped', previous: this.#state.name };
  }

  finishAfterStop(): void {
    if (this.segments.length > 0) {
      // The earliest goes last, since its position is the track's.
      for (const segment of this.segments.toReversed()) this.finishSegment(segment, false);
      return;
    }
    // It had left the queue, having played all that it was given, if that was anything.
    this.isComplete &&= this.receivedFrames > 0;
    this.#listener.onFinish(this);
  }

  /** Creates the segment that takes later writes. The caller adds it to the queue. */
  addSegment(): Segment {
    const { at, offset = 0 } = this.options;
    const last = this.segments.at(-1);
    const isResumed = this.receivedFrames > 0;
    const segment = new Segment(this, isResumed ? undefined : at, last?.endTime ?? this.time);
    if (last) last.isSuperseded = true;
    // It starts in mid-waveform; and if the track has sounded before, the gap since then was an underrun.
    if (offset > 0 || isResumed) segment.requestFadeIn();
    segment.isUnderrunPending = isResumed;
    segment.underrunFrame = last ? last.underrunFrame : this.#underrunFrame;
    segment.earlierPlayedFrames = this.playedFrames;
    this.segments.push(segment);
    return segment;
  }

  reportStart(frame: number): void {
    this.#listener.onSegmentStart(this, frame);
  }

  requestHeldBytes(): void {
    this.#listener.onHeldBytesDue(this);
  }

  finishSegment(segment: Segment, isComplete: boolean): void {
    this.#listener.onSegmentFinish(this, segment, isComplete);
    // A track that needs no `end()` is complete if it has played all that it was given.
    const hasPlayedAll = this.hasIdleTimeout && this.receivedFrames > 0 && segment.position >= segment.length;
    this.isComplete &&= isComplete || hasPlayedAll;
    this.segments.splice(this.segments.indexOf(segment), 1);
    this.playedFrames = segment.playedFrames;
    this.time = segment.time;
    this.#underrunFrame = segment.underrunFrame;
    for (const later of this.segments) later.earlierPlayedFrames = this.playedFrames;
    if (this.segments.length > 0) return;
    if (this.isWritable) this.#listener.onDequeue(this);
    else this.#listener.onFinish(this);
  }
}
