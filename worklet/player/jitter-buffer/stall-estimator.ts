// The jitter estimate for music. It chooses live mode's target latency so that it covers every recent stall.
//
// A packet's lateness is how far it is behind the pace that earlier packets set. A stall and a pause in the sender's
// talking both make a packet late. But after a stall the backlog arrives in a burst and the lateness falls again, while after
// a pause it stays. So jitter is measured as lateness that is recovered.
//
// The constants are empirical: the tests in test/worklet/player/jitter-buffer/ hold them to the latencies that live mode promises.

/** Where the target starts, and the least that it shrinks to. It covers 20 ms packets on a good link. */
export const MIN_AUTO_TARGET_SECONDS = 0.06;
/** A longer stall is an outage, which the target does not cover. */
const OUTAGE_SECONDS = 2;
/** A stall under this fraction of the greatest target is never an outage. */
const OUTAGE_TARGET_FRACTION = 0.8;
/** Lateness that is not recovered within this time was a pause. A congested link can take several to clear. */
const CATCH_UP_SECONDS = 10;
/** The target is set to this multiple of the requirement, and shrinks only once it exceeds it by `SHRINK_RATIO`, so it seldom moves. */
const HEADROOM_RATIO = 1.1;
const SHRINK_RATIO = 1.35;
/** The greatest requirement is remembered for one to two windows. */
const WINDOW_SECONDS = 15;
/** A pause says nothing of the link, so a wait for a packet counts as at most this much more than its duration. */
const MAX_COUNTED_WAIT_SECONDS = 0.25;

export class StallEstimator {
  targetSeconds = 0;
  /** All in seconds. The last packet's lateness; the greatest lately; the least since then; and how long ago that was. */
  #lateness = 0;
  #peak = 0;
  #trough = 0;
  #secondsSincePeak = 0;
  /** The greatest requirement in this window and in the last, and this window's age. */
  #requiredSeconds = 0;
  #previousRequiredSeconds = 0;
  #windowAgeSeconds = 0;
  readonly #maxTargetSeconds: number;

  constructor(maxTargetSeconds: number) {
    this.#maxTargetSeconds = maxTargetSeconds;
    this.#setTarget(0);
  }

  /** How late the last packet was. */
  get lastLateness(): number {
    return this.#lateness;
  }

  /** Whether a `lateness`, in seconds, is too great to buffer for. */
  isOutage(lateness: number): boolean {
    return lateness > Math.max(OUTAGE_SECONDS, OUTAGE_TARGET_FRACTION * this.#maxTargetSeconds);
  }

  /** Records that the network required a queue of `requiredSeconds`, and grows the target to cover it. */
  recordRequirement(requiredSeconds: number): void {
    this.#requiredSeconds = Math.max(this.#requiredSeconds, requiredSeconds);
    if (requiredSeconds > this.targetSeconds) this.#setTarget(requiredSeconds);
  }

  /** Advances by the `elapsed` seconds since the last packet, which lasted `duration`. The target may fall, all at once. */
  advanceClock(elapsed: number, duration: number): void {
    const seconds = Math.min(elapsed, duration + MAX_COUNTED_WAIT_SECONDS);
    this.#windowAgeSeconds += seconds;
    if (this.#windowAgeSeconds > WINDOW_SECONDS) {
      this.#previousRequiredSeconds = this.#requiredSeconds;
      this.#requiredSeconds = 0;
      this.#windowAgeSeconds = 0;
    }
    const peakRequiredSeconds = Math.max(this.#requiredSeconds, this.#previousRequiredSeconds);
    if (this.targetSeconds > SHRINK_RATIO * peakRequiredSeconds) this.#setTarget(peakRequiredSeconds);
  }

  /**
   * Records a packet: since the last one came, `elapsed` has passed, and the audio has moved on by `advance`. Returns the
   * lateness that has been recovered since its last peak.
   */
  recordPacket(elapsed: number, advance: number): number {
    this.#secondsSincePeak += elapsed;
    if (this.#secondsSincePeak > CATCH_UP_SECONDS) {
      // What was not recovered is the new pace.
      this.#lateness -= this.#trough;
      this.#peak = 0;
    }
    this.#lateness = Math.max(0, this.#lateness + elapsed - advance);
    if (this.isOutage(this.#lateness)) {
      this.#lateness = 0;
      this.#peak = 0;
    }
    if (this.#lateness >= this.#peak) {
      this.#peak = this.#lateness;
      this.#trough = this.#lateness;
      this.#secondsSincePeak = 0;
    }
    this.#trough = Math.min(this.#trough, this.#lateness);
    return this.#peak - this.#lateness;
  }

  #setTarget(requiredSeconds: number): void {
    this.targetSeconds = Math.min(
      this.#maxTargetSeconds,
      Math.max(MIN_AUTO_TARGET_SECONDS, HEADROOM_RATIO * requiredSeconds),
    );
  }
}
