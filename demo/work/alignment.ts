// Finds how late, and how loud, another program's version of some audio is.
import FFT from 'fft.js';
import { powerOfTwoFrom } from '../meter/dsp.ts';
import {
  compareSpectra,
  energyOf,
  type Gain,
  passbandGain,
  residualLag,
  type Spectra,
  similarity,
} from './cross-spectrum.ts';
import { cut } from './stimuli.ts';

/** Audio whose bands are less alike than this, on average, is of something else, unless its peak stands out. */
const MIN_SIMILARITY = 0.5;
/** A peak stands out if it is this many times as high as all that is over 10 ms from it. It does even under loud aliases. */
const STANDS_OUT = 2.5;
const PEAK_SECONDS = 0.01;
/** At the reference's level, the other audio may have so many times its energy. */
const MOST_ENERGY = 4;
/** Peaks this near the highest are as good, as in a steady tone, and the one nearest to the expected place wins. */
const TIE = 0.99999;

export interface Match extends Gain {
  /** The frames by which the other audio is late. */
  readonly offset: number;
  /** The correlation there, from 0 to 1. */
  readonly match: number;
}

/** The sum of products at each place of the reference within the other, over all channels. It goes a block at a time. */
function crossCorrelation(reference: readonly Float32Array[], other: readonly Float32Array[]): Float64Array {
  const places = other[0].length - reference[0].length + 1;
  const fft = new FFT(powerOfTwoFrom(Math.min(other[0].length, 2 * places)));
  const block = fft.size - places + 1;
  const padded = new Float64Array(fft.size);
  const [x, y, product] = [0, 1, 2].map(() => new Float64Array(2 * fft.size));
  const transform = (spectrum: Float64Array, samples: Float32Array): void => {
    padded.fill(0).set(samples);
    fft.realTransform(spectrum, padded);
  };
  for (const [c, channel] of reference.entries()) {
    for (let at = 0; at < channel.length; at += block) {
      transform(x, channel.subarray(at, at + block));
      transform(y, other[c].subarray(at, at + fft.size));
      for (let k = 0; k <= fft.size; k += 2) {
        product[k] += y[k] * x[k] + y[k + 1] * x[k + 1];
        product[k + 1] += y[k + 1] * x[k] - y[k] * x[k + 1];
      }
    }
  }
  fft.completeSpectrum(product);
  fft.inverseTransform(x, product);
  return new Float64Array(places).map((_, at) => x[2 * at]);
}

/** For each place of the reference within the other, the size of their correlation, from 0 to 1. */
function correlations(reference: readonly Float32Array[], other: readonly Float32Array[]): Float64Array {
  const { length } = reference[0];
  // The other's energy before each frame.
  const before = new Float64Array(other[0].length + 1);
  let energy = 0;
  for (const [c, channel] of reference.entries()) {
    for (let n = 0; n < length; n++) energy += channel[n] ** 2;
    for (let n = 0, sum = 0; n < other[c].length; n++) {
      sum += other[c][n] ** 2;
      before[n + 1] += sum;
    }
  }
  // The floor keeps rounding from making a match out of silence.
  const floor = 1e-9 * before[other[0].length];
  return crossCorrelation(reference, other).map(
    (sum, at) => Math.abs(sum) / Math.sqrt(energy * (before[at + length] - before[at] + floor)) || 0,
  );
}

/**
 * `other` is longer than `reference` by the same number of frames on each side, which is the most that is searched.
 * The gain corrects it, and is negative if it is inverted. Returns undefined for no match.
 */
export function align(
  reference: readonly Float32Array[],
  other: readonly Float32Array[],
  rate: number,
): Match | undefined {
  const found = correlations(reference, other);
  const expected = (found.length - 1) / 2;
  const highest = found.reduce((most, value) => Math.max(most, value), 0);
  if (!(highest > 0)) return undefined;
  let best = Infinity;
  for (const [at, height] of found.entries()) {
    const isPeak = height >= TIE * highest && height >= (found[at - 1] ?? 0) && height >= (found[at + 1] ?? 0);
    if (isPeak && Math.abs(at - expected) < Math.abs(best - expected)) best = at;
  }
  const spectraAt = (place: number): Spectra =>
    compareSpectra(
      reference,
      other.map((channel) => cut(channel, place, reference[0].length)),
      rate,
    );
  const spectra = spectraAt(best);
  const standsOut = found.every(
    (height, at) => Math.abs(at - best) <= PEAK_SECONDS * rate || STANDS_OUT * height < highest,
  );
  if (!(standsOut || similarity(spectra) >= MIN_SIMILARITY)) return undefined;
  const { lag, sign } = residualLag(spectra);
  const level = passbandGain(lag === 0 ? spectra : spectraAt(best + lag));
  // A converter only moves the item's energy about. Much more than that is some other sound.
  if (!level || level.gain ** 2 * energyOf(spectra, 'other') > MOST_ENERGY * energyOf(spectra, 'reference'))
    return undefined;
  return { offset: best + lag - expected, gain: sign * level.gain, doubt: level.doubt, match: highest };
}
