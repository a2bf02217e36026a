// Decides when a segment may start, by the prebuffer and the start margin, and when its sender has timed out.
//
// The start margin is the delay between a write and its playback. Without it, a sender that is exactly on time would
// deliver each chunk just after the filter and the fade needed it.
import { FADE_SECONDS } from '../../src/engine/crossfade.ts';
import type { PlaybackSettings } from '../../src/protocol/settings.ts';
import type { JitterBuffer } from './jitter-buffer/jitter-buffer.ts';
import type { StartCondition } from './player-state.ts';
import type { Segment } from './segment.ts';
import type { TrackQueue } from './track-queue.ts';

/** The shortest idle timeout: longer than a service's usual pause between chunks. */
const MIN_IDLE_TIMEOUT_SECONDS = 0.25;
/** The margin beyond the filter's latency: the fade's 5 ms, a device callback of about 10 ms, and a render quantum. */
const BASE_MARGIN_SECONDS = 0.019;
/** The limit of the margin's growth. A longer gap is a pause in the sending, and not an underrun to adapt to. */
const MAX_MARGIN_SECONDS = 0.5;
const GROWTH_HALF_LIFE_SECONDS = 15;

export class StartPolicy {
  /** The `prebuffer` option. In live mode, undefined follows the target. */
  prebufferSeconds: number | undefined;
  /** The clock of every timeout, so that none expires in a suspended context. */
  renderedFrames = 0;
  /** `renderedFrames` when sound last stopped at the end of a run. */
  silenceStartFrame = -Infinity;
  /** The frames in a render quantum, which at a low context rate exceed the usual device callback. */
  #quantumFrames = 128;
  /** Seconds that underruns have added to the margin, as of the context's frame `#growthFrame`. */
  #growthSeconds = 0;
  #growthFrame = 0;
  readonly #maxWaitSeconds: number | undefined;
  /** A whole number, so that the check in each quantum computes no float. */
  readonly #minIdleFrames: number;
  readonly #outputRate: number;
  readonly #queue: TrackQueue;
  readonly #jitterBuffer: JitterBuffer | undefined;

  constructor(
    { prebuffer, maxWait, plan }: PlaybackSettings,
    queue: TrackQueue,
    jitterBuffer: JitterBuffer | undefined,
  ) {
    this.prebufferSeconds = prebuffer;
    this.#maxWaitSeconds = maxWait;
    this.#minIdleFrames = Math.floor((maxWait ?? MIN_IDLE_TIMEOUT_SECONDS) * plan.outputRate);
    this.#outputRate = plan.outputRate;
    this.#queue = queue;
    this.#jitterBuffer = jitterBuffer;
  }

  advanceClock(quantumFrames: number): void {
    this.#quantumFrames = quantumFrames;
    this.renderedFrames += quantumFrames;
  }

  /** Whether `segment` has had no write for `maxWait`, which in live mode defaults to the target. */
  hasExceededMaxWait(segment: Segment): boolean {
    const maxWaitSeconds = this.#maxWaitSeconds ?? this.#jitterBuffer?.targetSeconds ?? Infinity;
    return this.renderedFrames - segment.lastWriteFrame > maxWaitSeconds * this.#outputRate;
  }

  /** Applies the idle timeout to the first `segmentCount` segments. */
  applyIdleTimeouts(segmentCount: number): void {
    const { segments } = this.#queue;
    for (let i = 0; i < segments.length && i < segmentCount; i++) {
      const segment = segments[i];
      const { track } = segment;
      if (segment.hasHeldBytes && (track.hasIdleTimeout ? this.#isIdle(segment) : this.hasExceededMaxWait(segment))) {
        // Its client has one more timeout in which to send them.
        segment.hasHeldBytes = false;
        segment.lastWriteFrame = this.renderedFrames;
        track.requestHeldBytes();
      }
      if (track.hasIdleTimeout && !segment.isClosed && this.#isIdle(segment)) track.timeOut();
    }
  }

  /** Whether enough is queued for the first segment to start. In live mode, the queue must have been measured. */
  isPrebufferMet(condition: StartCondition): boolean {
    if (condition === 'audio') return true;
    const { segments, skippableSeconds } = this.#queue;
    const first = segments[0];
    const live = first.hasKnownLength ? undefined : this.#jitterBuffer;
    // A live sender that ends every packet has not stopped, and needs the buffer as much as any.
    const isPacket = live && this.renderedFrames - this.silenceStartFrame < live.targetSeconds * this.#outputRate;
    if (first.isClosed && condition === 'prebuffer' && !isPacket) return true;
    if (this.hasExceededMaxWait(first.isClosed ? segments[segments.length - 1] : first)) return true;
    if (live && (this.prebufferSeconds === undefined || condition === 'target'))
      return live.isFilled(skippableSeconds, this.#maxWaitSeconds === undefined ? Infinity : live.packetSeconds);
    return this.#fillsPrebuffer(first);
  }

  /** Applies the start margin after a write at the context's `frame`, and grows it if that write ends an underrun. */
  applyStartMargin(segment: Segment, frame: number, latencySeconds: number, isFirstWrite: boolean): void {
    const outputRate = this.#outputRate;
    if (segment.underrunFrame !== undefined) {
      this.#growMargin(Math.max(0, frame - segment.underrunFrame) / outputRate, frame);
      segment.underrunFrame = undefined;
      segment.startFrame = undefined;
    }
    if (segment.at !== undefined && !segment.hasStarted) return;
    const deviceFrames = Math.max(BASE_MARGIN_SECONDS * outputRate, FADE_SECONDS * outputRate + this.#quantumFrames);
    const baseFrames = Math.ceil(latencySeconds * outputRate + deviceFrames);
    const grownFrames = Math.min(
      baseFrames + this.#getGrowthSeconds(frame) * outputRate,
      MAX_MARGIN_SECONDS * outputRate,
    );
    if (isFirstWrite) segment.joinFrame = frame + baseFrames;
    if (this.#fillsPrebuffer(segment)) segment.startFrame ??= frame + Math.max(baseFrames, Math.floor(grownFrames));
  }

  /** The margin doubles, and also covers the gap, so a few underruns suffice for any jitter or for a slow sender. */
  #growMargin(gapSeconds: number, frame: number): void {
    if (gapSeconds > MAX_MARGIN_SECONDS) return;
    const grownSeconds = 2 * this.#getGrowthSeconds(frame) + BASE_MARGIN_SECONDS + gapSeconds;
    this.#growthSeconds = Math.min(MAX_MARGIN_SECONDS, grownSeconds);
    this.#growthFrame = frame;
  }

  #getGrowthSeconds(frame: number): number {
    return this.#growthSeconds * 2 ** ((this.#growthFrame - frame) / (GROWTH_HALF_LIFE_SECONDS * this.#outputRate));
  }

  #fillsPrebuffer(segment: Segment): boolean {
    return (segment.length - segment.position) / segment.rate >= (this.prebufferSeconds ?? 0) - 1e-9;
  }

  #isIdle(segment: Segment): boolean {
    const idleFrames = this.renderedFrames - segment.lastWriteFrame;
    if (idleFrames <= this.#minIdleFrames) return false;
    if (this.#maxWaitSeconds !== undefined) return true;
    return idleFrames / this.#outputRate > (this.prebufferSeconds ?? this.#jitterBuffer?.targetSeconds ?? 0);
  }
}
