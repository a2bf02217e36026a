// Takes the queue's segments through the filter, in order, and tracks which of them each output frame belongs to.
//
// Consecutive segments at one rate are joined into a run, which the filter takes as one stream, so that no join is heard.
// The filter reads ahead: the next segment goes in before the last one's end is played. A run ends when a segment is
// closed and the next is not there in time, or when the player stops waiting for more of one. The filter is then
// flushed, and later audio starts a new run.
import { FLOAT_FIELD } from '../../src/common/ratio.ts';
import { computeFadeGain } from '../../src/engine/crossfade.ts';
import type { Engine } from '../../src/engine/engine.ts';
import type { Pipe } from '../../src/engine/pipe.ts';
import { GapFader } from './faders.ts';
import type { JitterBuffer } from './jitter-buffer/jitter-buffer.ts';
import type { TimeStretcher } from './jitter-buffer/time-stretcher.ts';
import { PositionLog } from './position-log.ts';
import type { Segment } from './segment.ts';
import type { TrackQueue } from './track-queue.ts';

/** Positions are sums of floats. One this near a whole source frame is on it. */
const EPSILON = 1e-6;
/** Live mode sizes the filter for a speed in steps of this, since each change of size refills its tables. */
const SPEED_STEP = 0.0025;

export class Converter {
  readonly pipe: Pipe;
  /** The engine for each rate in the queue. Replacing one changes the filter, by a crossfade if it is running. */
  readonly engines = new Map<number, Engine>();
  /** The speed to reach over `rampFrames` of output. These are fields because V8 may box a float argument. */
  speed = FLOAT_FIELD;
  rampFrames = 0;
  /** In live mode, the exact speed. The filter is sized for `speed`, which is near it and changes less often. */
  liveSpeed = FLOAT_FIELD;
  /** The context's frame at which the next output will be heard. */
  frame = 0;
  /** Whether the run takes more input. If not, it has ended with its last segment, or by an underrun. */
  runState: 'open' | 'ended' | 'underrun' = 'open';
  /** Source frames that splices have removed. */
  splicedFrames = 0;
  readonly #queue: TrackQueue;
  readonly #segments: readonly Segment[];
  readonly #fadeFrames: number;
  readonly #jitterBuffer: JitterBuffer | undefined;
  readonly #gapFader: GapFader;
  readonly #log = new PositionLog();
  /** The index of the segment that is going into the filter. The run is that segment and those before it. */
  #inputIndex = 0;
  /** Output frames of the run that have been read, and whether the first segment's position has yet to count some. */
  #outputFrames = 0;
  #isPositionStale = false;

  constructor(queue: TrackQueue, pipe: Pipe, fadeFrames: number, jitterBuffer: JitterBuffer | undefined) {
    this.pipe = pipe;
    this.speed = 1;
    this.liveSpeed = 1;
    this.#queue = queue;
    this.#segments = queue.segments;
    this.#fadeFrames = fadeFrames;
    this.#jitterBuffer = jitterBuffer;
    this.#gapFader = new GapFader(pipe.engine.channels);
  }

  /** The number of segments in the run, or that would start one. */
  get runLength(): number {
    return this.#inputIndex + 1;
  }

  /** The last segment of the run: the one that is going into the filter. */
  get inputSegment(): Segment {
    return this.#segments[this.#inputIndex];
  }

  /** Whether the run has ended, and all that is left of it is in the pipe's output. */
  get isFlushed(): boolean {
    return this.runState !== 'open';
  }

  get isRunOver(): boolean {
    return this.isFlushed && this.pipe.readyFrames === 0;
  }

  /** Whether the first segment's last frame has been read. */
  get isFirstSegmentOver(): boolean {
    const first = this.#segments[0];
    if (this.isRunOver) return this.#inputIndex > 0 || (first.isClosed && first.chunks.frameCount === 0);
    const isConverted = this.#inputIndex > 0 || (this.pipe.engine.consumedFrames === 0 && !this.isFlushed);
    return isConverted && first.isClosed && first.position > first.length - EPSILON;
  }

  /** What conceals and splices the run. A segment of known length has neither, and is never joined to one that has. */
  get #stretcher(): TimeStretcher | undefined {
    const stretcher = this.#jitterBuffer?.stretcher;
    return stretcher && !this.inputSegment.hasKnownLength ? stretcher : undefined;
  }

  /** Whether the filter has taken the end of `segment`, so that nothing more can be appended to it. */
  hasConvertedEnd(segment: Segment): boolean {
    return this.#segments.indexOf(segment) < this.#inputIndex + (this.isFlushed ? 1 : 0);
  }

  /** Whether all that has been written to `segment` has played, or is playing out. */
  isExhausted(segment: Segment): boolean {
    const isFilterIdle = this.isFlushed || this.pipe.engine.consumedFrames === 0;
    return segment === this.inputSegment && segment.chunks.frameCount === 0 && isFilterIdle;
  }

  /** Seconds until all live audio that has been written will have played, if there are no more splices. */
  computeSecondsUntilUnderrun(): number {
    const { engine, output } = this.pipe;
    let seconds = output.length / engine.plan.outputRate;
    if (engine.consumedFrames > 0) {
      this.#log.locateFrame(this.#outputFrames);
      seconds = (engine.consumedFrames - this.#log.position) / engine.plan.inputRate;
    }
    for (const { chunks, rate, hasKnownLength } of this.#segments)
      if (rate > 0 && !hasKnownLength) seconds += chunks.frameCount / rate;
    return seconds;
  }

  /** Sets `speed` from `liveSpeed`. It is never under the true speed, or the filter would let aliases through. */
  quantizeLiveSpeed(): void {
    const { liveSpeed, speed } = this;
    // Computed on every call, since a branch that first runs after optimization would deoptimize the caller.
    const steppedSpeed = Math.ceil(liveSpeed / SPEED_STEP) * SPEED_STEP;
    this.speed = liveSpeed < speed - 2 * SPEED_STEP || liveSpeed > speed ? steppedSpeed : speed;
  }

  /** Brings the queue's durations up to date. */
  updateQueueDurations(): void {
    this.updatePosition();
    this.#queue.updateDurations();
  }

  /** Brings the first segment's position up to date. */
  updatePosition(): void {
    if (!this.#isPositionStale) return;
    const log = this.#log;
    const first = this.#segments[0];
    this.#isPositionStale = false;
    log.discardBefore(this.#outputFrames);
    log.locateFrame(this.#outputFrames);
    if (first.spliceFrame >= 0 && log.position > first.spliceFrame - EPSILON) this.#applySplices(first);
    // While concealment plays, the position stands still.
    first.position = Math.max(first.position, Math.min(first.length, log.position - first.origin));
  }

  /** As `Gaps.appendGap`. If the frames to fade out on are in the filter already, that ends the run. */
  insertGap(segment: Segment, time: number, missingFrames: number, silentFrames: number): void {
    const { chunks } = segment;
    const isRunning = segment === this.inputSegment && this.pipe.engine.consumedFrames > 0;
    if (isRunning && !this.#stretcher && chunks.frameCount < segment.fadeFrames) {
      while (chunks.frameCount > 0) this.#gapFader.feedPipe(segment, this.pipe, chunks.frameCount);
      this.flushRun(true);
    }
    if (chunks.frameCount === 0 && !this.#stretcher) segment.requestFadeIn();
    segment.gaps.appendGap(time, missingFrames, silentFrames);
  }

  /** Converts until `frameCount` frames are ready, the run has ended, or an open segment has no more audio. */
  fillOutput(frameCount: number): void {
    const { pipe } = this;
    while (pipe.readyFrames < frameCount && !this.isFlushed) {
      const segment = this.inputSegment;
      if (segment.chunks.frameCount > 0 || (!segment.isClosed && this.#stretcher?.canConceal)) {
        this.#feedFilter(segment, frameCount - pipe.readyFrames);
      } else if (!segment.isClosed) {
        return;
      } else if (this.#canJoinNext()) {
        const next = this.#segments[++this.#inputIndex];
        next.origin = pipe.engine.consumedFrames;
        next.setRewindPoint();
        if (!this.#stretcher) next.fadeInFrames = Math.max(next.fadeInFrames, segment.fadeInFrames);
      } else {
        const { closeCause } = segment;
        if (closeCause === 'timedOut') segment.underrunFrame ??= this.frame;
        // These may break off in mid-waveform, and so may any live track.
        this.flushRun(closeCause === 'failed' || closeCause === 'timedOut' || this.#jitterBuffer !== undefined);
      }
    }
  }

  /** Moves up to `maxFrames` ready frames to `output` at `index`, stopping at the first segment's end. Returns their count. */
  readOutput(output: readonly Float32Array[], index: number, maxFrames: number): number {
    const log = this.#log;
    let frameCount = maxFrames;
    // Bisects for the first output that lies in the second segment.
    for (let low = 0; this.#inputIndex > 0 && low < frameCount;) {
      const middle = (low + frameCount) >> 1;
      log.locateFrame(this.#outputFrames + middle);
      if (log.position > this.#segments[1].origin - EPSILON) frameCount = middle;
      else low = middle + 1;
    }
    this.pipe.output.read(output, index, frameCount);
    this.#outputFrames += frameCount;
    this.#isPositionStale = true;
    // A lone segment at a fixed speed plays with no floating-point work, so even unoptimized code allocates nothing.
    if (this.#inputIndex > 0 || this.pipe.engine.variableStage) this.updatePosition();
    return frameCount;
  }

  /** Moves past the first segment, which is over. Returns whether the run continues. */
  advanceSegment(): boolean {
    this.#queue.removeFirst();
    if (this.#inputIndex === 0) {
      this.#resetRun();
      return false;
    }
    this.#inputIndex--;
    this.#segments[0].chunks.clearRewindPoint();
    return true;
  }

  /** What the first segment had in the filter is skipped, the later ones are rewound, and the stopped ones are removed. */
  abortRun(): void {
    for (const [index, segment] of this.#segments.slice(0, this.runLength).entries()) {
      if (index > 0) segment.rewind();
      if (!segment.isStopped) segment.skipFrames(0);
    }
    this.#queue.removeStopped(0);
    this.#resetRun();
  }

  /** After a run that ended in mid-segment: the rest of that segment will start the next. */
  prepareNextRun(): void {
    const first = this.#segments[0];
    if (first.spliceFrame >= 0) this.#applySplices(first);
    first.position = first.chunks.consumedFrames;
    first.concealedFrames = 0;
    this.#resetRun();
  }

  /** Ends the run, and makes ready all that the filter holds. */
  flushRun(fadesOut: boolean, runState: 'ended' | 'underrun' = 'ended'): void {
    this.pipe.endStream();
    this.runState = runState;
    if (!fadesOut) return;
    const { planes, end, length } = this.pipe.output;
    const frameCount = Math.min(length, this.#fadeFrames);
    for (const plane of planes)
      for (let i = 0; i < frameCount; i++) plane[end - 1 - i] *= computeFadeGain((i + 0.5) / frameCount);
  }

  #feedFilter(segment: Segment, missingOutputFrames: number): void {
    const { pipe } = this;
    const stretcher = this.#stretcher;
    if (pipe.engine.consumedFrames === 0) segment.origin = 0 - segment.chunks.consumedFrames;
    pipe.setEngine(this.engines.get(segment.rate) as Engine);
    this.#applySpeed();
    // One call for several quanta costs less. But a speed that the user sets must act at once, a short queue keeps most
    // of its frames to fade out on, and a gap stays open to be filled.
    const canBatch = !stretcher && (this.#jitterBuffer !== undefined || !pipe.engine.variableStage);
    const batchFrames = canBatch ? Math.min(segment.batchFrames, segment.gaps.contiguousFrames >> 2) : 0;
    // A full batch needs no exact count, which at a variable speed takes floating-point work.
    const isFullBatch = batchFrames > segment.fadeFrames;
    const frameCount = isFullBatch
      ? batchFrames
      : Math.max(1, batchFrames, pipe.getRequiredInputFrames(missingOutputFrames));
    if (!stretcher) {
      this.#gapFader.feedPipe(segment, pipe, frameCount);
      return;
    }
    // Concealment and splices move a segment against the filter's input. Its position follows when they are heard.
    const consumedBefore = pipe.engine.consumedFrames;
    segment.splicedFrames += stretcher.feedPipe(segment, pipe, frameCount);
    segment.originAfterSplices = pipe.engine.consumedFrames - segment.chunks.consumedFrames;
    if (segment.spliceFrame < 0 && segment.originAfterSplices !== segment.origin) segment.spliceFrame = consumedBefore;
  }

  #applySplices(segment: Segment): void {
    segment.position = Math.max(segment.position, segment.spliceFrame - segment.origin);
    segment.origin = segment.originAfterSplices;
    segment.skippedFrames += segment.splicedFrames;
    this.splicedFrames += segment.splicedFrames;
    segment.spliceFrame = -1;
    segment.splicedFrames = 0;
  }

  #resetRun(): void {
    this.pipe.output.clear();
    this.pipe.restartStream();
    this.#jitterBuffer?.stretcher?.reset();
    this.#inputIndex = 0;
    this.#outputFrames = 0;
    this.#isPositionStale = false;
    this.runState = 'open';
  }

  #canJoinNext(): boolean {
    const last = this.inputSegment;
    if (last.closeCause === 'failed' || this.runLength === this.#segments.length) return false;
    const next = this.#segments[this.runLength];
    // A segment that has timed out may have stopped anywhere.
    const mayClick = last.closeCause === 'timedOut' && last.length > 0;
    if (mayClick && (next.fadeInFrames > 0 || !last.isContinuedBy(next))) return false;
    if (next.length === 0) return next.isClosed;
    const { plan, latency, variableStage, consumedFrames } = this.pipe.engine;
    if (next.rate !== plan.inputRate || next.hasKnownLength !== last.hasKnownLength) return false;
    // With `conceal`, only the start of a run fades in.
    if (this.#stretcher && (this.#stretcher.hasEndedInFade || next.fadeInFrames > 0)) return false;
    // A gap just after the join would leave too few frames to fade out on.
    if (next.gaps.hasPendingGap && next.gaps.contiguousFrames < next.fadeFrames) return false;
    const step = (plan.inputRate / plan.outputRate) * (variableStage?.clock.speed ?? 1);
    this.#log.locateFrame(this.#outputFrames);
    if (next.getEarliestFrame(true) > this.frame + Math.ceil((consumedFrames - this.#log.position) / step))
      return false;
    // With less than this, an underrun in the next segment would delay this one's end, or fade it.
    return next.isClosed || next.length >= latency * next.rate + 2 * this.#fadeFrames * step;
  }

  /** During a change of filter both engines must keep one speed, so a new speed waits for that to end. */
  #applySpeed(): void {
    const { engine, isCrossfading } = this.pipe;
    const { variableStage, plan, consumedFrames } = engine;
    if (variableStage && plan.speedRange && !isCrossfading) {
      const { clock } = variableStage;
      const speed = Math.min(plan.speedRange[1], Math.max(plan.speedRange[0], this.speed));
      const trim = this.#jitterBuffer ? this.liveSpeed / speed : 1;
      if (consumedFrames > 0 && speed === clock.targetSpeed && trim === clock.trim) return;
      clock.trim = trim;
      clock.targetSpeed = speed;
      clock.startRamp(consumedFrames > 0 ? this.rampFrames : 0);
    } else if (consumedFrames > 0) {
      return;
    }
    this.#log.recordSpeed(engine);
  }
}
