// Moves a live segment into the filter under the `conceal` option: conceals what is missing, and splices to change the delay.
// The constants are empirical, from `npm run bench:live`.
import type { Pipe } from '../../../src/engine/pipe.ts';
import type { Segment } from '../segment.ts';
import type { BufferDelayEstimator } from './buffer-delay-estimator.ts';
import { Concealer } from './concealer.ts';

/** The interval between checks of the delay, in seconds of audio. */
const CHECK_SECONDS = 0.005;
/** A pause is this far under the loudest recent sound, as a ratio of powers. */
const PAUSE_RATIO = 10 ** (-28 / 10);
/** The loudest power is first taken to be −30 dBFS. It falls by 0.5 dB a second, but not under −50 dBFS. */
const INITIAL_PEAK_POWER = 1e-3;
const MIN_PEAK_POWER = 1e-5;
const PEAK_POWER_DECAY = 10 ** (-0.05 * CHECK_SECONDS);
/** The error in the delay that is tolerated: in a pause, and in speech. */
const PAUSE_TOLERANCE_SECONDS = 0.005;
const SPEECH_TOLERANCE_SECONDS = 0.02;
/** Speech is time-compressed by the excess over this many seconds, within these limits. */
const COMPRESSION_SECONDS = 1;
const MIN_TIME_COMPRESSION = 0.05;
const MAX_TIME_COMPRESSION = 0.4;
/**
 * A splice in speech needs this correlation. While none is found, that falls each second by `SIMILARITY_DECAY` times the excess
 * in seconds. A splice raises it again, but only to `SIMILARITY_RECOVERY` over its own, so that noise is not waited on each time.
 */
const MIN_SIMILARITY = 0.95;
const SIMILARITY_DECAY = 8;
const SIMILARITY_RECOVERY = 0.02;

export class TimeStretcher {
  /** A track has ended too soon after a gap to fade in fully, so no other may be joined on to it. */
  hasEndedInFade = false;
  #concealer: Concealer;
  #peakPower = INITIAL_PEAK_POWER;
  /** Frames until the delay is next checked. */
  #framesUntilCheck = 0;
  /** The correlation that the next splice in speech needs. */
  #requiredSimilarity = MIN_SIMILARITY;
  readonly #delay: BufferDelayEstimator;

  constructor(rate: number, delay: BufferDelayEstimator) {
    this.#delay = delay;
    this.#concealer = new Concealer(rate);
  }

  /** Whether it can go on with an empty queue. */
  get canConceal(): boolean {
    return this.#concealer.period > 0 && !this.#concealer.hasFadedOut;
  }

  /** Call between runs. */
  reset(): void {
    this.#concealer.reset();
    this.hasEndedInFade = false;
  }

  /** Feeds the filter about `requestedFrames` frames, and returns the source frames that it has removed. */
  feedPipe(segment: Segment, pipe: Pipe, requestedFrames: number): number {
    if (segment.rate !== this.#concealer.rate) this.#concealer = new Concealer(segment.rate);
    const concealer = this.#concealer;
    concealer.addChannels(segment.channelCount);
    const { chunks, gaps } = segment;
    const maxFrames = Math.min(requestedFrames, concealer.maxSpanFrames);
    if (concealer.period > 0) return this.#feedConcealment(segment, pipe, maxFrames);
    const contiguousFrames = gaps.contiguousFrames;
    // The last frames are withheld, to fade into concealment if nothing follows them in time.
    const usableFrames =
      segment.isClosed && !gaps.hasPendingGap ? contiguousFrames : contiguousFrames - concealer.overlapFrames;
    if (usableFrames <= 0) {
      this.#peekInput(segment, contiguousFrames);
      concealer.beginConcealment(contiguousFrames);
      return this.#emitFrames(segment, pipe, contiguousFrames, contiguousFrames);
    }
    const spliceFrames =
      this.#framesUntilCheck > 0 || usableFrames < concealer.windowFrames
        ? 0
        : this.#chooseSplice(segment, usableFrames);
    if (spliceFrames !== 0) {
      this.#delay.recordSplice(-spliceFrames, segment.rate);
      this.#emitFrames(
        segment,
        pipe,
        concealer.applySplice(spliceFrames),
        concealer.blendFrames + Math.max(0, spliceFrames),
      );
      return Math.max(0, spliceFrames);
    }
    const frames = Math.min(maxFrames, usableFrames, chunks.frameCount);
    this.#peekInput(segment, frames);
    this.#framesUntilCheck = Math.max(0, this.#framesUntilCheck - frames);
    return this.#emitFrames(segment, pipe, frames, frames);
  }

  /** Conceals a gap or an empty queue, or out of it. */
  #feedConcealment(segment: Segment, pipe: Pipe, maxFrames: number): number {
    const concealer = this.#concealer;
    const { chunks, gaps } = segment;
    const silentFrames = gaps.silentFrames;
    if (silentFrames > concealer.bridgeFrames) {
      const frames = Math.min(maxFrames, silentFrames - concealer.bridgeFrames);
      // A long gap is a pause like any other.
      const spareFrames = concealer.hasFadedOut ? silentFrames - concealer.bridgeFrames - frames : 0;
      const removedFrames = Math.min(spareFrames, Math.max(0, Math.floor(this.#delay.excessSeconds * segment.rate)));
      concealer.synthesizeFrames(frames);
      this.#delay.recordSplice(0 - removedFrames, segment.rate);
      this.#emitFrames(segment, pipe, frames, frames + removedFrames);
      return removedFrames;
    }
    chunks.discardFrames(silentFrames);
    const contiguousFrames = gaps.contiguousFrames;
    const isEnough = contiguousFrames >= concealer.blendFrames + concealer.overlapFrames;
    if (!isEnough && (gaps.hasPendingGap || (concealer.hasFadedOut && !segment.isClosed))) {
      // Too little to fade in and out of.
      concealer.synthesizeFrames(silentFrames + contiguousFrames);
      return this.#emitFrames(segment, pipe, silentFrames + contiguousFrames, contiguousFrames);
    }
    if (isEnough || (contiguousFrames > 0 && segment.isClosed)) {
      const frames = Math.min(contiguousFrames, concealer.maxSpanFrames);
      const blendFrames = Math.min(frames, concealer.blendFrames);
      this.hasEndedInFade = !isEnough;
      this.#peekInput(segment, frames);
      return this.#emitFrames(segment, pipe, concealer.endConcealment(frames, silentFrames) + blendFrames, blendFrames);
    }
    concealer.synthesizeFrames(maxFrames);
    if (contiguousFrames === 0) segment.concealedFrames += maxFrames;
    return this.#emitFrames(segment, pipe, maxFrames, 0);
  }

  /** Frames to splice by, forward or back, or 0. `usableFrames` frames of the queue may be used. */
  #chooseSplice(segment: Segment, usableFrames: number): number {
    const concealer = this.#concealer;
    const delay = this.#delay;
    const { minPeriod, maxPeriod, windowFrames, blendFrames } = concealer;
    const { rate } = segment;
    const size = Math.abs(delay.excessSeconds);
    this.#framesUntilCheck = Math.ceil(CHECK_SECONDS * rate);
    const maxSpliceFrames = delay.excessSeconds > 0 ? Math.min(maxPeriod, usableFrames - windowFrames) : maxPeriod;
    const longest = size > PAUSE_TOLERANCE_SECONDS ? Math.min(maxSpliceFrames, Math.floor(size * rate)) : 0;
    const ahead = windowFrames + (delay.excessSeconds > 0 ? longest : 0);
    this.#peekInput(segment, ahead);
    const isPause = this.#detectPause(
      concealer.end - (delay.excessSeconds > 0 ? blendFrames : longest),
      concealer.end + ahead,
    );
    if (size <= SPEECH_TOLERANCE_SECONDS) this.#requiredSimilarity = MIN_SIMILARITY;
    // A search that cannot reach a low voice's period would settle for a poor match.
    if (longest < minPeriod || !(isPause || (size > SPEECH_TOLERANCE_SECONDS && longest === maxPeriod))) return 0;
    const minFrames = isPause ? Math.max(minPeriod, longest >> 1) : minPeriod;
    const spliceFrames =
      delay.excessSeconds > 0 ? concealer.findSplice(minFrames, longest) : concealer.findSplice(-longest, -minFrames);
    if (isPause) return spliceFrames;
    const compression = Math.min(MAX_TIME_COMPRESSION, Math.max(MIN_TIME_COMPRESSION, size / COMPRESSION_SECONDS));
    const { similarity } = concealer.correlator;
    this.#requiredSimilarity -= SIMILARITY_DECAY * size * CHECK_SECONDS;
    if (!(similarity >= this.#requiredSimilarity)) return 0;
    this.#requiredSimilarity = Math.min(MIN_SIMILARITY, similarity + SIMILARITY_RECOVERY);
    this.#framesUntilCheck = Math.ceil(Math.abs(spliceFrames) / compression) - blendFrames;
    return spliceFrames;
  }

  /** Whether some frames of the concealer's are a pause. It also follows the loudest sound. */
  #detectPause(from: number, to: number): boolean {
    const { planes } = this.#concealer;
    let energy = 0;
    for (let c = 0; c < planes.length; c++) for (let i = from; i < to; i++) energy += planes[c][i] * planes[c][i];
    const power = energy / ((to - from) * planes.length);
    // A faulty sample must not make all that follows a pause.
    this.#peakPower = Math.max(MIN_PEAK_POWER, PEAK_POWER_DECAY * this.#peakPower, power <= 1 ? power : 0);
    return power < PAUSE_RATIO * this.#peakPower;
  }

  /** Copies the next `frames` frames of the queue to the concealer, and leaves them queued. */
  #peekInput({ chunks }: Segment, frames: number): void {
    chunks.peekFrames(this.#concealer.planes, this.#concealer.end, frames);
  }

  /** Feeds the filter `frames` from the concealer, in place of `consumedFrames` frames of the queue. Returns 0, for none removed. */
  #emitFrames({ chunks }: Segment, pipe: Pipe, frames: number, consumedFrames: number): 0 {
    pipe.feedInput(this.#concealer.planes, this.#concealer.end, frames);
    this.#concealer.commitFrames(frames);
    chunks.discardFrames(consumedFrames);
    return 0;
  }
}
