import { build } from 'esbuild';
import * as fc from 'fast-check';
import { design, designRoundTrip } from 'polyphase-resampler';
import { BlockProcessor, Resampler } from 'polyphase-resampler/processor';
import { expect, test } from 'vitest';
import { RoundTrip } from '../../../src/engine/round-trip/round-trip.ts';
import { prepareRoundTrip } from '../../../src/plan/prepare.ts';
import { kernel } from '../../support/prepared.js';
import { RATES } from '../../support/quality.js';
import { decibels, distance, fitTone, noise, roughness, tone } from '../../support/signals.js';
import { cut, SEEDED } from '../../support/streams.js';

function processInQuanta(processor, input, sizes, before) {
  const output = input.slice();
  for (const [from, to] of cut(input.length, sizes)) {
    before?.(from);
    const quantum = [output.subarray(from, to)];
    processor.process(quantum, quantum);
  }
  return output;
}

test.each([44100, 48000, 192000])(
  'a process of 480 frames at 48 kHz runs in a %d Hz context, with the delay it reports',
  (contextRate) => {
    const plan = structuredClone(designRoundTrip({ contextRate, rate: 48000, blockFrames: 480 }));
    const inner = [];
    const process = ([input], [output]) => {
      inner.push(input.slice());
      for (let n = 0; n < 480; n++) output[n] += input[n] / 2;
    };
    const processor = new BlockProcessor({ plan, process });
    const output = processInQuanta(processor, tone(997, contextRate, contextRate / 2), [128]);
    expect(inner.every(({ length }) => length === 480)).toBe(true);
    expect(distance(inner[10], tone(997, 48000, 5280).subarray(4800))).toBeLessThan(2e-4);
    expect(processor.latency).toBe(plan.latency);
    expect(processor.latency).toBeLessThan(0.0145);
    const { gain, phase, rest } = fitTone(output.subarray(processor.latencyFrames), 997, contextRate, 2000);
    expect(Math.abs(decibels(2 * gain))).toBeLessThan(0.02);
    expect(Math.abs(phase)).toBeLessThan(1e-6);
    expect(decibels(2 * rest)).toBeLessThan(-122);
  },
);

test('the delay is enough for any rates, block and quantum: the audio is the same', async () => {
  const rate = fc.constantFrom(...RATES, 16007);
  const filter = fc.constantFrom({ quality: 'fast' }, { method: 'linear' }, { quality: 'fast', phase: 'minimum' });
  await fc.assert(
    fc.property(rate, rate, filter, fc.integer({ min: 1, max: 500 }), (contextRate, inner, options, blockFrames) => {
      const plan = designRoundTrip({ contextRate, rate: inner, blockFrames, ...options });
      const create = () => new BlockProcessor({ plan, process: ([input], [output]) => output.set(input) });
      const input = noise(create().latencyFrames + 2000);
      expect(distance(processInQuanta(create(), input, [1]), processInQuanta(create(), input, [4096, 100]))).toBe(0);
    }),
    SEEDED,
  );
});

test('a plan for the way in comes back by its transpose, and minLatency pads the delay', () => {
  const plan = designRoundTrip({
    contextRate: 48000,
    plan: design({ inputRate: 48000, outputRate: 8000 }),
    minLatency: 0.1,
  });
  const output = processInQuanta(new BlockProcessor({ plan }), tone(997, 48000, 24000), [128]);
  const { gain, phase, rest } = fitTone(output.subarray(4800), 997, 48000, 2000);
  expect(Math.abs(decibels(gain))).toBeLessThan(0.02);
  expect([plan.latency, plan.outward.inputRate]).toEqual([0.1, 8000]);
  expect(Math.abs(phase)).toBeLessThan(1e-6);
  expect(decibels(rest)).toBeLessThan(-122);
});

test('no input is silence, and a mono one feeds every channel', () => {
  const processor = new BlockProcessor({ plan: designRoundTrip({ contextRate: 8000, rate: 8000 }), channels: 2 });
  const output = [new Float32Array(4), new Float32Array(4)];
  processor.process([Float32Array.of(1, 2, Number.NaN, 4)], output);
  expect(output.map((plane) => [...plane])).toEqual([
    [1, 2, 0, 4],
    [1, 2, 0, 4],
  ]);
  processor.process([], output);
  expect(output[1].some(Boolean)).toBe(false);
});

test.each([0, 0.06])('a round trip changes plan with no click, given a minLatency of %d', (minLatency) => {
  const createPlan = (rate, quality) =>
    prepareRoundTrip(designRoundTrip({ contextRate: 48000, rate, quality, minLatency }));
  const roundTrip = new RoundTrip({ plan: createPlan(8000, 'medium'), kernel, channels: 1 });
  const changes = {
    12800: createPlan(11025, 'best'),
    12928: createPlan(8000, 'high'),
    25600: createPlan(48000, 'high'),
  };
  const input = tone(300, 48000, 48000);
  const output = processInQuanta(roundTrip, input, [128], (at) => changes[at] && roundTrip.setPlan(changes[at]));
  expect(roughness(output.subarray(6000), 300, 48000)).toBeLessThan(minLatency ? 1e-5 : 5e-4);
  expect(distance(output.subarray(40000), input.subarray(40000 - minLatency * 48000, 48000 - minLatency * 48000))).toBe(
    0,
  );
});

test('a round trip’s new plan is muted until its filters are full', () => {
  const plan = prepareRoundTrip(designRoundTrip({ contextRate: 48000, rate: 16000, quality: 'best' }));
  const [changed, steady] = [1, 2].map(() => new RoundTrip({ plan, kernel, channels: 1 }));
  const output = processInQuanta(changed, noise(12800), [128], (at) => at === 6400 && changed.setPlan(plan));
  // The new one starts its blocks at another point in the stream, which changes only the rounding.
  expect(distance(output, processInQuanta(steady, noise(12800), [128]))).toBeLessThan(1e-6);
});

test('the processor entry imports no design code and no node', async () => {
  const { metafile } = await build({ entryPoints: ['dist/processor.js'], bundle: true, write: false, metafile: true });
  const directories = new Set(Object.keys(metafile.inputs).map((path) => /^dist\/(generated\/)?\w+/.exec(path)[0]));
  const expected = ['common', 'engine', 'generated/kernel', 'kernel', 'plan', 'processor'];
  expect([...directories].sort()).toEqual(expected.map((directory) => `dist/${directory}`));
});

test('the processor entry runs plans, and rejects design options', () => {
  expect(
    new Resampler({ plan: design({ inputRate: 1, outputRate: 2 }) }).process([noise(500)])[0].length,
  ).toBeGreaterThan(800);
  expect(() => new Resampler({ inputRate: 1, outputRate: 2 })).toThrow(/Unknown key 'inputRate'/);
});
