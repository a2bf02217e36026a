// The jitter estimate for a conversation: the 90th percentile of the worst lateness in each window.
//
// A packet's transit is its time of arrival less its time on the sender's clock. Arrivals are taken in windows of half a
// second. A window's lateness is its longest transit, less the shortest in the windows on either side. Of those two it takes
// the longer, so that a lasting change, such as a pause in the sending or a backlog on connecting, is no lateness. And
// the whole burst after a stall falls in one window, so a stall counts once, however long.

const WINDOW_SECONDS = 0.5;
/** Half a minute of windows. */
const WINDOW_COUNT = 60;
/** The fraction of windows that may be later than the estimate. Such a packet is waited for, and played after a gap. */
const LATE_FRACTION = 0.1;
/** The same for packets that arrive out of order, which are lost if they are too late. */
const LATE_REORDERED_FRACTION = 0.025;
/** The most seconds that reordering counts for while only one window has shown it. It may be a single stray packet. */
const MAX_UNCONFIRMED_SECONDS = 0.2;

/** Seconds of jitter that are allowed for until a few windows have been measured. */
const INITIAL_SECONDS = 0.03;

/** The latest `WINDOW_COUNT` values. */
class SlidingQuantile {
  readonly #values = new Float64Array(WINDOW_COUNT);
  readonly #sorted = new Float64Array(WINDOW_COUNT);
  #count = 0;

  addValue(value: number): void {
    this.#values[this.#count++ % WINDOW_COUNT] = value;
    this.#sorted.set(this.#values);
    this.#sorted.sort();
  }

  /** The greatest value after excluding the top `excludedFraction`, and at least `minExcludedCount`. */
  getUpperQuantile(excludedFraction: number, minExcludedCount: number): number {
    const count = Math.min(this.#count, WINDOW_COUNT);
    return this.#sorted[WINDOW_COUNT - 1 - Math.max(minExcludedCount, Math.floor(excludedFraction * count))];
  }
}

export class JitterEstimator {
  /** The estimate. */
  seconds = INITIAL_SECONDS;
  /** The newest packet's transit, from an arbitrary zero. */
  #transit = 0;
  /** Seconds since the present window began. */
  #windowAgeSeconds = 0;
  /** The shortest transit in the present window, and in the two before. */
  #shortest = Infinity;
  #lastShortest = Infinity;
  #earlierShortest = Infinity;
  /** The longest transit in the present window and in the last: of packets in order, and of reordered ones. */
  #longest = -Infinity;
  #lastLongest = -Infinity;
  #longestReordered = -Infinity;
  #lastLongestReordered = -Infinity;
  #windowCount = 0;
  readonly #inOrder = new SlidingQuantile();
  readonly #outOfOrder = new SlidingQuantile();

  /** Records a packet in order: since the last one came, `elapsed` has passed, and the audio has moved on by `advance`. */
  recordPacket(elapsed: number, advance: number): void {
    this.#windowAgeSeconds += elapsed;
    if (this.#windowAgeSeconds >= WINDOW_SECONDS) this.#closeWindow();
    this.#transit += elapsed - advance;
    this.#shortest = Math.min(this.#shortest, this.#transit);
    this.#longest = Math.max(this.#longest, this.#transit);
  }

  /** Records a packet whose transit was `seconds` longer than the newest one's. */
  recordReorderedPacket(seconds: number): void {
    this.#longestReordered = Math.max(this.#longestReordered, this.#transit + seconds);
    // It counts at once, since the next one like it would be lost.
    const baseTransit = this.#windowCount > 0 ? Math.max(this.#shortest, this.#lastShortest) : this.#shortest;
    this.seconds = Math.max(this.seconds, Math.min(MAX_UNCONFIRMED_SECONDS, this.#longestReordered - baseTransit));
  }

  /** The last window now has both of its neighbours. */
  #closeWindow(): void {
    if (++this.#windowCount > 2) {
      const baseTransit = Math.max(this.#earlierShortest, this.#shortest);
      this.#inOrder.addValue(Math.max(0, this.#lastLongest - baseTransit));
      this.#outOfOrder.addValue(Math.max(0, this.#lastLongestReordered - baseTransit));
      const worstReordering = Math.max(
        this.#outOfOrder.getUpperQuantile(LATE_REORDERED_FRACTION, 0),
        this.#longestReordered - this.#shortest,
      );
      const reordering = Math.max(
        Math.min(MAX_UNCONFIRMED_SECONDS, worstReordering),
        this.#outOfOrder.getUpperQuantile(LATE_REORDERED_FRACTION, 1),
      );
      if (this.#windowCount > 3) this.seconds = Math.max(this.#inOrder.getUpperQuantile(LATE_FRACTION, 1), reordering);
    }
    this.#earlierShortest = this.#lastShortest;
    this.#lastShortest = this.#shortest;
    this.#lastLongest = this.#longest;
    this.#lastLongestReordered = this.#longestReordered;
    this.#shortest = Infinity;
    this.#longest = -Infinity;
    this.#longestReordered = -Infinity;
    this.#windowAgeSeconds = 0;
  }
}
