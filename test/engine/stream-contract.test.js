import * as fc from 'fast-check';
import { design, Resampler, resample } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { createEngine } from '../../src/engine/create-engine.ts';
import { IS_LITE, inMain, mainTest } from '../support/entry.js';
import { RATES } from '../support/quality.js';
import { concatPlanar, distance, noise, peak, tone } from '../support/signals.js';
import { cut, inChunks, KERNELS, planesOf, SEEDED, sameBits } from '../support/streams.js';

const rate = fc.oneof({ weight: 3, arbitrary: fc.constantFrom(...RATES) }, fc.integer({ min: 3000, max: 100000 }));
const designs = fc.constantFrom(
  {},
  { quality: 'fast' },
  ...inMain({ quality: 'best' }, { phase: 'minimum', quality: 'fast' }, { method: 'linear' }),
  ...inMain({ maxLatency: 0.04 }, { maxLatency: 0.04, quality: 'best' }),
  ...inMain(
    { method: 'hold' },
    { structure: 'symmetric' },
    { structure: 'fft', quality: 'fast' },
    { speedRange: [0.5, 2] },
  ),
  ...inMain(
    { stages: 'half-band', aliasing: 'transition' },
    { speedRange: [1, 1], quality: 'fast' },
    { tapsPerPhase: 3 },
  ),
);
const conversions = fc
  .record({ inputRate: rate, outputRate: rate, rest: designs, channels: fc.integer({ min: 1, max: 5 }) })
  // An explicit structure would hold every phase of an awkward ratio, which is slow to design.
  .filter(
    ({ inputRate, outputRate, rest }) =>
      !rest.structure || [inputRate, outputRate].every((each) => RATES.includes(each)),
  )
  .map(({ rest, ...options }) => ({ ...options, ...rest }));
const sizes = fc
  .array(fc.oneof(fc.nat(9), fc.nat(3000)), { minLength: 1, maxLength: 6 })
  .filter((list) => list.some(Boolean));
const hasFilters = (options) =>
  IS_LITE ? options.inputRate !== options.outputRate : design({ ...options, channels: undefined }).stages.length > 0;
const createSignal = ({ channels }, frames) => Array.from({ length: channels }, (_, c) => noise(frames, c));

describe.each(KERNELS)('on the %s kernel', (kernel) => {
  test('any chunking gives the exact length and the bits of one call, twice running, and leaves the input alone', async () => {
    await fc.assert(
      fc.property(conversions, fc.nat(4000), sizes, (options, frames, chunking) => {
        const input = createSignal(options, frames);
        const whole = resample(input, { ...options, kernel });
        expect(whole[0].length).toBe(Math.ceil((frames * options.outputRate) / options.inputRate));
        const resampler = new Resampler({ ...options, kernel });
        expect(resampler.kernel).toBe(kernel);
        expect(sameBits(inChunks(resampler, input, chunking), whole)).toBe(true);
        expect(sameBits(inChunks(resampler, input, [127]), whole)).toBe(true);
        expect(sameBits(input, createSignal(options, frames))).toBe(true);
      }),
      { ...SEEDED, numRuns: 120 },
    );
  });

  test('a long array that is filled anew, or passed as another channel, gives the bits of short chunks', () => {
    const options = { inputRate: 22050, outputRate: 48000, channels: 2, quality: 'fast', kernel };
    const [long, short] = [new Resampler(options), new Resampler(options)];
    const planes = planesOf(2, 3000);
    for (let round = 0; round < 3; round++) {
      for (const [c, plane] of planes.reverse().entries()) plane.set(noise(3000, 2 * round + c));
      const parts = [0, 1000, 2000].map((at) => short.process(planes.map((plane) => plane.slice(at, at + 1000))));
      expect(long.process(planes)).toEqual(concatPlanar(parts));
    }
  });

  test('a channel comes out the same, however many others there are', async () => {
    await fc.assert(
      fc.property(conversions, (options) => {
        const input = createSignal(options, 1500);
        const separate = input.map((channel) => resample(channel, { ...options, channels: 1, kernel }));
        expect(sameBits(resample(input, { ...options, kernel }), separate)).toBe(true);
      }),
      SEEDED,
    );
  });

  test('processInto stays within maxOutputFrames and the latency, and touches nothing past what it writes', async () => {
    await fc.assert(
      fc.property(conversions, sizes, (options, chunking) => {
        const resampler = new Resampler({ ...options, kernel });
        const input = createSignal(options, 3000);
        const chunks = [];
        let produced = 0;
        for (const [from, to] of cut(3000, chunking)) {
          const output = planesOf(options.channels, resampler.maxOutputFrames(to - from)).map((plane) => plane.fill(7));
          const frames = resampler.processInto(
            input.map((plane) => plane.subarray(from, to)),
            output,
          );
          produced += frames;
          if (!output.every((plane) => plane.subarray(frames).every((value) => value === 7)))
            expect.fail('wrote too far');
          if (to / options.inputRate - produced / options.outputRate > resampler.latency + 1e-12)
            expect.fail('trails too far');
          chunks.push(output.map((plane) => plane.subarray(0, frames)));
        }
        expect(sameBits(concatPlanar([...chunks, resampler.flush()]), resample(input, { ...options, kernel }))).toBe(
          true,
        );
      }),
      SEEDED,
    );
  });

  test('inputFramesNeeded is enough, and one frame fewer is not', async () => {
    await fc.assert(
      fc.property(
        conversions,
        fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1, maxLength: 8 }),
        (options, requests) => {
          const resampler = new Resampler({ ...options, kernel });
          for (const requestedFrames of requests) {
            const requiredFrames = resampler.inputFramesNeeded(requestedFrames);
            const early = resampler.process(planesOf(options.channels, requiredFrames - 1))[0].length;
            expect(early).toBeLessThan(requestedFrames);
            expect(early + resampler.process(planesOf(options.channels, 1))[0].length).toBeGreaterThanOrEqual(
              requestedFrames,
            );
          }
        },
      ),
      SEEDED,
    );
  });

  test('any sequence of calls, good or bad, leaves each stream as if it had been converted alone', async () => {
    const call = fc.oneof({ weight: 4, arbitrary: fc.nat(600) }, fc.constantFrom('flush', 'reset', 'ragged', 'short'));
    await fc.assert(
      fc.property(conversions, fc.array(call, { maxLength: 25 }), (options, calls) => {
        const { channels } = options;
        const resampler = new Resampler({ ...options, kernel });
        let [inputs, outputs] = [[planesOf(channels, 0)], []];
        for (const [i, next] of [...calls, 'flush'].entries()) {
          if (typeof next === 'number') {
            inputs.push(Array.from({ length: channels }, (_, c) => noise(next, 9 * i + c)));
            outputs.push(resampler.process(inputs.at(-1)));
          } else if (next === 'ragged') {
            expect(() => resampler.process([...planesOf(channels, 5), new Float32Array(4)])).toThrow(RangeError);
          } else if (next === 'short') {
            const input = planesOf(channels, resampler.inputFramesNeeded(3));
            expect(() => resampler.processInto(input, planesOf(channels, 2))).toThrow(/output must have capacity/);
          } else {
            const tail = resampler[next]();
            const whole = resample(concatPlanar(inputs), { ...options, kernel });
            if (tail) expect(sameBits(concatPlanar([...outputs, tail]), whole)).toBe(true);
            [inputs, outputs] = [[planesOf(channels, 0)], []];
          }
        }
      }),
      SEEDED,
    );
  });

  test('a NaN or an infinity corrupts nothing: it counts as silence', async () => {
    const faults = fc.constantFrom(Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY);
    await fc.assert(
      fc.property(conversions, faults, fc.nat(599), (options, fault, at) => {
        fc.pre(hasFilters(options));
        const convertSignal = (value) => [
          resample(noise(600).fill(value, at, at + 1), { ...options, channels: 1, kernel }),
        ];
        expect(sameBits(convertSignal(fault), convertSignal(0))).toBe(true);
      }),
      SEEDED,
    );
  });

  test('input under 2^−80 counts as silence, and input of 2^−80 does not', async () => {
    // The float32 just under 2^−80. Its products with the large taps are normal numbers, so they would show.
    const justUnder = 2 ** -80 * (1 - 2 ** -24);
    await fc.assert(
      fc.property(conversions, fc.constantFrom(1, -1), (options, sign) => {
        fc.pre(hasFilters(options));
        const measurePeaks = (value) => {
          const input = planesOf(options.channels, 601).map((plane) => plane.fill(sign * value));
          return resample(input, { ...options, kernel }).map(peak);
        };
        expect(Math.max(...measurePeaks(justUnder))).toBe(0);
        expect(Math.min(...measurePeaks(2 ** -80))).toBeGreaterThan(2 ** -82);
      }),
      { ...SEEDED, numRuns: 30 },
    );
  });

  test('equal rates pass samples through, bit for bit', () => {
    const input = Float32Array.of(0.1, -0, 3, 1e-42, Number.NEGATIVE_INFINITY, -1e30);
    const resampler = new Resampler({
      inputRate: 22050.5,
      outputRate: 22050.5,
      quality: IS_LITE ? 'high' : 'best',
      kernel,
    });
    expect(sameBits(resampler.process([input]), [input])).toBe(true);
    expect(resampler.latency).toBe(0);
    expect(resampler.flush()[0].length).toBe(0);
  });

  test('floats are not clamped', () => {
    const output = resample(tone(1000, 44100, 4410, { amplitude: 30 }), {
      inputRate: 44100,
      outputRate: 48000,
      kernel,
    });
    expect(peak(output.subarray(500, -500))).toBeCloseTo(30, 1);
  });

  test('fractional rates count as they are written', () => {
    expect(
      resample(new Float32Array(441001), { inputRate: 44100.1, outputRate: 8000, quality: 'fast', kernel }).length,
    ).toBe(80000);
    expect(resample(new Float32Array(30), { inputRate: 0.3, outputRate: 0.1, kernel }).length).toBe(10);
  });

  test('64 channels at the widest ratios have no crosstalk', () => {
    for (const [inputRate, outputRate, frames] of [
      [1024, 1, 5000],
      [1, 1024, 5],
    ]) {
      const input = createSignal({ channels: 64 }, frames);
      const options = { inputRate, outputRate, quality: 'fast', kernel };
      expect(distance(resample(input, options)[63], resample(input[63], options))).toBe(0);
    }
  });
});

mainTest.each([
  [44100, 48000],
  [48000, 16000],
  [16007, 44100],
])('a stream from %d to %d Hz is still exact past 2^32 frames', (inputRate, outputRate) => {
  const plan = design({ inputRate, outputRate, quality: 'fast' });
  const engine = createEngine({ plan, channels: 1 });
  // `skipSilence` advances the same counters as processing silence.
  const seconds = 2 * Math.ceil(2 ** 32 / Math.min(inputRate, outputRate));
  for (let done = 0; done < seconds; done += 2) engine.skipSilence(2 * inputRate);
  const behind = seconds * outputRate - engine.producedFrames;
  const input = noise(3000);
  const output = new Float32Array(engine.getRemainingFrames(3000));
  engine.flush([output], engine.process([input], 0, 3000, [output], 0));
  const fresh = resample(input, { plan });
  expect(output.length).toBe(behind + fresh.length);
  expect(distance(output.subarray(behind), fresh)).toBeLessThan(1e-6);
});
