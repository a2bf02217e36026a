// The meter's own small tools. It uses nothing of the library, since that is one of the converters that it judges.
import FFT from 'fft.js';

export const TAU = 2 * Math.PI;

/** The first channel of a converter's output. Samples outside it count as silence. */
export interface Sound {
  readonly rate: number;
  readonly samples: Float32Array;
}

export const powerOfTwoFrom = (count: number): number => 2 ** Math.ceil(Math.log2(count));

/** Of a power. Silence gets a finite value, which JSON can hold. */
export const decibels = (power: number): number => 10 * Math.log10(Math.max(power, 1e-30));

export function maxOf(values: ArrayLike<number>): number {
  let most = -Infinity;
  for (let n = 0; n < values.length; n++) if (values[n] > most) most = values[n];
  return most;
}

export const quantile = (values: ArrayLike<number>, share: number): number =>
  Float64Array.from(values).sort()[Math.floor(share * (values.length - 1))];

export const meanSquare = (values: Float64Array): number =>
  values.reduce((sum, value) => sum + value * value, 0) / values.length;

/** So many frames from `first` on. */
export function framesOf({ samples }: Sound, first: number, count: number): Float64Array {
  const part = new Float64Array(count);
  part.set(samples.subarray(Math.max(0, first), Math.max(0, first + count)), Math.min(count, Math.max(0, -first)));
  return part;
}

/** So many seconds from the frame nearest to `from`. */
export const partOf = (sound: Sound, from: number, seconds: number): Float64Array =>
  framesOf(sound, Math.round(from * sound.rate), Math.round(seconds * sound.rate));

/** A Gaussian has fallen by 172 dB at so many standard deviations, in time and in frequency alike. */
export const REACH = 6.3;

export const gaussian = (deviations: number): number => Math.exp(-0.5 * deviations ** 2);

/** Rises from 0 to 1 as `x` goes from −1 to 1. It is a Gaussian's integral, so it spreads a spectrum as little as any can. */
export function smoothStep(x: number): number {
  if (Math.abs(x) >= 1) return x > 0 ? 1 : 0;
  // The series of the normal distribution, whose terms all have one sign.
  const z = REACH * x;
  let sum = 0;
  for (let k = 1, term = z; Math.abs(term) > 1e-17 * Math.abs(sum); k += 2, term *= (z * z) / k) sum += term;
  return 0.5 + (sum * gaussian(z)) / Math.sqrt(TAU);
}

/** A transform's tables take long to make, and a measurement uses few sizes. */
const transforms = new Map<number, FFT>();

export function fftOf(size: number): FFT {
  const fft = transforms.get(size) ?? new FFT(size);
  transforms.set(size, fft);
  return fft;
}

export const forgetTransforms = (): void => transforms.clear();

/** Complex numbers here are interleaved: the real part, then the imaginary. This turns the one at `index` by `cycles`. */
export function turn(values: Float64Array, index: number, cycles: number): void {
  const angle = TAU * (cycles % 1);
  const [cos, sin, real, imaginary] = [Math.cos(angle), Math.sin(angle), values[2 * index], values[2 * index + 1]];
  values[2 * index] = real * cos - imaginary * sin;
  values[2 * index + 1] = real * sin + imaginary * cos;
}

/** The spectrum of real samples, padded with silence to `size`. */
export function spectrumOf(samples: ArrayLike<number>, size: number): Float64Array {
  const [padded, spectrum] = [new Float64Array(size), new Float64Array(2 * size)];
  padded.set(samples);
  fftOf(size).realTransform(spectrum, padded);
  fftOf(size).completeSpectrum(spectrum);
  return spectrum;
}

/** Takes power spectra under a Gaussian window, scaled so that the bins of a tone of amplitude 1 add up to 1. */
export class Analyser {
  readonly frames: number;
  /** Hz from one bin to the next, and from a steady tone to where it no longer leaks. */
  readonly step: number;
  readonly spread: number;
  /** The share of a steady tone's power that is in its own bin. */
  readonly peakShare: number;
  readonly #sound: Sound;
  readonly #window: Float64Array;
  readonly #padded: Float64Array;
  readonly #spectrum: Float64Array;

  /** `deviation` is the window's, in seconds. */
  constructor(sound: Sound, deviation: number) {
    this.#sound = sound;
    const half = Math.ceil(REACH * deviation * sound.rate);
    this.frames = 2 * half + 1;
    const size = powerOfTwoFrom(this.frames);
    const shape = new Float64Array(this.frames).map((_, n) => gaussian((n - half) / (deviation * sound.rate)));
    const scale = 2 / Math.sqrt(size * this.frames * meanSquare(shape));
    this.#window = shape.map((value) => scale * value);
    this.peakShare = (this.#window.reduce((a, b) => a + b) / 2) ** 2;
    this.#padded = new Float64Array(size);
    this.#spectrum = new Float64Array(2 * size);
    this.step = sound.rate / size;
    this.spread = REACH / (TAU * deviation);
  }

  /** From 0 Hz up to the Nyquist frequency, around a time in seconds. */
  powersAt(time: number): Float64Array {
    const { samples, rate } = this.#sound;
    const [window, padded, spectrum] = [this.#window, this.#padded, this.#spectrum];
    const first = Math.round(time * rate) - (this.frames - 1) / 2;
    for (let n = 0; n < window.length; n++) padded[n] = window[n] * (samples[first + n] ?? 0);
    fftOf(padded.length).realTransform(spectrum, padded);
    const powers = new Float64Array(padded.length / 2 + 1);
    for (let k = 0; k < powers.length; k++) powers[k] = spectrum[2 * k] ** 2 + spectrum[2 * k + 1] ** 2;
    powers[0] /= 2;
    powers[powers.length - 1] /= 2;
    return powers;
  }

  /** All of a spectrum's power but that within `width` Hz of a frequency. */
  powerApartFrom(powers: Float64Array, frequency: number, width: number): number {
    let sum = 0;
    for (let k = 0; k < powers.length; k++) if (Math.abs(k * this.step - frequency) > width) sum += powers[k];
    return sum;
  }
}
