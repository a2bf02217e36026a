import { design, Resampler, resample } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { IS_LITE, inMain, mainTest, PRESETS } from './support/entry.js';
import { PROMISES } from './support/quality.js';
import { decibels, fitTone, level, noise, peak, tone } from './support/signals.js';
import { inChunks, KERNELS, planesOf, sameBits } from './support/streams.js';

const CD_TO_DAT = { inputRate: 44100, outputRate: 48000 };

function createImpulse(frames, at) {
  const samples = new Float32Array(frames);
  samples[at] = 1;
  return samples;
}

describe.each(KERNELS)('on the %s kernel', (kernel) => {
  test('chunks of 2048 with empty ones between give the bits of one call', () => {
    const options = { inputRate: 44100, outputRate: 16000, kernel };
    const input = [noise(30000)];
    expect(sameBits(inChunks(new Resampler(options), input, [2048, 0, 0]), resample(input, options))).toBe(true);
  });

  test('an impulse on the last frame of a second is in the 48000 frames that come out', () => {
    const [output] = inChunks(new Resampler({ ...CD_TO_DAT, kernel }), [createImpulse(44100, 44099)], [4410]);
    expect(output.length).toBe(48000);
    expect(output[47999]).toBeGreaterThan(0.9);
  });

  test('an impulse at frame 1470 peaks at frame 1600, and is symmetric about it', () => {
    const output = resample(createImpulse(3000, 1470), { ...CD_TO_DAT, kernel });
    expect(output.indexOf(peak(output))).toBe(1600);
    for (let n = 1; n < 100; n++) expect(output[1600 + n]).toBeCloseTo(output[1600 - n], 7);
  });

  test.each(PRESETS)('%s leaves no alias, image or squeal', (quality) => {
    const { attenuation } = PROMISES[quality];
    const convertTone = (frequency, inputRate, outputRate) =>
      resample(tone(frequency, inputRate, inputRate / 5), { inputRate, outputRate, quality, kernel }).subarray(
        600,
        -600,
      );
    expect(decibels(level(convertTone(12000, 48000, 16000)))).toBeLessThan(-attenuation);
    expect(decibels(fitTone(convertTone(7000, 24000, 48000), 7000, 48000).rest)).toBeLessThan(-attenuation);
    expect(decibels(level(convertTone(31250, 500000, 48000)))).toBeLessThan(-attenuation);
  });

  test('one frame in one call works', () => {
    const output = resample(Float32Array.of(1), { ...CD_TO_DAT, kernel });
    expect(output.length).toBe(2);
    expect(output[0]).toBeGreaterThan(0.9);
  });

  test('after loud stereo and a reset, silence gives exact zeros', () => {
    for (const options of [CD_TO_DAT, ...inMain({ inputRate: 8000, outputRate: 48000, structure: 'symmetric' })]) {
      const resampler = new Resampler({ ...options, channels: 2, kernel });
      resampler.process([noise(5000, 1), noise(5000, 2)].map((plane) => plane.map((value) => 1000 * value)));
      resampler.reset();
      expect(inChunks(resampler, planesOf(2, 2000), [500]).map(peak)).toEqual([0, 0]);
    }
  });
});

test('ten minutes in one call work, and the input is unchanged', () => {
  const second = tone(1000, 44100, 44100);
  const input = new Float32Array(600 * 44100);
  for (let at = 0; at < input.length; at += 44100) input.set(second, at);
  const before = input.slice();
  const output = resample(input, CD_TO_DAT);
  expect(output.length).toBe(600 * 48000);
  const { gain, phase, rest } = fitTone(output, 1000, 48000, 599 * 48000, 599.9 * 48000);
  expect(Math.abs(decibels(gain))).toBeLessThan(0.01);
  expect(Math.abs(phase)).toBeLessThan(1e-6);
  expect(decibels(rest)).toBeLessThan(-125);
  expect(sameBits([input], [before])).toBe(true);
});

test('bytes or integers where floats are wanted get an error that says how to declare the format', () => {
  for (const wrong of [Buffer.alloc(8), new Int16Array(4), new ArrayBuffer(8)]) {
    expect(() => resample(wrong, CD_TO_DAT)).toThrow(/format: 's16'/);
    expect(() => new Resampler(CD_TO_DAT).process([wrong])).toThrow(/format: 's16'/);
  }
});

mainTest('latency is in seconds of input, whatever the speed', () => {
  const resampler = new Resampler({ inputRate: 8000, outputRate: 8000, speedRange: [0.25, 4] });
  resampler.setSpeed(0.25);
  const played = resampler.process([new Float32Array(8000)])[0].length * 0.25;
  expect(8000 - played).toBeCloseTo(resampler.latency * 8000, -0.5);
});

test('an AudioBuffer’s own rate cannot be overruled, and a failure to make one has its cure', () => {
  const rates = { inputRate: 48000, outputRate: 16000 };
  const buffer = { sampleRate: 44100, numberOfChannels: 1, length: 9, getChannelData: () => noise(9) };
  expect(() => resample(buffer, rates)).toThrow(/AudioBuffer's own, 44100 Hz; got 48000/);
  if (!IS_LITE) expect(() => resample(buffer, { plan: design(rates) })).toThrow(/AudioBuffer's own/);
  expect(() => resample(buffer, { outputRate: 8000 })).toThrow(/pass an array of its channels/);
});
