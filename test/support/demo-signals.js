import { decibels } from './signals.js';

/** One second of tones, each at -12 dBFS. Whole frequencies loop without a seam. */
export function tones(rate, ...frequencies) {
  return Float32Array.from({ length: rate }, (_, n) =>
    frequencies.reduce((sum, frequency) => sum + 0.25 * Math.sin((2 * Math.PI * frequency * n) / rate), 0),
  );
}

/** The level of one frequency in dBFS, under a sin⁸ window, whose leakage falls 54 dB an octave. */
export function toneLevel(samples, rate, frequency) {
  let real = 0;
  let imaginary = 0;
  let sum = 0;
  samples.forEach((sample, n) => {
    const weight = Math.sin((Math.PI * n) / samples.length) ** 8;
    const angle = (2 * Math.PI * frequency * n) / rate;
    real += weight * sample * Math.cos(angle);
    imaginary += weight * sample * Math.sin(angle);
    sum += weight;
  });
  return decibels((2 * Math.hypot(real, imaginary)) / sum);
}
