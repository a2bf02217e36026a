import * as fc from 'fast-check';
import { design, designRoundTrip, Resampler, resample } from 'polyphase-resampler';
import { customPlan, halfBand, planResponse, transposePlan } from 'polyphase-resampler/design';
import { describe, expect, test } from 'vitest';
import { plainModel } from '../support/model.js';
import { decibels, distance, fitTone, level, noise, tone } from '../support/signals.js';
import { gcd, symmetricTaps } from '../support/stages.js';
import { inChunks, KERNELS, SEEDED, sameBits } from '../support/streams.js';

const ROUNDING = 5e-7;

function expectModel(plan, kernel, frames = 700) {
  const input = noise(frames);
  expect(distance(resample(input, { plan, kernel }), plainModel(input, plan))).toBeLessThan(ROUNDING);
}

describe.each(KERNELS)('on the %s kernel', (kernel) => {
  test.each([
    { inputRate: 44100, outputRate: 48000 },
    { inputRate: 48000, outputRate: 44100, quality: 'best' },
    { inputRate: 48000, outputRate: 8000 },
    { inputRate: 8000, outputRate: 96000, quality: 'best' },
    { inputRate: 44100, outputRate: 16000, phase: 'minimum' },
    { inputRate: 64, outputRate: 1, stages: 'goodman-carey', quality: { passband: 0.9, attenuation: 60 } },
    { inputRate: 1, outputRate: 24, stages: [2, 3, 4], structure: 'symmetric' },
    { inputRate: 44100, outputRate: 48000, structure: 'symmetric' },
    { inputRate: 44100, outputRate: 48000, structure: 'fft' },
    { inputRate: 48000, outputRate: 16000, quality: 'best', maxLatency: 0.04 },
    { inputRate: 6, outputRate: 1, band: 3 },
    { inputRate: 1, outputRate: 4, method: 'hold', structure: 'symmetric' },
  ])('a designed plan gives the output of zero-stuff, filter, discard: %o', (options) => {
    expectModel(design(options), kernel);
  });

  test('every structure gives that output, for any filter, ratio and alignment', async () => {
    const term = fc.integer({ min: 1, max: 12 });
    await fc.assert(
      fc.property(
        term,
        term,
        fc.integer({ min: 1, max: 150 }),
        fc.nat(300),
        fc.boolean(),
        (l, m, length, at, precise) => {
          for (const [up, down] of [
            [l / gcd(l, m), m / gcd(l, m)],
            [l, 1],
            [1, m],
          ]) {
            const stage = { up, down, coefficients: symmetricTaps(length, up), delay: at < length ? at : undefined };
            for (const structure of ['polyphase', 'fft', ...(Math.min(up, down) === 1 ? ['symmetric'] : [])]) {
              const quality = precise ? 'best' : 'fast';
              expectModel(
                customPlan({ inputRate: down, outputRate: up, quality, stages: [{ ...stage, structure }] }),
                kernel,
                400,
              );
            }
          }
        },
      ),
      SEEDED,
    );
  });

  test('a block of any length gives it, mirrored or not, and each channel the same bits as alone', async () => {
    const term = fc.oneof(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max: 50 }));
    const stage = fc.record({
      l: term,
      m: term,
      span: fc.integer({ min: 1, max: 40 }),
      extra: fc.nat(50),
      block: fc.integer({ min: 1, max: 128 }),
      precise: fc.boolean(),
      sizes: fc.array(fc.nat(90)),
    });
    let mirrored = 0;
    await fc.assert(
      fc.property(stage, ({ l, m, span, extra, block, precise, sizes }) => {
        const [up, down] = [l / gcd(l, m), m / gcd(l, m)];
        const stages = [{ up, down, coefficients: symmetricTaps((span * Math.max(up, down) + extra) | 1, up) }];
        const custom = customPlan({ inputRate: down, outputRate: up, stages });
        const options = { plan: { ...custom, stages: [{ ...custom.stages[0], block, precise }] }, kernel };
        const resampler = new Resampler({ ...options, channels: 3 });
        if (Math.abs(resampler.plan.multipliesPerSecond - stages[0].coefficients.length) > 0.01) mirrored++;
        expectModel(resampler.plan, kernel, 300);
        const input = [0, 1, 2].map((seed) => noise(500, seed));
        const alone = input.map((plane) => resample(plane, options));
        expect(sameBits(inChunks(resampler, input, [...sizes, 1]), alone)).toBe(true);
      }),
      { ...SEEDED, numRuns: 120 },
    );
    expect(mirrored).toBeGreaterThan(20);
  });

  test.each([3, 7, 11, 47])('a half-band stage of %d taps gives it too, both ways', (taps) => {
    const stages = [{ down: 2, structure: 'half-band', coefficients: halfBand({ taps, passband: 0.2 }) }];
    const plan = customPlan({ inputRate: 2, outputRate: 1, stages });
    expectModel(plan, kernel, 2500);
    expectModel(transposePlan(plan), kernel, 2500);
  });

  test('an interpolated stage gives the output of the full table of the same filter', () => {
    const options = { inputRate: 1009, outputRate: 1201, method: 'kaiser', stages: 'single' };
    const [curve, table] = [design(options), design({ ...options, structure: 'polyphase' })];
    expect([curve, table].map(({ stages }) => stages[0].structure)).toEqual(['interpolated', 'polyphase']);
    const input = noise(300);
    expect(distance(resample(input, { plan: curve, kernel }), plainModel(input, table))).toBeLessThan(1e-6);
  });
});

test('Fig. 21: with L = 3 and M = 2, output m uses branch mM mod L and starts at input ⌊mM/L⌋', () => {
  // Tap k is k + 1 and input n is 10ⁿ, so each output spells out which of each it used.
  const stages = [{ up: 3, down: 2, delay: 0, coefficients: Float64Array.of(1, 2, 3) }];
  const output = resample(Float32Array.of(1, 10, 100, 1000, 10000), {
    plan: customPlan({ inputRate: 2, outputRate: 3, stages }),
  });
  expect([...output.subarray(0, 7)]).toEqual([1, 3, 20, 100, 300, 2000, 10000]);
});

test("long blocks save multiplications; structure 'polyphase' and round trips take the shorter delay", () => {
  const rates = { inputRate: 44100, outputRate: 48000 };
  const [long, plain] = [design(rates), design({ ...rates, structure: 'polyphase' })];
  expect(long.multipliesPerSecond).toBeLessThan(0.8 * plain.multipliesPerSecond);
  expect(plain.latency).toBeLessThan(0.7 * long.latency);
  expect(designRoundTrip({ contextRate: 44100, rate: 48000 }).inward.latency).toBe(plain.latency);
});

test('the FFT structure reports its longer latency, and fewer multiplications', () => {
  const options = { inputRate: 48000, outputRate: 24000, stages: 'single', quality: 'best' };
  const [fft, direct] = [design({ ...options, structure: 'fft' }), design({ ...options, structure: 'polyphase' })];
  expect(fft.latency).toBeGreaterThan(1.5 * direct.latency);
  expect(fft.multipliesPerSecond).toBeLessThan(direct.multipliesPerSecond / 2);
});

test.each([
  { inputRate: 147, outputRate: 160 },
  { inputRate: 12, outputRate: 1 },
  { inputRate: 16007, outputRate: 44100 },
  { inputRate: 88201, outputRate: 48000, method: 'lagrange' },
])('a transposed plan is the adjoint of the plan: %o', (options) => {
  const plan = design({ quality: 'fast', ...options });
  const dual = transposePlan(plan);
  expect(dual.stages.map(({ up, down }) => [down, up]).reverse()).toEqual(
    plan.stages.map(({ up, down }) => [up, down]),
  );
  const x = noise(3000, 1);
  const forward = resample(x, { plan });
  const y = noise(forward.length, 2);
  const back = resample(y, { plan: dual });
  const dot = (a, b) => a.reduce((sum, value, n) => sum + value * b[n], 0);
  expect(dot(x, back) * (plan.outputRate / plan.inputRate)).toBeCloseTo(dot(forward, y), options.method ? 1 : 3);
  const [there, again] = [plan, transposePlan(dual)].map((each) =>
    planResponse(each, { points: 9, to: plan.inputRate / 50 }),
  );
  expect(distance(there.magnitude, again.magnitude)).toBeLessThan(1e-3);
});

describe.each([1, 2, 3])('band %d of 4', (band) => {
  const [inside, landing] = [4000 * band + 1000, band % 2 ? 3000 : 1000];

  test('is moved to the baseband, inverted if odd, and its neighbours are removed', () => {
    const convertSignal = (frequency) =>
      resample(tone(frequency, 32000, 16000), { inputRate: 32000, outputRate: 8000, band }).subarray(400, -400);
    const { gain, rest } = fitTone(convertSignal(inside), landing, 8000);
    expect(Math.abs(decibels(gain))).toBeLessThan(0.01);
    expect(decibels(rest)).toBeLessThan(-125);
    for (const outside of [500, 4000 * band - 3, 4000 * band + 4003].filter((frequency) => frequency < 16000)) {
      expect(decibels(level(convertSignal(outside)))).toBeLessThan(-125);
    }
  });

  test('is reached from the baseband', () => {
    const output = resample(tone(landing, 8000, 4000), { inputRate: 8000, outputRate: 32000, band }).subarray(
      1600,
      -1600,
    );
    const { gain, rest } = fitTone(output, inside, 32000);
    expect(Math.abs(decibels(gain))).toBeLessThan(0.01);
    expect(decibels(rest)).toBeLessThan(-125);
  });
});

test.each(['half-band', 'goodman-carey'])("structure 'symmetric' keeps the halvings of stages '%s'", (stages) => {
  const quality = { passband: 0.9, attenuation: 60, ripple: 0.0864 };
  const getDecimationFactors = (inputRate, outputRate) =>
    design({ inputRate, outputRate, quality, stages, structure: 'symmetric' })
      .stages.filter(({ structure }) => structure === 'symmetric')
      .map(({ down }) => down);
  expect(getDecimationFactors(64, 1)).toEqual([2, 2, 2, 2, 2, 2]);
  expect(getDecimationFactors(192000, 11025)).toEqual([2, 2, 2]);
});
