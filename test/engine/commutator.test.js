// The lite entry's engine and its table. The tests that both entries share hold it to the presets and the stream contract.
import * as fc from 'fast-check';
import { Resampler, resample } from 'polyphase-resampler/lite';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { designCommutator, KAISER_PRESETS } from '../../src/design/commutator-table.ts';
import { Commutator } from '../../src/engine/commutator.ts';
import { plainModel } from '../support/model.js';
import { measureDelay, measureQuality, PROMISES } from '../support/quality.js';
import { distance, noise } from '../support/signals.js';
import { KERNELS, SEEDED } from '../support/streams.js';

const PRESETS = Object.keys(KAISER_PRESETS);

/** A table that has every branch, put back together as one filter at L times the input rate. */
function reassembleFilter({ up, down, width, ahead, table }) {
  const coefficients = Float64Array.from(
    { length: up * width },
    (_, k) => table[(k % up) * width + width - 1 - Math.floor(k / up)],
  );
  return { up, down, coefficients, delay: ahead * up };
}

describe.each(KERNELS)('on the %s kernel', (kernel) => {
  test.each([
    [3, 1],
    [1, 4],
    [7, 5],
    [10, 11],
  ])('from %d to %d Hz it is the zero-stuff, filter, discard model', (inputRate, outputRate) => {
    const input = noise(2500);
    const stages = [reassembleFilter(designCommutator(inputRate, outputRate, 'fast'))];
    const output = resample(input, { inputRate, outputRate, quality: 'fast', kernel });
    expect(distance(output, plainModel(input, { stages, inputRate, outputRate }))).toBeLessThan(3e-7);
  });

  test('converters that share a table have no crosstalk', () => {
    const options = { inputRate: 44100, outputRate: 16000, kernel };
    const [first, second] = [new Resampler(options), new Resampler(options)];
    const samples = [];
    for (let i = 0; i < 20; i++) {
      first.process([noise(300, i)]);
      samples.push(...second.process([new Float32Array(300)])[0]);
    }
    expect([samples.length > 2000, samples.some(Boolean)]).toEqual([true, false]);
  });

  test('chunking changes no bit where the filter ends exactly on an input', () => {
    // The filter reaches 2410 inputs, and 2410 × (3 / 241) rounds to just under its 30 samples.
    const options = { inputRate: 24100, outputRate: 300, quality: 'fast', kernel };
    const input = noise(8000);
    const resampler = new Resampler(options);
    const streamed = [...input].flatMap((sample) => [...resampler.process([Float32Array.of(sample)])[0]]);
    expect([...streamed, ...resampler.flush()[0]]).toEqual([...resample(input, options)]);
  });
});

test('copies of a plan, as nodes are sent, share one WebAssembly memory, and other presets do not', () => {
  const spy = vi.spyOn(WebAssembly, 'Memory');
  onTestFinished(() => spy.mockRestore());
  for (const preset of PRESETS) {
    const plan = designCommutator(13, 17, preset);
    for (let i = 0; i < 20; i++) new Commutator(structuredClone(plan), 1, 'wasm-simd');
  }
  expect(spy).toHaveBeenCalledTimes(PRESETS.length);
});

test.each([
  [44100, 48000],
  [48000, 16000],
  [16007, 44100],
])('from %d to %d Hz, output trails by the latency that is reported', (inputRate, outputRate) => {
  const resampler = new Resampler({ inputRate, outputRate });
  const counts = Array.from({ length: 2000 }, () => resampler.process([new Float32Array(1)])[0].length);
  const marginSeconds = resampler.latency - measureDelay(counts, { inputRate, outputRate });
  expect(marginSeconds).toBeGreaterThan(-1e-12);
  expect(marginSeconds).toBeLessThan(1 / inputRate);
});

test('a table is under 2 MB at any ratio', () => {
  const getTableBytes = (ratio) => designCommutator(9000 * ratio, 9000, 'high').table.byteLength;
  // Rounding up the number of rows costs most just short of the widest ratio.
  for (const ratio of [1024, 1023.99, 511.99, 1 / 1023.99, 1.00001]) expect(getTableBytes(ratio)).toBeLessThan(2e6);
});

test('each preset keeps its passband and rejection between any rates', async () => {
  const rate = fc.double({ min: 4000, max: 100000, noNaN: true });
  const whole = fc.integer({ min: 4000, max: 100000 });
  await fc.assert(
    fc.property(fc.oneof(rate, whole), whole, fc.constantFrom(...PRESETS), (inputRate, outputRate, quality) => {
      const options = { inputRate, outputRate, quality };
      const measuring = { ...options, ...PROMISES[quality], tones: 3, settle: 120, length: 600 };
      const { ripple, rejection } = measureQuality((input) => resample(input, options), measuring);
      expect(ripple).toBeLessThanOrEqual(0.01);
      expect(rejection).toBeGreaterThanOrEqual(PROMISES[quality].attenuation);
    }),
    { ...SEEDED, numRuns: 24 },
  );
});
