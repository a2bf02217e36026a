// The response to the probe's impulses: as it is in time, and as a frequency response for when the sweeps cannot give one.
import { decibels, framesOf, maxOf, powerOfTwoFrom, spectrumOf } from './dsp.ts';
import { delayAt, LEAST_SLIP, type Located, lowerNyquistOf, slipOf } from './locate.ts';
import type { Trace } from './measurement.ts';
import { IMPULSES, impulseFrames, LEVEL } from './probe.ts';
import { advanced, pulseDelay, type Response } from './response.ts';

/** The plot shows so many samples of the lower rate on each side. */
const SHOWN_SAMPLES = 40;
const ENVELOPE_POINTS = 4000;

export interface Impulses {
  /** The mean of all, in which their aliases mostly cancel. Its delay has been taken out. */
  readonly response: Response;
  /** Seconds by which the pulse is later than the marks. */
  readonly delay: number;
  /** Of all together, which fall between each other's samples. */
  readonly trace: Trace;
  readonly envelope: Trace;
  /** The sample of the file that is 1 in those. */
  readonly height: number;
}

export function readImpulses(probe: Located): Impulses {
  const { rate, label } = probe;
  const nyquist = lowerNyquistOf(probe);
  const half = Math.floor(0.48 * IMPULSES.every * rate);
  const size = powerOfTwoFrom(2 * half);
  const scale = (Math.sign(probe.gain) * label.rate) / (LEVEL * rate);
  const each = impulseFrames(label.rate).map((frame) => {
    const time = frame / label.rate + delayAt(probe, frame / label.rate);
    const first = Math.round(time * rate) - half;
    const samples = framesOf(probe, first, 2 * half).map((value) => scale * value);
    const start = first / rate - time;
    const response = advanced({ step: rate / size, gains: spectrumOf(samples, size).slice(0, size + 2) }, -start);
    return { samples, start, response, delay: pulseDelay(response, nyquist) };
  });
  const delay = each.reduce((sum, one) => sum + one.delay, 0) / each.length;
  // If frames are gained or lost here, only each impulse can say where it is.
  const delayOf = (one: { delay: number }): number => (Math.abs(slipOf(probe, 2, 3)) < LEAST_SLIP ? delay : one.delay);

  const gains = new Float64Array(size + 2);
  for (const one of each)
    for (const [i, value] of advanced(one.response, delayOf(one)).gains.entries()) gains[i] += value / each.length;

  const peak = Math.max(...each.map(({ samples }) => maxOf(samples)));
  const points: [milliseconds: number, value: number][] = [];
  // No finer than a sample of either rate, so that the zeros between lobes do not fill the plot.
  const interval = Math.max(1 / nyquist, (2 * half) / rate / ENVELOPE_POINTS);
  const middle = Math.floor(half / rate / interval) - 1;
  const highest = new Float64Array(2 * middle + 1);
  for (const one of each) {
    for (const [n, value] of one.samples.entries()) {
      const time = one.start + n / rate - delayOf(one);
      if (Math.abs(time) * 2 * nyquist <= SHOWN_SAMPLES) points.push([1000 * time, value / peak]);
      const at = middle + Math.round(time / interval);
      if ((value / peak) ** 2 > highest[at]) highest[at] = (value / peak) ** 2;
    }
  }
  points.sort(([a], [b]) => a - b);
  return {
    response: { step: rate / size, gains },
    delay,
    height: peak / Math.abs(scale),
    trace: { x: Float32Array.from(points, ([time]) => time), y: Float32Array.from(points, ([, value]) => value) },
    envelope: {
      x: Float32Array.from(highest, (_, i) => 1000 * (i - middle) * interval),
      y: Float32Array.from(highest, decibels),
    },
  };
}
