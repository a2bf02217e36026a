import { Resampler } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { concat, decibels, distance, fitTone, level, noise, roughness, tone } from '../support/signals.js';
import { inChunks, KERNELS, sameBits } from '../support/streams.js';

describe.each(KERNELS)('on the %s kernel', (kernel) => {
  const create = (speedRange, options) =>
    new Resampler({ inputRate: 48000, outputRate: 48000, speedRange, kernel, ...options });

  test.each([
    [48000, 48000, 1000],
    [44100, 48000, 6500],
    [96000, 8000, 1100],
    [8000, 48000, 3300],
  ])(
    'a sweep of speed from 1/3 to 3 is 115 dB clean against the analytic signal: %d to %d Hz, tone %d',
    (inputRate, outputRate, frequency) => {
      const resampler = create([1 / 3, 3], { inputRate, outputRate });
      resampler.setSpeed(1 / 3);
      resampler.setSpeed(3, 1);
      const output = inChunks(resampler, [tone(frequency, inputRate, 2 * inputRate)], [128])[0].subarray(0, outputRate);
      const error = output.map((value, m) => {
        const time = m / outputRate;
        return value - Math.sin(2 * Math.PI * frequency * (time / 3 + ((3 - 1 / 3) * time * time) / 2));
      });
      expect(decibels(level(error.subarray(outputRate / 20)))).toBeLessThan(-115);
    },
  );

  test('1 → 0.2 → 1 has no click, NaN or overrun', () => {
    const resampler = create([0.125, 8]);
    const input = tone(200, 48000, 48000);
    const output = [new Float32Array(resampler.maxOutputFrames(100))];
    const samples = [];
    for (let at = 0; at < input.length; at += 100) {
      if (at === 10000 || at === 20000) resampler.setSpeed(at === 10000 ? 0.2 : 1, 0.1);
      samples.push(output[0].slice(0, resampler.processInto([input.subarray(at, at + 100)], output)));
    }
    expect(concat(samples).length).toBeGreaterThan(70000);
    // The second difference of a steady 200 Hz tone is 0.00069.
    expect(roughness(concat(samples).subarray(200), 0, 48000)).toBeLessThan(0.0007);
    expect(resampler.speed).toBe(1);
  });

  test.each([
    [2, 15000],
    [8, 3001],
  ])('speed %d on %d Hz leaves no alias', (speed, frequency) => {
    const resampler = create([0.125, 8]);
    resampler.setSpeed(speed);
    const [output] = inChunks(resampler, [tone(frequency, 48000, 24000)], [999]);
    expect(output.length).toBe(24000 / speed);
    expect(decibels(level(output.subarray(300, -300)))).toBeLessThan(-125);
  });

  test.each([0.125, 1, 1.7, 8])('a wide range adds no droop or excess delay at speed %d', (speed) => {
    const resampler = create([0.125, 8]);
    resampler.setSpeed(speed);
    const edge = (0.92 * 24000) / Math.max(1, speed);
    const [output] = inChunks(resampler, [tone(edge, 48000, Math.ceil(8000 * speed))], [500]);
    const { gain, rest } = fitTone(output, edge * speed, 48000, 1500, 6500);
    expect(Math.abs(decibels(gain))).toBeLessThan(0.01);
    expect(decibels(rest)).toBeLessThan(-125);
    expect((resampler.latency * 48000) / Math.max(1, speed)).toBeLessThanOrEqual(128);
  });

  test('a ramp gives the same bits in any chunks, and at once after a fall from top speed maxOutputFrames suffices', () => {
    const input = [noise(20000)];
    const [a, b] = [[20000], [1, 0, 77]].map((sizes) => {
      const resampler = create([0.125, 8], { quality: 'fast' });
      resampler.setSpeed(8);
      resampler.process([noise(3000)]);
      resampler.setSpeed(0.125);
      const output = [new Float32Array(resampler.maxOutputFrames(0))];
      expect(resampler.processInto([new Float32Array(0)], output)).toBeGreaterThan(1000);
      resampler.setSpeed(5, 0.1);
      return inChunks(resampler, input, sizes);
    });
    expect(sameBits(a, b)).toBe(true);
  });

  describe('in steps that are too brief for rows, and then in ones that amortize their filling,', () => {
    const steps = [...Array(30).fill(128), 3000, 3000, 128, 128].map((frames, i) => ({ frames, speed: 1.4 + i / 100 }));
    const input = tone(9000, 48000, 10096);

    /** The output of each step, whose input goes in chunks of `size` frames. */
    function processSteps(resampler, size) {
      let at = 0;
      return steps.map(({ frames, speed }) => {
        resampler.setSpeed(speed);
        const chunks = [];
        for (const end = at + frames; at < end; at = Math.min(end, at + size)) {
          chunks.push(resampler.process([input.subarray(at, Math.min(end, at + size))])[0]);
        }
        return concat(chunks);
      });
    }

    test('the output is 125 dB clean against the analytic signal', () => {
      const errors = [];
      let position = 0;
      for (const [i, output] of processSteps(create([1, 2]), 128).entries()) {
        for (const value of output) {
          errors.push(value - Math.sin((2 * Math.PI * 9000 * position) / 48000));
          position += steps[i].speed;
        }
      }
      expect(errors.length).toBeGreaterThan(5000);
      expect(decibels(level(Float32Array.from(errors.slice(200))))).toBeLessThan(-125);
    });

    test('the bits are the same in any chunks, and whatever stream came before', () => {
      const resampler = create([1, 2]);
      const first = concat(processSteps(resampler, 3000));
      resampler.flush();
      expect(sameBits([concat(processSteps(resampler, 37))], [first])).toBe(true);
    });
  });

  test('a range that starts above 1 starts at its slowest, and the speed persists across a flush', () => {
    const resampler = create([2, 4], { inputRate: 192000, outputRate: 8000 });
    expect(resampler.speed).toBe(2);
    resampler.setSpeed(3);
    resampler.flush();
    const [output] = inChunks(resampler, [tone(100, 192000, 72000)], [4096]);
    expect(distance(output.subarray(150, -150), tone(300, 8000, 1000).subarray(150, -150))).toBeLessThan(1e-5);
  });
});
