// Live mode's policy: the latency to hold, the speed that holds it, when to start, and when to skip a backlog.
// It only watches the queue and decides. `Playback` acts.
import { FADE_SECONDS } from '../../../src/engine/crossfade.ts';
import type { EnginePlan } from '../../../src/engine/engine.ts';
import type { LiveSettings } from '../../../src/protocol/settings.ts';
import { BufferDelayEstimator } from './buffer-delay-estimator.ts';
import { DriftEstimator, MEASURE_SECONDS } from './drift-estimator.ts';
import { JitterEstimator } from './jitter-estimator.ts';
import { LossDetector } from './loss-detector.ts';
import { MIN_AUTO_TARGET_SECONDS, StallEstimator } from './stall-estimator.ts';
import { TimeStretcher } from './time-stretcher.ts';

/** The queue that playing needs on a perfect link, besides the filter's: two fades, and a browser's burst of rendering. */
const MARGIN_SECONDS = 2 * FADE_SECONDS + 0.01;
/** With `conceal`: a fade, the concealer's overlap and as much to spare, besides a render quantum. Bursts of rendering show as jitter. */
const CONCEAL_MARGIN_SECONDS = FADE_SECONDS + 0.005;

/** The queue must stay too long for this time before it is skipped: a burst may drain by itself. */
const BACKLOG_TIMEOUT_SECONDS = 0.4;
/** But a backlog of over `LARGE_BACKLOG_SECONDS` seconds is skipped as soon as it is clear that more audio is following it. */
const LARGE_BACKLOG_SECONDS = 0.5;
const LARGE_BACKLOG_TIMEOUT_SECONDS = 0.05;
/** One of over this is skipped at once. It bounds the queue while nothing is rendered. */
const MAX_BACKLOG_SECONDS = 2;

/** Writes less than this far apart came together, as one batch. */
const BATCH_GAP_SECONDS = 0.005;
/** The longest that a regular batch can be; and the first, which may be a backlog. */
const MAX_BATCH_SECONDS = 10;
const MAX_FIRST_BATCH_SECONDS = 0.25;

/** The most jitter, in seconds, to take for noise with an automatic target, which itself grows with a stall. */
const MAX_AUTO_NOISE_SECONDS = 0.1;

export class JitterBuffer {
  /** Set before each `advanceClock`: seconds in the queue, over all tracks. It is a field because V8 may box a float argument. */
  queuedSeconds = 0;
  /** Seconds rendered since the last write, and the seconds that come at a time: in one write, or in a regular batch. */
  idleSeconds = 0;
  packetSeconds = 0;
  /** What is queued is no longer the present, because of a pause or a suspension. */
  isStale = false;
  readonly driftEstimator: DriftEstimator;
  /** With `conceal` only. */
  readonly delayEstimator: BufferDelayEstimator | undefined;
  readonly stretcher: TimeStretcher | undefined;
  /** Set before each `recordChunk`: the seconds that the filter holds. */
  filterLatencySeconds = 0;
  targetSetting: number | 'auto';
  #stallEstimator: StallEstimator;
  readonly #jitterEstimator = new JitterEstimator();
  readonly #lossDetector = new LossDetector();
  /** Seconds in a render quantum. */
  #quantumSeconds = 0;
  /** The writes to the last track so far. */
  #writeCount = Infinity;
  /** The integral of the queue over the present measurement, and its seconds; −1 until a write starts one. */
  #queueIntegral = 0;
  #measuredSeconds = -1;
  /** With `conceal`, splices and concealment move the queue. Drift is then measured on this: seconds sent, less those played. */
  #balanceSeconds = 0;
  /** Seconds of audio: in the last write, in its batch so far, and in the batch before. */
  #lastChunkSeconds = 0;
  #batchSeconds = MAX_FIRST_BATCH_SECONDS;
  #lastBatchSeconds = 0;
  #batchCount = 0;
  /** Seconds for which the queue has been over `backlogLimitSeconds`. */
  #secondsOverLimit = 0;
  /** The queue past which trimming would take too long: half the target more, and a packet. */
  #backlogLimitSeconds = 0;
  readonly #settings: LiveSettings;
  readonly #outputRate: number;

  constructor(settings: LiveSettings, { inputRate, outputRate }: EnginePlan) {
    this.#settings = settings;
    this.#outputRate = outputRate;
    this.targetSetting = settings.targetLatency;
    this.driftEstimator = new DriftEstimator(settings.maxDrift);
    this.#stallEstimator = new StallEstimator(settings.maxTargetLatency);
    this.delayEstimator = settings.conceal ? new BufferDelayEstimator() : undefined;
    this.stretcher = this.delayEstimator && new TimeStretcher(inputRate, this.delayEstimator);
  }

  get targetSeconds(): number {
    if (this.targetSetting !== 'auto') return this.targetSetting;
    if (!this.delayEstimator) return this.#stallEstimator.targetSeconds;
    // A regular batch's first packet is late by all the others, and that shows at once.
    const jitter = Math.max(this.#jitterEstimator.seconds, this.packetSeconds - this.#lastChunkSeconds);
    const needed =
      this.#lastChunkSeconds / 2 + this.filterLatencySeconds + this.#quantumSeconds + CONCEAL_MARGIN_SECONDS + jitter;
    // Until a first packet shows its length, the target reads as it does without `conceal`.
    const targetSeconds = this.#lastChunkSeconds === 0 ? MIN_AUTO_TARGET_SECONDS : needed;
    return Math.min(this.#settings.maxTargetLatency, targetSeconds);
  }

  /** Whether the queue is so far under the target that trimming would leave it exposed for too long. */
  get isFarBelowTarget(): boolean {
    const queue =
      Number.isNaN(this.driftEstimator.queueSeconds) || this.delayEstimator
        ? this.queuedSeconds
        : this.driftEstimator.queueSeconds;
    return this.targetSeconds - queue > Math.max(0.02, this.targetSeconds / 4);
  }

  /**
   * Whether starting now gives a mean queue of the target. The queue is a sawtooth, half a packet above its mean as one
   * arrives. The wait since then counts too, up to `maxCredit`, so a burst that is shorter than the target is not held.
   */
  isFilled(queuedSeconds: number, maxCredit: number): boolean {
    return queuedSeconds + Math.min(this.idleSeconds, maxCredit) - this.packetSeconds / 2 >= this.targetSeconds - 1e-9;
  }

  /** Call for each quantum. Allocates nothing. */
  advanceClock(frameCount: number, isPlaying: boolean): void {
    const seconds = frameCount / this.#outputRate;
    this.#quantumSeconds = seconds;
    this.idleSeconds += seconds;
    this.#secondsOverLimit =
      isPlaying && this.queuedSeconds > this.#backlogLimitSeconds ? this.#secondsOverLimit + seconds : 0;
    if (!isPlaying) this.#measuredSeconds = -1;
    if (this.#measuredSeconds < 0) return;
    this.#measuredSeconds += seconds;
    if (this.delayEstimator) this.#balanceSeconds -= seconds * (1 + this.driftEstimator.trim);
    else this.#queueIntegral += (this.queuedSeconds - seconds / 2) * seconds;
  }

  /** Call when playing starts, since the queue has jumped. */
  resetMeasurement(): void {
    this.driftEstimator.resetQueueEstimate();
    this.delayEstimator?.reset();
    this.#measuredSeconds = -1;
    this.#secondsOverLimit = 0;
  }

  /**
   * Call for a chunk that arrives out of order, and starts `behindSeconds` before the end of the newest. Returns whether the
   * target has now outgrown the queue by too much to trim.
   */
  recordReorderedChunk(behindSeconds: number): boolean {
    const later = this.idleSeconds + behindSeconds - this.#lastChunkSeconds;
    if (this.#stallEstimator.isOutage(later)) return false;
    this.#jitterEstimator.recordReorderedPacket(later);
    this.#stallEstimator.recordRequirement(
      this.#stallEstimator.lastLateness + later + this.packetSeconds / 2 + this.filterLatencySeconds + MARGIN_SECONDS,
    );
    return this.targetSetting === 'auto' && !this.delayEstimator && this.isFarBelowTarget;
  }

  /**
   * Call for each write in order: of `duration` seconds, after a `gap` in the timestamps, leaving `queuedSeconds`. Returns the
   * seconds to skip down to, or Infinity.
   */
  recordChunk(duration: number, gap: number, queuedSeconds: number, isFirstOfTrack: boolean): number {
    // The wait for a feed to begin says nothing of the link. But a sender that ends every packet has only one feed.
    const elapsed =
      isFirstOfTrack && this.#writeCount > 1 ? Math.min(this.idleSeconds, this.#lastChunkSeconds) : this.idleSeconds;
    this.#writeCount = isFirstOfTrack ? 1 : this.#writeCount + 1;
    const regular = this.#recordBatch(duration);
    this.#updateEstimators(elapsed, duration, gap, regular);
    this.#balanceSeconds += gap + duration;
    if (this.delayEstimator) this.#queueIntegral += this.#balanceSeconds * this.idleSeconds;
    this.idleSeconds = 0;
    this.#lastChunkSeconds = duration;
    this.packetSeconds = Math.max(duration, regular);
    const { targetSeconds, delayEstimator } = this;
    delayEstimator?.recordPacket(queuedSeconds - duration, elapsed, targetSeconds - duration / 2);
    // Measurements run from one write to another. So they span whole teeth of the sawtooth, and never include the
    // queue's last fall when the sender stops.
    if (this.#measuredSeconds >= MEASURE_SECONDS)
      this.driftEstimator.addMeasurement(
        this.#queueIntegral / this.#measuredSeconds,
        this.#measuredSeconds,
        delayEstimator ? undefined : targetSeconds,
      );
    if (this.#measuredSeconds >= MEASURE_SECONDS || this.#measuredSeconds < 0) {
      this.#measuredSeconds = 0;
      this.#queueIntegral = 0;
    }

    // Only a write can cause a skip: with nothing following, a backlog delays nothing.
    this.#backlogLimitSeconds = 1.5 * targetSeconds + 0.02;
    const backlog = queuedSeconds - this.packetSeconds - this.#backlogLimitSeconds;
    const skipTimeoutSeconds =
      backlog > MAX_BACKLOG_SECONDS
        ? 0
        : backlog > LARGE_BACKLOG_SECONDS
          ? LARGE_BACKLOG_TIMEOUT_SECONDS
          : BACKLOG_TIMEOUT_SECONDS;
    // Splices remove any backlog but the largest.
    if (backlog <= (delayEstimator ? MAX_BACKLOG_SECONDS : 0) || this.#secondsOverLimit < skipTimeoutSeconds)
      return Infinity;
    this.isStale ||= skipTimeoutSeconds === 0;
    return Math.max(targetSeconds + this.packetSeconds / 2, this.packetSeconds);
  }

  /** Returns how much of the present batch is regular: the last was as long. A backlog after a stall is not. */
  #recordBatch(duration: number): number {
    if (this.idleSeconds >= BATCH_GAP_SECONDS || this.#lastChunkSeconds === 0) {
      this.#lastBatchSeconds = this.#batchSeconds;
      this.#batchSeconds = 0;
      this.#batchCount++;
    }
    this.#batchSeconds += duration;
    if (this.#batchCount === 1 && this.#batchSeconds > Math.max(duration, MAX_FIRST_BATCH_SECONDS)) {
      // It was a backlog on connecting, and says nothing of the network.
      this.#lastBatchSeconds = 0;
      this.#stallEstimator = new StallEstimator(this.#settings.maxTargetLatency);
    }
    return Math.min(this.#batchSeconds, this.#lastBatchSeconds, MAX_BATCH_SECONDS);
  }

  /** Tells the automatic target, and the estimate of drift, what a write shows of the link. */
  #updateEstimators(elapsed: number, duration: number, gap: number, regular: number): void {
    const { driftEstimator } = this;
    const stallEstimator = this.#stallEstimator;
    const advance = (this.#lastChunkSeconds + gap) / (1 + driftEstimator.drift);
    this.#jitterEstimator.recordPacket(elapsed, advance);
    this.#lossDetector.recordPacket(elapsed, this.#lastChunkSeconds + gap);
    driftEstimator.minDrift = this.#lossDetector.minDrift;
    stallEstimator.advanceClock(elapsed, this.packetSeconds);
    const recoveredSeconds = stallEstimator.recordPacket(elapsed, advance);
    // A regular batch's first packet is late by all the others, and half of the batch covers that.
    const jitter = Math.max(0, recoveredSeconds - Math.max(0, regular - duration));
    // A long stall causes an underrun, and is not measured. Taken whole for noise, it would slow the steering for half a minute.
    driftEstimator.seedNoise(
      Math.min(jitter, this.targetSetting === 'auto' ? MAX_AUTO_NOISE_SECONDS : this.targetSetting / 2),
    );
    stallEstimator.recordRequirement(jitter + regular / 2 + this.filterLatencySeconds + MARGIN_SECONDS);
  }
}
