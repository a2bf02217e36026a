// Finds where a waveform best matches itself, by normalised correlation.

/** The search reads about this many frames a second, which is enough for a voice's pitch and first formant. */
const SEARCH_RATE = 8000;

export class Correlator {
  /** The last search's correlation, from −1 to 1. It is a field because V8 may box a float that is returned. */
  similarity = 0;
  readonly #step: number;
  #lag = 0;

  constructor(rate: number) {
    this.#step = Math.max(1, Math.round(rate / SEARCH_RATE));
  }

  /**
   * The lag from `minLag` to `maxLag` at which the `frameCount` frames of `b` from `bIndex + lag` on are most like those of `a` from `aIndex`
   * on. Of lags that are as good, it takes the first. Allocates nothing.
   */
  findBestLag(
    a: Float32Array,
    aIndex: number,
    b: Float32Array,
    bIndex: number,
    frameCount: number,
    minLag: number,
    maxLag: number,
  ): number {
    this.similarity = -Infinity;
    this.#lag = minLag;
    this.#searchLags(a, aIndex, b, bIndex, frameCount, minLag, maxLag, this.#step);
    const lag = this.#lag;
    if (this.#step > 1)
      this.#searchLags(
        a,
        aIndex,
        b,
        bIndex,
        frameCount,
        Math.max(minLag, lag - this.#step + 1),
        Math.min(maxLag, lag + this.#step - 1),
        1,
      );
    return this.#lag;
  }

  #searchLags(
    a: Float32Array,
    aIndex: number,
    b: Float32Array,
    bIndex: number,
    frameCount: number,
    minLag: number,
    maxLag: number,
    lagStep: number,
  ): void {
    const step = this.#step;
    let ownEnergy = 0;
    for (let i = 0; i < frameCount; i += step) ownEnergy += a[aIndex + i] * a[aIndex + i];
    for (let lag = minLag; lag <= maxLag; lag += lagStep) {
      let product = 0;
      let energy = 0;
      for (let i = 0, j = bIndex + lag; i < frameCount; i += step, j += step) {
        product += a[aIndex + i] * b[j];
        energy += b[j] * b[j];
      }
      // The small term keeps silence from dividing by zero.
      const similarity = product / Math.sqrt(ownEnergy * energy + 1e-30);
      if (!(similarity > this.similarity)) continue;
      this.similarity = similarity;
      this.#lag = lag;
    }
  }
}
