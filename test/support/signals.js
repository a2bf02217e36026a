export const decibels = (amplitude) => 20 * Math.log10(amplitude);

export function tone(frequency, rate, frames, { amplitude = 1, phase = 0 } = {}) {
  const samples = new Float32Array(frames);
  for (let n = 0; n < frames; n++)
    samples[n] = amplitude * Math.sin(2 * Math.PI * (((frequency * n) / rate) % 1) + phase);
  return samples;
}

/** Numbers from 0 to 1, the same for the same seed. */
export function random(seed) {
  let state = (Math.imul(seed + 1, 2654435761) >>> 1) % 2147483646 || 1;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

export function noise(frames, seed = 1) {
  const next = random(seed);
  return new Float32Array(frames).map(() => next() - 0.5);
}

export function concat(parts) {
  const joined = new (parts[0]?.constructor ?? Float32Array)(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** Joins planar chunks, channel by channel. */
export const concatPlanar = (chunks) => chunks[0].map((_, c) => concat(chunks.map((chunk) => chunk[c])));

export const peak = (samples) => samples.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** The largest difference; NaN if the lengths differ or either holds one. */
export function distance(a, b) {
  if (a.length !== b.length) return Number.NaN;
  let most = 0;
  for (let n = 0; n < a.length; n++) most = Math.max(most, Math.abs(a[n] - b[n]));
  return most;
}

/** Fits a tone by least squares. `rest` is everything else, as the amplitude of a tone of the same power. */
export function fitTone(samples, frequency, rate, from = 0, to = samples.length) {
  const angle = (n) => 2 * Math.PI * (((frequency * n) / rate) % 1);
  let [ss, sc, cc, ys, yc] = [0, 0, 0, 0, 0];
  for (let n = from; n < to; n++) {
    const s = Math.sin(angle(n));
    const c = Math.cos(angle(n));
    ss += s * s;
    sc += s * c;
    cc += c * c;
    ys += samples[n] * s;
    yc += samples[n] * c;
  }
  const a = (ys * cc - yc * sc) / (ss * cc - sc * sc);
  const b = (yc * ss - ys * sc) / (ss * cc - sc * sc);
  let power = 0;
  for (let n = from; n < to; n++) power += (samples[n] - a * Math.sin(angle(n)) - b * Math.cos(angle(n))) ** 2;
  return { gain: Math.hypot(a, b), phase: Math.atan2(b, a), rest: Math.sqrt((2 * power) / (to - from)) };
}

/** The amplitude of a tone with the same power as these samples. */
export function level(samples) {
  return Math.sqrt((2 * samples.reduce((sum, value) => sum + value * value, 0)) / samples.length);
}

/** The most by which a sample breaks from a steady tone, given the two before it. A click shows here. */
export function roughness(samples, frequency, rate) {
  const twice = 2 * Math.cos((2 * Math.PI * frequency) / rate);
  let most = 0;
  for (let n = 2; n < samples.length; n++)
    most = Math.max(most, Math.abs(samples[n] - twice * samples[n - 1] + samples[n - 2]));
  return most;
}

/** The lowest peak of any stretch of `period` samples. A fade or a gap in a tone shows here, whatever its pitch does. */
export function lowestPeak(samples, period) {
  let least = peak(samples.subarray(-period));
  for (let at = 0; at + period <= samples.length; at += period)
    least = Math.min(least, peak(samples.subarray(at, at + period)));
  return least;
}

/** Without the silence at either end. */
export const trim = (samples) =>
  samples.subarray(Math.max(0, samples.findIndex(Boolean)), samples.findLastIndex(Boolean) + 1);
