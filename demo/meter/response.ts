// A converter's frequency response, and the figures that follow from it.
import { decibels, fftOf, gaussian, maxOf, quantile, TAU, turn } from './dsp.ts';

/** The passband ends where the gain last passes this, in dB. */
const EDGE_DECIBELS = -0.1;
/** The gain is the median between these shares of the lower Nyquist frequency: above any DC blocker, and below any droop. */
const GAIN_BAND = [0.002, 0.03];
/** Ripple is taken over this share of the passband, so as to leave out the roll-off. */
const RIPPLE_SHARE = 0.9;
/** In samples of the lower rate: a Gaussian pulse's deviation, too wide to reach any cutoff, and where its echoes begin. */
const PULSE = { deviation: 2.5, clear: 20 };

/** `powerAt` reads so many bins on each side of a frequency. */
export const SPARE_BINS = 3;

/** Complex gains at every `step` Hz from 0 up. They may go past the output's Nyquist frequency, as the filter's does. */
export interface Response {
  readonly step: number;
  readonly gains: Float64Array;
}

export const powersOf = ({ gains }: Response): Float64Array =>
  new Float64Array(gains.length / 2).map((_, k) => gains[2 * k] ** 2 + gains[2 * k + 1] ** 2);

/** The power gain at a frequency between two bins. A filter's edge is too steep for the nearest bin to do. */
export function powerAt({ step, gains }: Response, frequency: number): number {
  // Lagrange's polynomial through the nearest bins.
  const first = Math.max(0, Math.floor(frequency / step) + 1 - SPARE_BINS);
  const at = frequency / step - first;
  let [real, imaginary] = [0, 0];
  for (let i = 0; i < 2 * SPARE_BINS; i++) {
    let weight = 1;
    for (let j = 0; j < 2 * SPARE_BINS; j++) if (j !== i) weight *= (at - j) / (i - j);
    real += weight * gains[2 * (first + i)];
    imaginary += weight * gains[2 * (first + i) + 1];
  }
  return real ** 2 + imaginary ** 2;
}

/** The same response, so many seconds sooner. */
export function advanced({ step, gains }: Response, seconds: number): Response {
  const turned = gains.slice();
  for (let k = 0; k < turned.length / 2; k++) turn(turned, k, k * step * seconds);
  return { step, gains: turned };
}

const pulseWeight = (frequency: number, nyquist: number): number =>
  gaussian((Math.PI * PULSE.deviation * frequency) / nyquist);

/** The response to the pulse, over one period of 1 / `step` seconds, with time 0 first. */
function pulseOf({ step, gains }: Response, nyquist: number): { values: Float64Array; interval: number } {
  const bins = Math.min(gains.length / 2, Math.floor(nyquist / step));
  const size = 2 ** Math.ceil(Math.log2(4 * bins));
  const [weighted, values] = [new Float64Array(2 * size), new Float64Array(2 * size)];
  for (let i = 0; i < 2 * bins; i++) weighted[i] = gains[i] * pulseWeight(step * (i >> 1), nyquist) * (i < 2 ? 0.5 : 1);
  fftOf(size).inverseTransform(values, weighted);
  return { values: values.filter((_, i) => i % 2 === 0), interval: 1 / (size * step) };
}

/** The response to the pulse at any one time in seconds, on a scale of its own. */
function pulseAt(response: Response, nyquist: number, time: number): number {
  const { step, gains } = advanced(response, time);
  let sum = gains[0] / 2;
  for (let k = 1; k < Math.min(gains.length / 2, Math.floor(nyquist / step)); k++)
    sum += gains[2 * k] * pulseWeight(k * step, nyquist);
  return sum;
}

/** The time of the pulse's peak, in seconds. */
export function pulseDelay(response: Response, nyquist: number): number {
  const { values, interval } = pulseOf(response, nyquist);
  const peak = values.indexOf(maxOf(values));
  // A Gaussian's logarithm is a parabola.
  const [before, here, after] = [-1, 0, 1].map((shift) =>
    Math.log(values.at((peak + shift) % values.length) as number),
  );
  const fraction = (before - after) / (2 * (before - 2 * here + after)) || 0;
  return interval * ((peak < values.length / 2 ? peak : peak - values.length) + fraction);
}

/** The highest echo of the pulse within so many seconds, in dB. The response's own delay has been taken out. */
export function echoOf(response: Response, nyquist: number, within: number): number {
  const { values, interval } = pulseOf(response, nyquist);
  const echoes = values.filter((_, n) => {
    const distance = interval * Math.min(n, values.length - n);
    return distance > PULSE.clear / (2 * nyquist) && distance <= within;
  });
  // A pulse's skirt is highest just where echoes begin, which is between two of those values.
  const skirts = [-1, 1].map((side) => pulseAt(response, nyquist, (side * PULSE.clear) / (2 * nyquist)));
  const highest = Math.max(
    maxOf(echoes.map(Math.abs)) / maxOf(values),
    ...skirts.map((skirt) => Math.abs(skirt / pulseAt(response, nyquist, 0))),
  );
  return decibels(highest ** 2);
}

export function passbandOf(response: Response, nyquist: number): { gain: number; passband: number; ripple: number } {
  const last = Math.floor(nyquist / response.step);
  const levels = powersOf(response)
    .subarray(0, last + 1)
    .map(decibels);
  const [low, high] = GAIN_BAND.map((share) => Math.ceil(share * last));
  const gain = quantile(levels.subarray(low, high + 1), 0.5);
  let edge = levels.length - 1;
  while (levels[edge] < gain + EDGE_DECIBELS) edge--;
  const between = (levels[edge] - gain - EDGE_DECIBELS) / (levels[edge] - levels[edge + 1]) || 0;
  const flat = levels.subarray(low, Math.max(high, Math.floor(RIPPLE_SHARE * edge)) + 1);
  return {
    gain,
    passband: edge === last ? 1 : ((edge + between) * response.step) / nyquist,
    ripple: (maxOf(flat) + maxOf(flat.map((level) => -level))) / 2,
  };
}

/** The phase in radians, unwrapped, from 0 Hz up to where the gain has halved or aliases take over. */
export function phasesOf(response: Response, nyquist: number): Float64Array {
  const { step, gains } = response;
  const powers = powersOf(response).subarray(0, Math.floor((0.97 * nyquist) / step));
  const least = maxOf(powers) / 4;
  let end = powers.length;
  while (powers[end - 1] < least) end--;
  const phases = new Float64Array(end);
  for (let k = 1; k < end; k++) {
    const phase = Math.atan2(gains[2 * k + 1], gains[2 * k]);
    phases[k] = phase + TAU * Math.round((phases[k - 1] - phase) / TAU);
  }
  return phases;
}
