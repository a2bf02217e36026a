import { isDeepStrictEqual } from 'node:util';
import * as fc from 'fast-check';
import { design, loadPlan, Resampler, resample, savePlan } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { noise } from '../support/signals.js';
import { inChunks, KERNELS, SEEDED, sameBits } from '../support/streams.js';

const PLANS = [
  { inputRate: 48000, outputRate: 8000 },
  { inputRate: 16007, outputRate: 44100 },
  { inputRate: 3, outputRate: 2, speedRange: [0.5, 2] },
  { inputRate: 1, outputRate: 4, structure: 'symmetric' },
  { inputRate: 3, outputRate: 1, structure: 'fft', phase: 'minimum' },
  { inputRate: 5, outputRate: 5 },
].map((options) => design({ quality: 'fast', ...options }));

test.each(PLANS)('plan %# comes back from JSON, as text or parsed, and gives the same bits', (plan) => {
  const text = savePlan(plan);
  const input = [noise(2000)];
  for (const loaded of [loadPlan(text), loadPlan(JSON.parse(text))]) {
    expect(savePlan(loaded)).toBe(text);
    expect(sameBits(resample(input, { plan: loaded }), resample(input, { plan }))).toBe(true);
  }
});

test('version 1, as users hold it, opens; a later one is named', () => {
  const figures = '{"passband":0.5,"attenuation":20,"ripple":1}';
  const saved = `{"format":"polyphase-resampler/plan","version":1,"inputRate":1,"outputRate":2,"quality":${figures},
    "phase":"linear","aliasing":"none","band":0,"achieved":${figures},"stages":[{"up":2,"down":1,"structure":"polyphase",
    "method":"linear","taps":3,"delay":1,"block":4,"precise":false,"coefficients":[0.5,1,0.5]}]}`;
  expect([...resample(Float32Array.of(2, 4), { plan: loadPlan(saved) })]).toEqual([2, 3, 4, 2]);
  expect(() => loadPlan(saved.replace('"version":1', '"version":3'))).toThrow(/plan.version must be 1 or 2/);
  expect(() => loadPlan(saved.replace('0.5,1,', '1,'))).toThrow(/taps must be 2/);
  expect(() => loadPlan(saved.slice(0, -9))).toThrow(/must be JSON/);
});

test('a damaged plan is rejected, or runs without touching the memory of its neighbours', async () => {
  const listPaths = (value) =>
    Object.entries(value).flatMap(([key, inner]) => [
      [key],
      ...(inner instanceof Object && key !== 'coefficients' ? listPaths(inner).map((path) => [key, ...path]) : []),
    ]);
  const junk = fc.constantFrom(
    0,
    1,
    2,
    3,
    7,
    0.03125,
    32,
    1e3,
    2 ** 31,
    -1,
    Number.NaN,
    null,
    true,
    'fft',
    'symmetric',
    'half-band',
    'polyphase',
    'interpolated',
    [],
    new Float64Array(4),
  );
  const loud = [new Float32Array(3000).fill(1e20)];
  // Junk in any field is nearly always rejected. A plausible value in a field that the engine reads often gets through.
  const plausible = Object.entries({
    delay: fc.nat(40),
    block: fc.integer({ min: 1, max: 128 }),
    precise: fc.boolean(),
    structure: fc.constantFrom('polyphase', 'symmetric', 'half-band', 'fft'),
    density: fc.constantFrom(0.5, 3, 100),
    phases: fc.integer({ min: 1, max: 99 }),
    antiAlias: fc.boolean(),
  }).map(([field, value]) => fc.tuple(fc.nat(), value, fc.constant(field)));
  const damage = fc.oneof({ weight: plausible.length, arbitrary: fc.tuple(fc.nat(), junk) }, ...plausible);
  // A run counts only if the plan was accepted, and differs from the good one in a field that the engine reads.
  const ran = new Map(PLANS.slice(0, -1).map((plan) => [plan, 0]));
  const listEngineFields = ({ stages }) =>
    stages.map(({ structure, delay, block, precise, curve }) => ({ structure, delay, block, precise, curve }));
  await fc.assert(
    fc.property(
      fc.constantFrom(...PLANS.slice(0, -1)),
      fc.constantFrom(...KERNELS),
      fc.array(damage, { minLength: 1, maxLength: 2 }),
      (good, kernel, edits) => {
        const plan = structuredClone(good);
        for (const [at, value, field] of edits) {
          const choices = listPaths(plan).filter((path) => !field || path.at(-1) === field);
          if (choices.length === 0) continue;
          const path = choices[at % choices.length];
          path.slice(0, -1).reduce((inner, key) => inner[key], plan)[path.at(-1)] = structuredClone(value);
        }
        const createNeighbour = () => new Resampler({ plan: PLANS[0], kernel });
        const before = createNeighbour();
        let damaged;
        try {
          damaged = new Resampler({ plan, kernel });
        } catch (error) {
          return void expect(error.message).toMatch(/plan|Rate/);
        }
        const neighbours = [before, createNeighbour()];
        for (const each of neighbours) each.process(loud);
        expect(inChunks(damaged, [noise(3000)], [700])[0].every((value) => Math.abs(value) < 1e9)).toBe(true);
        expect(sameBits(before.flush(), neighbours[1].flush())).toBe(true);
        if (!isDeepStrictEqual(listEngineFields(damaged.plan), listEngineFields(good)))
          ran.set(good, ran.get(good) + 1);
      },
    ),
    { ...SEEDED, numRuns: 2400 },
  );
  // With this seed, each of the five plans runs damaged about a hundred times.
  expect(Math.min(...ran.values())).toBeGreaterThan(50);
});
