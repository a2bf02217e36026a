// The plots that are drawn from the frequency response.
import { decibels, TAU } from './dsp.ts';
import type { Trace } from './measurement.ts';
import type { Stopband } from './rejection.ts';
import { powersOf, type Response } from './response.ts';

/** The most points of group delay. Each spans several bins, since a slope magnifies noise. */
const DELAY_POINTS = 300;

export function responseTrace(
  response: Response,
  stopband: Stopband | undefined,
  nyquist: number,
  gain: number,
): Trace {
  const passed = [...powersOf(response).subarray(0, Math.ceil(nyquist / response.step))];
  const points = [
    ...passed.map((power, k) => [k * response.step, power / gain ** 2]),
    ...[...(stopband?.powers ?? [])].map((power, k) => [nyquist + k * response.step, power]),
  ];
  return {
    x: Float32Array.from(points, ([frequency]) => frequency / 1000),
    y: Float32Array.from(points, ([, power]) => decibels(power)),
  };
}

export function groupDelayTrace(phases: Float64Array, step: number): Trace {
  const stride = Math.max(4, Math.ceil(phases.length / DELAY_POINTS));
  const bins = Array.from({ length: Math.floor((phases.length - 1) / stride) }, (_, i) => i * stride);
  return {
    x: Float32Array.from(bins, (k) => ((k + stride / 2) * step) / 1000),
    y: Float32Array.from(bins, (k) => (1000 * (phases[k] - phases[k + stride])) / (TAU * stride * step)),
  };
}
