// The transforms of the JavaScript kernel's fast convolution, in segments.ts.

/** Radix 2, by decimation in frequency, to bit-reversed order. `data` and `twiddles` are indices into `f64`. */
export function computeFft(f64: Float64Array, data: number, size: number, twiddles: number): void {
  for (let span = size, twiddleStride = 2; span >= 2; span >>= 1, twiddleStride *= 2) {
    for (let base = data, end = base + 2 * size; base < end; base += 2 * span) {
      for (let p = base, q = p + span, w = twiddles; p < base + span; p += 2, q += 2, w += twiddleStride) {
        const re = f64[p] - f64[q];
        const im = f64[p + 1] - f64[q + 1];
        f64[p] += f64[q];
        f64[p + 1] += f64[q + 1];
        f64[q] = re * f64[w] - im * f64[w + 1];
        f64[q + 1] = im * f64[w] + re * f64[w + 1];
      }
    }
  }
}

/** Undoes `computeFft`, but for a factor of `size`. It takes bit-reversed order, so neither needs to reorder. */
export function computeInverseFft(f64: Float64Array, data: number, size: number, twiddles: number): void {
  for (let span = 2, twiddleStride = size; span <= size; span *= 2, twiddleStride >>= 1) {
    for (let base = data; base < data + 2 * size; base += 2 * span) {
      for (let p = base, q = p + span, w = twiddles; p < base + span; p += 2, q += 2, w += twiddleStride) {
        const re = f64[q] * f64[w] + f64[q + 1] * f64[w + 1];
        const im = f64[q + 1] * f64[w] - f64[q] * f64[w + 1];
        f64[q] = f64[p] - re;
        f64[q + 1] = f64[p + 1] - im;
        f64[p] += re;
        f64[p + 1] += im;
      }
    }
  }
}
