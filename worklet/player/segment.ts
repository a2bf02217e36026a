// One entry of the queue: a track's audio up to its end or its idle timeout, and how far it has played. Its lifecycle is its track's.
import { FLOAT_FIELD } from '../../src/common/ratio.ts';
import { FADE_SECONDS } from '../../src/engine/crossfade.ts';
import { ChunkQueue } from './chunk-queue.ts';
import { Gaps } from './gaps.ts';
import { Timeline, TimestampClassifier } from './timestamps.ts';

/** The most source that is converted ahead of need. It delays a change of filter. */
const BATCH_SECONDS = 0.02;
/** More frames than a fade has at any rate. */
const WHOLE_FADE_FRAMES = 2 ** 20;
/** The frames at the end of the audio over which its largest step is measured. */
const STEP_WINDOW_FRAMES = 32;

type UnstoppedStateName =
  /** Takes writes. Running out of audio is an underrun. */
  | 'open'
  /** Its sender has been idle. It plays out and leaves the queue, unless a write opens it again. */
  | 'timedOut'
  /** No more will be written. */
  | 'ended'
  /** The same, because its source has failed. */
  | 'failed';

/** track.ts has the transitions. A stopped track whose start is in the filter stays queued, and is cut when it is first. */
export type TrackState =
  { readonly name: UnstoppedStateName } | { readonly name: 'stopped'; readonly previous: UnstoppedStateName };

/** What the queue needs of a segment's track. */
export interface SegmentOwner {
  readonly state: TrackState;
  readonly hasIdleTimeout: boolean;
  timeOut(): void;
  reportStart(frame: number): void;
  requestHeldBytes(): void;
  finishSegment(segment: Segment, isComplete: boolean): void;
}

export class Segment {
  readonly track: SegmentOwner;
  /** Whether a later segment takes the track's writes. */
  isSuperseded = false;

  /** The frames that have yet to go into the filter. */
  readonly chunks = new ChunkQueue();
  readonly gaps = new Gaps(this.chunks);
  readonly timestamps = new TimestampClassifier();
  readonly timeline: Timeline;
  /** In hertz; 0 until the first write. */
  rate = 0;
  /** At that rate: the length of a fade, and the most that is converted ahead of need. */
  fadeFrames = 0;
  batchFrames = 0;
  /** The most planes that a write has had. */
  channelCount = 1;
  /** Whether its source has a known length. Live mode then neither skips nor splices it. */
  hasKnownLength = false;
  /** Whether its client holds bytes whose format is undecided, and must be told when the sender is idle. */
  hasHeldBytes = false;
  /** In the first channel: the first sample or NaN, the last sample, and the largest step near the end. */
  #firstSample = Number.NaN;
  lastSample = 0;
  #largestStep = 0;

  /** The context's frame before which it must not start. */
  readonly at: number | undefined;
  /** The context's frame at which the start margin ends: when it follows another track, and when it starts from silence. */
  joinFrame = 0;
  startFrame: number | undefined;
  /** The player's count of rendered frames at the last write. */
  lastWriteFrame = 0;
  /** The context's frame at which it ran out of audio, until the next write. */
  underrunFrame: number | undefined;
  /** It has run out of audio and been faded out. That counts as an underrun only if more is written. */
  isUnderrunPending = false;
  /** Frames that concealment has synthesized since it ran out of audio. */
  concealedFrames = 0;

  hasStarted = false;
  /** Source frames that have been played or skipped. It is fractional. */
  position = FLOAT_FIELD;
  /** Source frames that live mode has skipped. */
  skippedFrames = 0;
  /** Source frames that the track's earlier segments played. */
  earlierPlayedFrames = 0;
  /** Frames of a fade-in that have yet to go into the filter, after a gap or at an offset. */
  fadeInFrames = 0;
  #markedFadeInFrames = 0;
  /** The index of its first frame in the filter's input, once it is being converted. */
  origin = 0;
  /**
   * For splices that are in the filter and have yet to be heard: the filter's input frame at the first (−1 for none),
   * the `origin` after them, and the source frames that they remove.
   */
  spliceFrame = -1;
  originAfterSplices = 0;
  splicedFrames = 0;

  /** `startTime` is the sender's time at its first frame, unless a timestamp says otherwise. */
  constructor(track: SegmentOwner, at: number | undefined, startTime: number) {
    this.track = track;
    this.at = at;
    this.position = 0;
    this.timeline = new Timeline(startTime);
  }

  /** Whether no more is expected to be written to it. */
  get isClosed(): boolean {
    return this.isSuperseded || this.track.state.name !== 'open';
  }

  get isStopped(): boolean {
    return this.track.state.name === 'stopped';
  }

  /** What closed it, whether or not it has been stopped since. A superseded one plays out as one that has timed out does. */
  get closeCause(): UnstoppedStateName {
    const { state } = this.track;
    return this.isSuperseded ? 'timedOut' : state.name === 'stopped' ? state.previous : state.name;
  }

  /** Source frames written, with the silence of gaps. */
  get length(): number {
    return this.chunks.consumedFrames + this.chunks.frameCount;
  }

  get playedFrames(): number {
    return this.earlierPlayedFrames + Math.round(this.position - this.skippedFrames);
  }

  /** The sender's time at `position`. */
  get time(): number {
    return this.timeline.getTime(this.position, this.rate);
  }

  /** The sender's time at `length`. */
  get endTime(): number {
    return this.timeline.getTime(this.length, this.rate);
  }

  /** The context's frame before which it must not sound. `followsTrack` is false for a start from silence. */
  getEarliestFrame(followsTrack: boolean): number {
    const hasMargin = !this.isClosed || this.closeCause === 'timedOut';
    const marginEndFrame = followsTrack ? this.joinFrame : (this.startFrame ?? 0);
    return Math.max(this.at ?? 0, hasMargin ? marginEndFrame : 0);
  }

  /** Whether `next` can follow with no click: the step between the two is like this waveform's own. */
  isContinuedBy(next: Segment): boolean {
    return Math.abs(next.#firstSample - this.lastSample) <= 2 * this.#largestStep;
  }

  setFormat(rate: number, channelCount: number): void {
    this.rate = rate;
    this.fadeFrames = Math.ceil(FADE_SECONDS * rate);
    this.batchFrames = Math.floor(BATCH_SECONDS * rate);
    this.channelCount = Math.max(this.channelCount, channelCount);
  }

  /** Adds the frames of `planes` from `startIndex` on. */
  append(planes: readonly Float32Array[], startIndex: number): void {
    const [samples] = planes;
    if (Number.isNaN(this.#firstSample)) this.#firstSample = samples[0];
    this.#largestStep = 0;
    for (let i = Math.max(1, samples.length - STEP_WINDOW_FRAMES); i < samples.length; i++)
      this.#largestStep = Math.max(this.#largestStep, Math.abs(samples[i] - samples[i - 1]));
    this.lastSample = samples[samples.length - 1];
    const appended = startIndex > 0 ? planes.map((plane) => plane.subarray(startIndex)) : planes;
    this.chunks.push(appended, samples.length - startIndex);
  }

  /** Has the next frames to go into the filter fade in. */
  requestFadeIn(): void {
    this.fadeInFrames = WHOLE_FADE_FRAMES;
  }

  /** Its start is about to go into the filter behind another segment, and may have to be converted again. */
  setRewindPoint(): void {
    this.chunks.setRewindPoint();
    this.#markedFadeInFrames = this.fadeInFrames;
  }

  rewind(): void {
    this.chunks.rewind();
    this.fadeInFrames = this.#markedFadeInFrames;
  }

  /** Moves to `frameCount` frames past what has gone into the filter. All that is unplayed up to there counts as skipped. */
  skipFrames(frameCount: number): void {
    this.chunks.discardFrames(frameCount);
    this.skippedFrames += this.chunks.consumedFrames - this.position;
    this.position = this.chunks.consumedFrames;
    this.spliceFrame = -1;
    this.splicedFrames = 0;
  }
}
