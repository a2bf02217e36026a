// Produces the player's output: starts the first segment when it may, handles underruns, and finishes segments as they
// end. test/worklet/player/ tests it, and test/nodes/player/start-margin.test.js its underruns with real-time senders.
import type { Converter } from './converter.ts';
import type { OutputFader } from './faders.ts';
import type { JitterBuffer } from './jitter-buffer/jitter-buffer.ts';
import { PlayerState } from './player-state.ts';
import type { StartPolicy } from './start-policy.ts';
import type { TrackQueue } from './track-queue.ts';

export interface RendererParts {
  readonly queue: TrackQueue;
  readonly converter: Converter;
  readonly fader: OutputFader;
  readonly policy: StartPolicy;
  readonly jitterBuffer: JitterBuffer | undefined;
  onUnderrun(): void;
}

/** It buffers `fader.fadeFrames` of lookahead, so that it can always fade out on frames that it has, and lose none. */
export class Renderer {
  readonly state = new PlayerState();
  /** The context's frame at the start of the next `render`. */
  frame = 0;
  underrunCount = 0;
  /** Source frames that were skipped, or that came too late. */
  droppedFrames = 0;
  /** The number of times that sound has started. After each, the position may have jumped. */
  startCount = 0;
  /** Source frames played of the last track that had any. */
  lastPlayedFrames = 0;
  readonly #parts: RendererParts;

  constructor(parts: RendererParts) {
    this.#parts = parts;
    this.#endRun(false);
  }

  render(output: readonly Float32Array[]): void {
    const { state } = this;
    const { queue, converter, fader, policy } = this.#parts;
    const { segments } = queue;
    const frameCount = output[0].length;
    for (let c = 0; c < output.length; c++) output[c].fill(0);
    // The segment after the run is the next to enter the filter.
    policy.applyIdleTimeouts(converter.runLength + 1);
    if (!state.isAudible && segments.length > 0 && segments[0].closeCause === 'timedOut') this.finishSegments();
    for (let index = 0; ;) {
      index += fader.playTail(output, index, frameCount - index);
      if (index === frameCount || segments.length === 0) return;
      if (!state.isAudible) {
        const earliestFrame = segments[0].getEarliestFrame(state.startCondition === 'audio');
        index = Math.max(index, Math.min(frameCount, earliestFrame - this.frame));
      }
      converter.frame = this.frame + index;
      if (state.current.name === 'waiting' && (index === frameCount || !this.#tryStart())) state.deferStart();
      if (!state.isAudible) return;
      index += this.#playFrames(output, index, frameCount - index);
    }
  }

  /** Finishes the segments at the front that have played to their ends, empty ones included, and a run that is over. */
  finishSegments(): void {
    const { state } = this;
    const { queue, converter, fader, jitterBuffer } = this.#parts;
    const { segments } = queue;
    while (segments.length > 0 && converter.isFirstSegmentOver) {
      const segment = segments[0];
      // Only a segment that was heard to end is followed with no prebuffer, and no fade. An empty one changes nothing.
      const wasHeardToEnd = state.isAudible && converter.runState !== 'underrun';
      const isGapless = segment.length > 0 ? wasHeardToEnd : state.isAudible || state.startCondition === 'audio';
      segment.position = segment.length;
      if (segment.length > 0) this.lastPlayedFrames = segment.playedFrames;
      if (!converter.advanceSegment()) this.#endRun(isGapless);
      else if (segments[0].isStopped) this.abortRun();
      const wasWhollySkipped = segment.skippedFrames > 0 && !segment.hasStarted;
      segment.track.finishSegment(segment, segment.closeCause !== 'failed' && !wasWhollySkipped);
    }
    if (!converter.isRunOver) return;
    const first = segments[0];
    const isUnderrun = converter.runState === 'underrun';
    converter.prepareNextRun();
    this.#endRun(!isUnderrun && first.chunks.frameCount > 0);
    if (!isUnderrun) return;
    fader.level = 0;
    // A sender that has exceeded `maxWait`, or that never calls `end()`, may simply have finished.
    const mayHaveFinished = first.track.hasIdleTimeout || !jitterBuffer || first.hasKnownLength;
    if (mayHaveFinished && first.chunks.frameCount === 0) first.isUnderrunPending = true;
    else this.reportUnderrun();
  }

  /** Fades out on the lookahead, and discards the rest of the run. */
  abortRun(): void {
    const { converter, fader } = this.#parts;
    if (this.state.isAudible) fader.captureTail(converter.pipe.output, converter.pipe.readyFrames);
    converter.abortRun();
    this.#endRun(false);
  }

  /** Skips the oldest live audio until at most `seconds` of it is queued, with a fade out and in. */
  skipBacklog(seconds: number): void {
    const { queue, converter } = this.#parts;
    converter.updateQueueDurations();
    if (queue.skippableSeconds <= seconds || queue.segments[0].hasKnownLength) return;
    const skippedBefore = queue.countSkippedFrames();
    this.abortRun();
    converter.updateQueueDurations();
    queue.skipOldest(queue.skippableSeconds - seconds);
    this.droppedFrames += Math.round(queue.countSkippedFrames() - skippedBefore);
    this.finishSegments();
    this.state.endRun('audio');
  }

  reportUnderrun(): void {
    this.underrunCount++;
    this.#parts.onUnderrun();
  }

  /** Starts or continues the first segment, if enough of it has arrived. */
  #tryStart(): boolean {
    const { queue, converter, fader, policy, jitterBuffer } = this.#parts;
    if (converter.isExhausted(queue.segments[0]) && !converter.isFlushed) return false;
    if (jitterBuffer) converter.updateQueueDurations();
    if (!policy.isPrebufferMet(this.state.startCondition)) return false;
    jitterBuffer?.resetMeasurement();
    converter.fillOutput(2 * fader.fadeFrames);
    if (!converter.isFlushed && converter.pipe.readyFrames < 2 * fader.fadeFrames) {
      const segment = converter.inputSegment;
      // The margin will count from the write that brings enough.
      segment.startFrame = undefined;
      if (!policy.hasExceededMaxWait(segment)) return false;
      converter.flushRun(true);
      if (!jitterBuffer) segment.requestFadeIn();
    }
    this.state.start();
    this.startCount++;
    return true;
  }

  /** Plays up to `maxFrames` at `index`, stopping at any change of state or of segment. Returns their count. */
  #playFrames(output: readonly Float32Array[], index: number, maxFrames: number): number {
    const { queue, converter, fader } = this.#parts;
    const state = this.state.current;
    const isFading = state.name === 'fading';
    if (!isFading) converter.fillOutput(maxFrames + fader.fadeFrames);
    const { readyFrames } = converter.pipe;
    const available = isFading
      ? Math.min(fader.level, readyFrames)
      : readyFrames - (converter.isFlushed ? 0 : fader.fadeFrames);
    const frameCount = converter.readOutput(output, index, Math.max(0, Math.min(maxFrames, available)));
    fader.applyFade(output, index, frameCount, isFading ? -1 : 1);
    const segment = queue.segments[0];
    if (frameCount > 0 && !segment.hasStarted) {
      segment.hasStarted = true;
      segment.track.reportStart(converter.frame);
    }

    if (converter.isFirstSegmentOver || converter.isRunOver) {
      this.finishSegments();
    } else if (isFading && fader.level === 0) {
      converter.updatePosition();
      this.state.finishFade();
      if (state.cause === 'underrun') this.reportUnderrun();
    } else if (!isFading && frameCount < maxFrames) {
      this.#handleUnderrun();
    }
    return frameCount;
  }

  /** An open segment has no more audio. If its sender may have stopped, the filter's tail plays; if not, it is kept. */
  #handleUnderrun(): void {
    const { converter, fader, policy, jitterBuffer } = this.#parts;
    const segment = converter.inputSegment;
    segment.underrunFrame = this.frame;
    if (jitterBuffer || segment.track.hasIdleTimeout || policy.hasExceededMaxWait(segment)) {
      converter.flushRun(true, 'underrun');
    } else {
      this.state.beginUnderrun();
      fader.level = Math.min(fader.level, converter.pipe.readyFrames);
    }
  }

  /** Prepares for a new run. That waits for the prebuffer, unless the transition `isGapless` and a segment is queued. */
  #endRun(isGapless: boolean): void {
    const { queue, fader, policy, jitterBuffer } = this.#parts;
    if (this.state.isAudible) policy.silenceStartFrame = policy.renderedFrames;
    this.state.endRun(isGapless && queue.segments.length > 0 ? 'audio' : 'prebuffer');
    // A live feed may be joined in mid-waveform. Any other track's onset is its own.
    fader.level = jitterBuffer ? 0 : fader.fadeFrames;
  }
}
