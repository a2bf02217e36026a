// Spectra with enough dynamic range to show the aliases of the best filters.
import FFT from 'fft.js';

/** Puts the window's sidelobes under -155 dB. AnalyserNode's Blackman window leaks at -58 dB. */
const KAISER_BETA = 20;

/** Bins on either side of a tone that the window's main lobe covers. Its first null is at √(1 + (β/π)²) bins. */
export const MAIN_LOBE_BINS: number = Math.ceil(Math.hypot(1, KAISER_BETA / Math.PI));

/** The lowest level reported, in dBFS. It is under every plot's range, and keeps silence from reading −∞. */
export const FLOOR_DBFS = -200;

/** A windowed spectrum in double precision, scaled so that a full-scale sine reads 0 dB. */
export class Periodogram {
  readonly #fft: FFT;
  readonly #window: Float64Array;
  readonly #frame: Float64Array;
  readonly #bins: Float64Array;

  constructor(size: number) {
    const shape = Float64Array.from({ length: size }, (_, n) =>
      besselI0(KAISER_BETA * Math.sqrt(1 - ((2 * n) / size - 1) ** 2)),
    );
    const sum = shape.reduce((total, value) => total + value);
    this.#window = shape.map((value) => (2 * value) / sum);
    this.#fft = new FFT(size);
    this.#frame = new Float64Array(size);
    this.#bins = new Float64Array(2 * size);
  }

  /** The levels in dBFS of bins 0 to size / 2. */
  levels(samples: Float32Array): Float64Array {
    const bins = this.#bins;
    for (let n = 0; n < samples.length; n++) this.#frame[n] = samples[n] * this.#window[n];
    this.#fft.realTransform(bins, this.#frame);
    return new Float64Array(samples.length / 2 + 1).map((_, k) =>
      Math.max(FLOOR_DBFS, 10 * Math.log10(bins[2 * k] ** 2 + bins[2 * k + 1] ** 2)),
    );
  }
}

/** The modified Bessel function I₀, by its power series, summed to double precision. */
function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-17 * sum; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}
