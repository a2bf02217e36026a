// Measures a conversion's delay at low frequencies, by a smooth pulse.
import type { Clip } from '../files/clip.ts';

/**
 * A Gaussian pulse. It is wide enough to pass unchanged through a rate `ratio` times lower, and has 200 widths of silence
 * on each side to hold the delay and the ringing.
 */
export function delayProbe(ratio: number): Float32Array {
  const width = 4 * Math.max(1, ratio);
  const half = Math.ceil(200 * width);
  return new Float32Array(2 * half + 1).map((_, n) => Math.exp(-(((n - half) / width) ** 2)));
}

/** The mean position of a signal's energy, in samples. */
function energyCentroid(samples: Float32Array): number {
  return (
    samples.reduce((sum, value, n) => sum + n * value * value, 0) /
    samples.reduce((sum, value) => sum + value * value, 0)
  );
}

/** The seconds by which a conversion has delayed a probe. */
export function delayOf(probe: Clip, converted: Clip): number {
  const timeOf = ({ channels, sampleRate }: Clip): number => energyCentroid(channels[0]) / sampleRate;
  // To the microsecond, so that rounding in another browser gives the same test.
  return Number((timeOf(converted) - timeOf(probe)).toFixed(6)) || 0;
}

/** The whole frames by which a probe has been delayed. */
export function lagOf(probe: Float32Array, converted: Float32Array): number {
  return Math.round(energyCentroid(converted) - energyCentroid(probe)) || 0;
}
