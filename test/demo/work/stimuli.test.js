// How a listening test's stimuli are rendered: level, delay and response.
import { expect, test } from 'vitest';
import { designRecipe } from '../../../demo/work/recipes.ts';
import { renderStimulus } from '../../../demo/work/stimuli.ts';
import { surveyStimuli } from '../../../demo/work/survey.ts';
import { decibels, distance, fitTone, noise, tone } from '../../support/signals.js';

const RATE = 48000;
const ORIGINAL = { plans: [], delay: 0, gain: 1 };

/** All but the first and last 0.1 s of the samples. */
function render(samples, { plans, delay, gain }, device, sampleRate = RATE) {
  const source = { clip: { sampleRate, channels: [samples] }, plans, start: 0.1 + delay, gain };
  return renderStimulus(source, samples.length / sampleRate - 0.2, device);
}

test.each([
  [{ quality: 'best' }, 44100],
  [{ quality: 'fast' }, 8000],
  [{ phase: 'minimum' }, 8000],
  [{ stages: [3, 2] }, 8000],
  [{ method: 'hold' }, 16000],
  [{ method: 'rectangular' }, 16000],
])('%o to %d Hz keeps a low tone’s level and time on any device, whatever else it removes', (filter, rate) => {
  const high = tone(23000, RATE, RATE);
  const item = tone(20, RATE, RATE).map((value, n) => 0.25 * value + 0.5 * high[n]);
  for (const oneWay of [false, true]) {
    const recipe = designRecipe(filter, RATE, rate, oneWay);
    expect(recipe.plans).toHaveLength(oneWay ? 1 : 2);
    for (const device of [44100, 48000, 96000]) {
      const [original, converted] = [ORIGINAL, recipe].map((each) =>
        fitTone(render(item, each, device).channels[0], 20, device, 0.1 * device, 0.6 * device),
      );
      expect(Math.abs(decibels(converted.gain / original.gain))).toBeLessThan(0.02);
      expect((Math.abs(converted.phase - original.phase) * RATE) / (2 * Math.PI * 20)).toBeLessThan(0.6);
    }
  }
});

test('audio at the device’s rate keeps every sample between its fades', () => {
  const samples = noise(RATE);
  const [played] = render(samples, ORIGINAL, RATE).channels;
  expect(distance(played.subarray(241, -241), samples.subarray(4800 + 241, -4800 - 241))).toBe(0);
});

test.each([44100, 48000, 96000])('16 kHz audio reaches a device at %d Hz flat to 7.96 kHz, with no image', (device) => {
  for (const frequency of [1000, 7900, 7960]) {
    const [played] = render(tone(frequency, 16000, 24000), ORIGINAL, device, 16000).channels;
    const { gain, rest } = fitTone(played, frequency, device, 0.4 * device, 0.9 * device);
    expect(Math.abs(decibels(gain))).toBeLessThan(0.01);
    expect(decibels(rest)).toBeLessThan(-130);
  }
});

test('the survey finds peaks between samples, and stimuli that are the same', () => {
  // A quarter of the rate, sampled half-way between its peaks and its zeros.
  const item = Float32Array.from({ length: RATE / 2 }, (_, n) => Math.sin((Math.PI * (n + 0.5)) / 2));
  const recipes = [ORIGINAL, designRecipe({}, RATE, RATE, false), designRecipe({}, RATE, 8000, false)];
  const { peak, same } = surveyStimuli(recipes.map((recipe) => render(item, recipe, RATE)));
  expect(peak).toBeCloseTo(1, 2);
  expect(same).toEqual([[0, 1]]);
});
