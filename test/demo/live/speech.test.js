import { expect, test } from 'vitest';
import { speech } from '../../../demo/live/speech.ts';
import { level, peak } from '../../support/signals.js';

/** The pitch from 80 to 200 Hz at which a stretch best matches itself, if it does so well. */
function pitchOf(samples, rate) {
  const length = samples.length >> 1;
  let [best, pitch] = [0.8, undefined];
  for (let lag = Math.round(rate / 200); lag < rate / 80; lag++) {
    const [a, b] = [samples.subarray(0, length), samples.subarray(lag, lag + length)];
    const match = (2 * a.reduce((sum, value, n) => sum + value * b[n], 0)) / length / level(a) / level(b);
    if (match > best) [best, pitch] = [match, rate / lag];
  }
  return pitch;
}

test.each([8000, 48000])('at %d Hz the speech has a moving pitch and pauses, and loops with no click', (rate) => {
  const samples = speech(rate);
  const size = 0.03 * rate;
  const parts = Array.from({ length: samples.length / size / 3 }, (_, i) =>
    samples.subarray(3 * i * size).subarray(0, size),
  );
  const sounding = parts.filter((part) => level(part) > 0.002);
  const pitches = sounding.map((part) => pitchOf(part, rate)).filter(Boolean);
  expect(peak(samples)).toBeCloseTo(0.3, 5);
  expect(1 - sounding.length / parts.length).toBeCloseTo(0.15, 1);
  expect(pitches.length / sounding.length).toBeGreaterThan(0.6);
  expect(Math.max(...pitches) / Math.min(...pitches)).toBeGreaterThan(1.4);
  expect(Math.abs(samples[0] - samples.at(-1))).toBeLessThan(1e-4);
});
