/** An in-place, radix-2, complex FFT of one size, a power of two. Used for design and tables, never on the audio path. */
export class Fft {
  readonly #cos: Float64Array;
  readonly #sin: Float64Array;
  readonly size: number;

  constructor(size: number) {
    this.size = size;
    this.#cos = new Float64Array(size / 2);
    this.#sin = new Float64Array(size / 2);
    for (let k = 0; k < size / 2; k++) {
      this.#cos[k] = Math.cos((2 * Math.PI * k) / size);
      this.#sin[k] = -Math.sin((2 * Math.PI * k) / size);
    }
  }

  /** The forward transform. With `re` and `im` swapped, it is the inverse transform multiplied by `size`. */
  transform(re: Float64Array, im: Float64Array): void {
    reverseBits(re);
    reverseBits(im);
    for (let span = 1; span < this.size; span *= 2) this.#runButterflies(re, im, span);
  }

  /** Combines each pair of neighbouring transforms of length `span` into one of twice that length. */
  #runButterflies(re: Float64Array, im: Float64Array, span: number): void {
    const { size } = this;
    const cos = this.#cos;
    const sin = this.#sin;
    const twiddleStride = (size / (2 * span)) | 0;
    for (let group = 0; group < size; group += 2 * span) {
      for (let p = group, q = p + span, w = 0; p < group + span; p++, q++, w += twiddleStride) {
        const x = re[q] * cos[w] - im[q] * sin[w];
        const y = im[q] * cos[w] + re[q] * sin[w];
        re[q] = re[p] - x;
        im[q] = im[p] - y;
        re[p] += x;
        im[p] += y;
      }
    }
  }
}

export function reverseBits(values: Float64Array): void {
  for (let i = 1, j = 0; i < values.length; i++) {
    let bit = values.length >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i < j) {
      const value = values[i];
      values[i] = values[j];
      values[j] = value;
    }
  }
}
