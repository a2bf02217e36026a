// Finds the noise that a file's own bits, and its probe's, put under every figure.
import { meanSquare, partOf } from './dsp.ts';
import { delayAt, type Located } from './locate.ts';
import { LEVEL, SILENCE, SWEEPS } from './probe.ts';

/** Shaped dither has up to so many times the power of rounding. Any more noise is not the file's. */
const MOST_DITHER = 5000;

export interface Floor {
  /** 32 is float. */
  readonly bits: number;
  /** The mean square of the noise. */
  readonly noise: number;
}

/** The mean square error of rounding these samples to so many bits. */
function roundingNoise(samples: Float64Array, bits: number): number {
  const steps =
    bits === 32
      ? samples.map((value) => 2 ** (Math.floor(Math.log2(Math.abs(value))) - 23))
      : Float64Array.of(2 ** (1 - bits));
  return meanSquare(steps) / 12;
}

/** Integers are known by their values, so 16 bits count as that in a file of 24, or of floats. */
export function floorOf(probe: Located): Floor {
  const { rate, label, gain } = probe;
  const sweep = partOf(probe, SWEEPS.at[0] + probe.delays[0], 0.5);
  const bits =
    [8, 12, 16, 20, 24].find((each) => sweep.every((value) => Number.isInteger(value * 2 ** (each - 1)))) ?? 32;
  const toneOf = (amplitude: number): Float64Array => new Float64Array(1000).map((_, n) => amplitude * Math.sin(n + 1));
  const rounding = roundingNoise(toneOf(gain * LEVEL), bits);
  const silence = meanSquare(partOf(probe, SILENCE.at + delayAt(probe, SILENCE.at), SILENCE.seconds));
  const dither = bits < 32 && silence < MOST_DITHER * rounding ? silence : 0;
  const fromProbe = gain ** 2 * roundingNoise(toneOf(LEVEL), label.bits) * Math.min(1, rate / label.rate);
  return { bits, noise: Math.max(rounding, dither) + fromProbe };
}
