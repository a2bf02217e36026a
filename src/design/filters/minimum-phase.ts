// Turns a filter into the minimum-phase filter of the same magnitude, by the cepstral method.

import { Fft } from '../../common/fft.ts';
import { roundUpToPowerOfTwo } from '../../common/ratio.ts';

/** The longest filter that the largest transform, of 2²¹ points, still pads about 128 times over. */
export const MAX_MINIMUM_PHASE_TAPS = 16385;

/**
 * The magnitude of the lowest peak of a power spectrum, normally a stopband lobe; at least 1e-11, clear of rounding.
 */
function findSmallestLobe(power: Float64Array): number {
  let smallest = Math.max(power[0], power[power.length / 2]) || Infinity;
  for (let k = 1; k < power.length / 2; k++) {
    if (power[k] > power[k - 1] && power[k] >= power[k + 1]) smallest = Math.min(smallest, power[k]);
  }
  return Math.max(1e-11, Math.sqrt(smallest));
}

/**
 * The filter of the same length and magnitude with the least delay. The method takes log |H|, which is infinite at a
 * stopband's zeros, so the magnitude is first lifted to √(|H|² + floor²). That is still the magnitude of some filter of
 * exactly this length. By default `floor` is 60 dB under the peak or 12 dB under the lowest lobe, whichever is less.
 */
export function toMinimumPhase(h: Float64Array, floor?: number): Float64Array {
  // The cepstrum decays slowly and wraps around a short transform. The padding, 128 times, is empirical.
  const size = Math.min(2 ** 21, roundUpToPowerOfTwo(Math.max(16384, 128 * h.length)));
  const fft = new Fft(size);
  const re = new Float64Array(size);
  const im = new Float64Array(size);
  re.set(h);
  fft.transform(re, im);
  for (let k = 0; k < size; k++) re[k] = re[k] ** 2 + im[k] ** 2;
  const peak = Math.sqrt(re.reduce((a, b) => Math.max(a, b)));
  const lift = (floor ?? Math.min(peak / 1000, findSmallestLobe(re) / 4)) ** 2;
  // The real cepstrum: the inverse transform of the log magnitude.
  for (let k = 0; k < size; k++) re[k] = Math.log(re[k] + lift) / (2 * size);
  fft.transform(im.fill(0), re);

  // A minimum-phase filter's cepstrum is causal. So add negative time onto positive, transform, and exponentiate.
  for (let n = 1; n < size / 2; n++) re[n] *= 2;
  fft.transform(re.fill(0, size / 2 + 1), im.fill(0));
  for (let k = 0; k < size; k++) {
    const magnitude = Math.exp(re[k]) / size;
    re[k] = magnitude * Math.cos(im[k]);
    im[k] = magnitude * Math.sin(im[k]);
  }
  fft.transform(im, re);
  return re.slice(0, h.length);
}
