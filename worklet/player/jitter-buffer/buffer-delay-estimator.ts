// How long an undelayed packet waits in the queue before it is played. With `conceal`, splices move this to its target.

/** The estimate is the maximum over the last one to two windows, in which some packet will have been undelayed. */
const WINDOW_SECONDS = 0.5;

export class BufferDelayEstimator {
  /** The delay less its target. */
  excessSeconds = 0;
  /** Seconds that splices have added to the queue, less those that they have removed. */
  #splicedSeconds = 0;
  /** The greatest in this window and in the last, less `splicedSeconds` as it was then. */
  #windowMax = -Infinity;
  #previousWindowMax = -Infinity;
  #windowAgeSeconds = 0;

  /** Records a packet that has `seconds` of audio ahead of it, and came `elapsed` after the last one. */
  recordPacket(seconds: number, elapsed: number, targetSeconds: number): void {
    this.#windowAgeSeconds += elapsed;
    if (this.#windowAgeSeconds >= WINDOW_SECONDS) {
      this.#previousWindowMax = this.#windowMax;
      this.#windowMax = -Infinity;
      this.#windowAgeSeconds = 0;
    }
    this.#windowMax = Math.max(this.#windowMax, seconds - this.#splicedSeconds);
    this.excessSeconds = Math.max(this.#windowMax, this.#previousWindowMax) + this.#splicedSeconds - targetSeconds;
  }

  /** Forgets the packets so far, since the queue has jumped. */
  reset(): void {
    this.#windowMax = -Infinity;
    this.#previousWindowMax = -Infinity;
    this.#windowAgeSeconds = 0;
    this.excessSeconds = 0;
  }

  /** A splice has added `frameCount` frames, or if that is negative, removed them. */
  recordSplice(frameCount: number, rate: number): void {
    this.#splicedSeconds += frameCount / rate;
    this.excessSeconds += frameCount / rate;
  }
}
