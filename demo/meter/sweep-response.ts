// Takes the frequency response from the two sweeps, joined as one complex tone. Undoing the sweep turns that tone into an
// impulse at time 0, and each alias or image into one at some other time, so a window around time 0 keeps the tone alone.
import { fftOf, framesOf, powerOfTwoFrom, smoothStep, TAU, turn } from './dsp.ts';
import { isDrifting, LEAST_SLIP, type Located, slipOf } from './locate.ts';
import { hann, LEVEL, MARKS, SWEEPS, sweepSpeed } from './probe.ts';
import { type Response, SPARE_BINS } from './response.ts';
import { ECHO_SECONDS, type SweepFrames } from './sweep-frames.ts';

/** The window is flat as far as echoes are looked for, and takes so many seconds more to close. */
const CLOSING_SECONDS = 0.04;
/** The sweeps are read for so many seconds beyond the band that is wanted, and fade over the outer half. */
const SPARE_SECONDS = 0.6;

/** In Hz. */
type Band = readonly [from: number, to: number];

const isWhole = (frames: number): boolean => Math.abs(frames - Math.round(frames)) < LEAST_SLIP;

/** How well a sweep fits the sound if it is so late. It is weighted as a mark is, so as to fit best at the same delay. */
function fitOf({ samples, rate, label, gain }: Located, sweep: number, delay: number): number {
  const speed = sweepSpeed(label.rate);
  const origin = SWEEPS.at[sweep] + delay;
  const wave = sweep === 0 ? Math.cos : Math.sin;
  let sum = 0;
  for (let n = Math.ceil((origin + MARKS.from / speed) * rate); n < (origin + MARKS.to / speed) * rate; n++) {
    const time = n / rate - origin;
    const weight = hann((speed * time - MARKS.from) / (MARKS.to - MARKS.from)) ** 2;
    sum += weight * samples[n] * wave((TAU * speed * time ** 2) / 2);
  }
  return sum / gain;
}

/** How late one sweep is all through a band, or undefined if it clicks there, or slips by part of a frame. */
function steadyDelay(probe: Located, sweep: number, [from, to]: Band, click: number | undefined): number | undefined {
  const slip = slipOf(probe, sweep, sweep + 1);
  const near = 2 * ECHO_SECONDS * sweepSpeed(probe.label.rate);
  if (click !== undefined && click > from - near && click < to + near) return undefined;
  if (Math.abs(slip) < LEAST_SLIP) return probe.delays[sweep];
  if (!isWhole(slip) || isDrifting(probe)) return undefined;
  const [before, after] = probe.delays.slice(sweep);
  if (click !== undefined) return click < from ? after : before;
  // A slip that made no click fell in silence: before the sweep, or after the filter had removed it.
  return fitOf(probe, sweep, after) > fitOf(probe, sweep, before) ? after : before;
}

/**
 * The gain of each tone in a band, or of its image that lies `image` input rates above it: −1 is the one that mirrors it in
 * the input's Nyquist frequency. The result runs a few bins past the band, and below the band it means nothing. It is undefined
 * if the two sweeps cannot be joined there, or the image cannot be told from the tone.
 */
export function sweepResponse(
  probe: Located,
  { clicks }: SweepFrames,
  band: Band,
  image: number = 0,
): Response | undefined {
  const { rate, label } = probe;
  // An image that lands this near to its tone would pass for an echo.
  const shift = image * label.rate;
  if (image !== 0 && Math.abs(shift - rate * Math.round(shift / rate)) < 2 * ECHO_SECONDS * sweepSpeed(label.rate))
    return undefined;
  const delays = [0, 1].map((sweep) => steadyDelay(probe, sweep, band, clicks[sweep]));
  if (delays[0] === undefined || delays[1] === undefined) return undefined;
  const apart = (SWEEPS.at[1] + delays[1] - SWEEPS.at[0] - delays[0]) * rate;
  if (!isWhole(apart)) return undefined;

  const speed = sweepSpeed(label.rate);
  const origin = SWEEPS.at[0] + delays[0];
  const first = Math.round((origin + band[0] / speed - SPARE_SECONDS) * rate);
  const frames = Math.round(((band[1] - band[0]) / speed + 2 * SPARE_SECONDS) * rate);
  const [cosine, sine] = [first, first + Math.round(apart)].map((from) => framesOf(probe, from, frames));
  const size = powerOfTwoFrom(frames);
  const [signal, spectrum] = [new Float64Array(2 * size), new Float64Array(2 * size)];
  for (let n = 0; n < frames; n++) {
    const fade =
      smoothStep((4 * Math.min(n, frames - n)) / (SPARE_SECONDS * rate) - 1) / (LEVEL * Math.sign(probe.gain));
    signal[2 * n] = fade * cosine[n];
    signal[2 * n + 1] = fade * sine[n];
    // This moves the image to where its tone was.
    if (image !== 0) turn(signal, n, ((-n * shift) % rate) / rate);
  }
  fftOf(size).transform(spectrum, signal);

  // A sweep's spectrum is e^(jπ/4 − jπf²/speed) / √speed. Each bin stands for the frequency that is nearest to the band.
  const lowest = (band[0] + band[1] - rate) / 2;
  const start = first / rate - origin;
  for (let k = 0; k < size; k++) {
    const frequency = (k / size - Math.floor(k / size - lowest / rate)) * rate;
    turn(spectrum, k, frequency ** 2 / (2 * speed) - frequency * start - 1 / 8);
  }
  fftOf(size).inverseTransform(signal, spectrum);

  const half = Math.ceil((ECHO_SECONDS + CLOSING_SECONDS) * rate);
  const bins = powerOfTwoFrom(2 * half + 1);
  const [windowed, gains] = [new Float64Array(2 * bins), new Float64Array(2 * bins)];
  for (let n = -half; n <= half; n++) {
    const weight = (Math.sqrt(speed) / rate) * smoothStep((2 * (half - Math.abs(n))) / (CLOSING_SECONDS * rate) - 1);
    for (const part of [0, 1])
      windowed[2 * ((n + bins) % bins) + part] = weight * signal[2 * ((n + size) % size) + part];
  }
  fftOf(bins).transform(gains, windowed);
  const step = rate / bins;
  return {
    step,
    gains: new Float64Array(2 * (Math.floor(band[1] / step) + 2 * SPARE_BINS)).map((_, i) => gains[i % gains.length]),
  };
}
