import { execFileSync } from 'node:child_process';
import { design, designRoundTrip, Resampler, ResampleStream, resample } from 'polyphase-resampler';
import * as designers from 'polyphase-resampler/design';
import { BlockProcessor } from 'polyphase-resampler/processor';
import { describe, expect, test } from 'vitest';
import { concatPlanar, noise } from './support/signals.js';
import { planesOf, sameBits } from './support/streams.js';

const RATES = { inputRate: 48000, outputRate: 8000 };
const JUNK = [Number.NaN, Number.NEGATIVE_INFINITY, '8', null, {}, [], 8n, Symbol('junk'), -2e9];

/** Expects a TypeError or RangeError whose message has all of the words. */
function expectRefusal(act, ...words) {
  let error;
  try {
    act();
  } catch (thrown) {
    error = thrown;
  }
  expect(error?.name, words.join()).toMatch(/^(Type|Range)Error$/);
  for (const word of words) expect(error.message).toContain(word);
}

const FILTER = {
  quality: 'fast',
  method: 'kaiser',
  tapsPerPhase: 8,
  phase: 'linear',
  aliasing: 'none',
  stages: 'auto',
  optimize: 'speed',
  structure: 'auto',
  band: 0,
};
const CONVERSION = { ...RATES, ...FILTER, speedRange: [1, 2] };
const RUN = { channels: 1, kernel: 'js' };
const EDGES = { passband: 0.1, stopband: 0.2 };
const INTERPOLATOR = { factor: 2, halfLength: 2, bandwidth: 0.5, spectrum: () => 1 };
const RANGE = { from: 0, to: 0.5, points: 3 };
const TAPS = Float64Array.of(0.25, 0.5, 0.25);
const bands = (rest) => [
  { from: 0, to: 0.1, gain: 1, ...rest },
  { from: 0.3, to: 0.5, gain: 0, ...rest },
];

/** Each way in, with a good value for every option that it has. */
const ENTRIES = {
  design: [design, CONVERSION],
  quality: [(quality) => design({ ...RATES, quality }), { passband: 0.5, attenuation: 40, ripple: 0.1 }],
  Resampler: [(options) => new Resampler(options), { ...CONVERSION, ...RUN }],
  resample: [(options) => resample(noise(9), options), { plan: design(RATES), ...RUN }],
  ResampleStream: [
    (options) => new ResampleStream(options),
    { ...RATES, ...RUN, format: 's16', inputFormat: 'u8', outputFormat: 'alaw', dither: true, chunkFrames: 9 },
  ],
  designRoundTrip: [designRoundTrip, { contextRate: 48000, rate: 8000, blockFrames: 4, minLatency: 0, ...FILTER }],
  BlockProcessor: [
    (options) => new BlockProcessor(options),
    { plan: designRoundTrip({ contextRate: 8, rate: 4 }), process() {}, ...RUN },
  ],
  equiripple: [designers.equiripple, { taps: 9, bands: bands(), maxGain: 1 }],
  'a band': [(band) => designers.equiripple({ taps: 9, bands: [band, bands()[1]] }), bands({ weight: 1 })[0]],
  shortestEquiripple: [designers.shortestEquiripple, { bands: bands({ tolerance: 0.01 }), parity: 'odd', maxGain: 1 }],
  estimateTaps: [designers.estimateTaps, { ...EDGES, passTolerance: 0.01, stopTolerance: 0.01 }],
  twoStageFactors: [designers.twoStageFactors, { factor: 8, transition: 0.1 }],
  kaiserLowPass: [designers.kaiserLowPass, { ...EDGES, attenuation: 40, ripple: 0.1 }],
  'a Kaiser window': [designers.windowedLowPass, { taps: 9, cutoff: 0.1, window: 'kaiser', beta: 3 }],
  'a Hamming window': [designers.windowedLowPass, { taps: 9, cutoff: 0.1, window: 'hamming', alpha: 0.6 }],
  'halfBand by length': [designers.halfBand, { passband: 0.1, taps: 7 }],
  'halfBand by attenuation': [designers.halfBand, { passband: 0.1, attenuation: 40 }],
  stretchPrototype: [(options) => designers.stretchPrototype(TAPS, options), { ...EDGES, attenuation: 40, factor: 2 }],
  leastSquaresInterpolator: [designers.leastSquaresInterpolator, INTERPOLATOR],
  minimaxInterpolator: [designers.minimaxInterpolator, INTERPOLATOR],
  lagrangeInterpolator: [designers.lagrangeInterpolator, { factor: 2, halfLength: 2 }],
  linearInterpolator: [designers.linearInterpolator, { factor: 2 }],
  holdInterpolator: [designers.holdInterpolator, { factor: 2 }],
  frequencyResponse: [(range) => designers.frequencyResponse(TAPS, range), RANGE],
  branchResponses: [(range) => designers.branchResponses(TAPS, 2, range), RANGE],
  planResponse: [(range) => designers.planResponse(design(RATES), range), RANGE],
  measureFilter: [
    (options) => designers.measureFilter(TAPS, options),
    { up: 1, down: 2, quality: 'fast', aliasing: 'none' },
  ],
  customPlan: [
    designers.customPlan,
    { ...RATES, stages: [{ down: 6, coefficients: TAPS }], quality: 'fast', aliasing: 'none' },
  ],
  'a custom stage': [
    (stage) => designers.customPlan({ ...RATES, stages: [stage] }),
    { up: 1, down: 6, coefficients: TAPS, delay: 1, structure: 'fft' },
  ],
};

test.each(Object.entries(ENTRIES))('%s names any option that is junk or misspelt', (_, [call, good]) => {
  call(good);
  for (const key of Object.keys(good)) {
    for (const value of JUNK) expectRefusal(() => call({ ...good, [key]: value }), key);
  }
  expectRefusal(() => call({ ...good, qualty: 1 }), 'qualty');
  for (const value of [null, 7, []]) expectRefusal(() => call(value));
});

test.each([
  [{ inputRate: 0 }, 'above 0'],
  [{ inputRate: 10_000_001, outputRate: 1e7 }, '10 MHz'],
  [{ outputRate: 46 }, 'ratio of 1024'],
  [{ channels: 65 }, 'between 1 and 64'],
  [{ channels: 1.5 }, 'an integer'],
  [{ quality: { passband: 0.996, attenuation: 60 } }, 'quality.passband must be a number between 0.05 and 0.995'],
  [{ quality: { passband: 0.9, attenuation: 151 } }, 'between 20 and 150'],
  [{ quality: 'toString' }, "'fast', 'medium', 'high', 'best'"],
  [{ speedRange: [2, 1] }, 'speedRange[1]'],
  [{ outputRate: 47999.5, structure: 'polyphase', stages: 'single', quality: 'best' }, 'the limit is 64 MB'],
  [{ outputRate: 48, tapsPerPhase: 4096 }, 'taps for one output'],
  [{ plan: design(RATES), quality: 'best' }, 'give one or the other'],
  [{ plan: design(RATES), outputRate: 16000 }, "match the plan's 8000 Hz"],
  [{ stages: [4, 2] }, 'stages must multiply to the ratio, 6'],
  [{ stages: [3, 2], tapsPerPhase: 8 }, 'Leave stages out'],
  [{ stages: 'half-band', band: 1 }, 'Leave stages out'],
  [{ stages: 'half-band', speedRange: [1, 2] }, 'Leave stages out'],
  [{ band: 6 }, 'band must be below the ratio, 6'],
  [{ band: 1, outputRate: 44100 }, 'integer ratio'],
  [{ band: 1, speedRange: [1, 2] }, 'leave out band or speedRange'],
  [{ structure: 'fft', speedRange: [1, 2] }, "needs structure 'auto'"],
  [{ structure: 'symmetric', phase: 'minimum' }, "needs phase 'linear'"],
  [{ structure: 'symmetric', stages: 'single', outputRate: 44100 }, "Use structure 'polyphase'"],
  [{ method: 'linear', phase: 'minimum' }, "use a method such as 'kaiser'"],
  [{ method: 'hold', tapsPerPhase: 4 }, 'tapsPerPhase is 4'],
  [{ method: 'equiripple', quality: { passband: 0.995, attenuation: 150 } }, "use method 'kaiser'"],
  [{ method: 'minimax', quality: { passband: 0.995, attenuation: 120 } }, "use method 'kaiser'"],
])('limit or contradiction %#: the error says "$1"', (options, words) => {
  expectRefusal(() => new Resampler({ ...RATES, ...options }), words);
});

test('what is far too large is refused by a process that stays under 512 MB', () => {
  const script = `
    import { design, Resampler, resample } from 'polyphase-resampler';
    import { branchResponses } from 'polyphase-resampler/design';
    const wide = { inputRate: 1024, outputRate: 1, channels: 64, quality: 'best' };
    const plan = design({ inputRate: 1, outputRate: 2 });
    const stage = { ...plan.stages[0], up: 2 ** 24 - 1, down: 2 ** 23, block: 128 };
    for (const act of [
      () => new Resampler({ inputRate: 1e7, outputRate: 9999999.1, method: 'linear', structure: 'polyphase' }),
      () => new Resampler({ ...wide, stages: 'single', structure: 'fft' }),
      () => new Resampler({ ...wide, speedRange: [1 / 32, 32] }),
      () => new Resampler({ plan: { ...plan, inputRate: stage.down / 4, outputRate: stage.up / 4, stages: [stage] } }),
      () => resample(new Float32Array(5e7), { inputRate: 1, outputRate: 1024 }),
      () => branchResponses(new Float64Array(4096), 1024, { points: 65536 }),
    ]) try { act(); } catch (error) { console.log(String(error)); }
    console.log(process.resourceUsage().maxRSS / 1024);`;
  const lines = String(execFileSync(process.execPath, ['--input-type=module', '-e', script]))
    .trim()
    .split('\n');
  expect(Number(lines.pop())).toBeLessThan(512);
  expect(lines).toEqual(
    ['limit is 64 MB', 'over 256 MB', 'over 256 MB', 'at most 64 MB', 'in parts', 'factor × points'].map((words) =>
      expect.stringMatching(`^RangeError: .*${words}`),
    ),
  );
});

test('arrays that have served once are checked again when they change', () => {
  const resampler = new Resampler({ ...RATES, channels: 2 });
  const [input, output] = [planesOf(2, 128), planesOf(2, 200)];
  const again = () => resampler.processInto(input, output);
  again();
  const kept = input[1];
  input[1] = output[0].subarray(0, 128);
  expectRefusal(again, 'overlap');
  input[1] = kept;
  again();
  structuredClone(output[1], { transfer: [output[1].buffer] });
  expectRefusal(again, 'detached');
});

test('the limits themselves are allowed', () => {
  expect(resample(noise(2048), { inputRate: 1e7, outputRate: 1e7 / 1024, quality: 'fast' }).length).toBe(2);
  expect(
    resample(noise(100), { inputRate: 1e-3, outputRate: 2e-3, quality: { passband: 0.995, attenuation: 150 } }).length,
  ).toBe(200);
});

describe('a bad call is refused, and the stream goes on as if it had not been made', () => {
  const detached = () => {
    const array = new Float32Array(8);
    structuredClone(array, { transfer: [array.buffer] });
    return array;
  };
  const shared = noise(600);
  const silent = new Float32Array(600);
  const room = () => planesOf(2, 200);

  test.each([
    ['ragged channels', (r) => r.process([noise(8), noise(9)]), 'equal length'],
    ['too few channels', (r) => r.process([noise(8)]), '2 channel(s)'],
    ['a bare array', (r) => r.process(noise(8)), 'an array with a Float32Array for each channel'],
    ['plain numbers', (r) => r.process([[1], [2]]), 'input[0] must be a Float32Array'],
    ['doubles', (r) => r.process([noise(1), new Float64Array(1)]), 'input[1] must be a Float32Array'],
    ['detached input', (r) => r.process([detached(), detached()]), 'detached'],
    ['detached output', (r) => r.processInto(planesOf(2, 8), [noise(99), detached()]), 'detached'],
    ['short output', (r) => r.processInto(planesOf(2, 900), planesOf(2, 10)), 'capacity for'],
    [
      'output over input',
      (r) => r.processInto([shared.subarray(0, 300), noise(300)], [noise(200), shared.subarray(299)]),
      'overlap input[0]',
    ],
    [
      'output under silent input',
      (r) => r.processInto([noise(8), silent.subarray(90, 98)], [silent, noise(200)]),
      'overlap input[1]',
    ],
    ['one output twice', (r) => r.processInto(planesOf(2, 8), Array(2).fill(room()[0])), 'overlap output[0]'],
    ['a negative count', (r) => r.maxOutputFrames(-1), 'inputFrames'],
    ['a fractional count', (r) => r.inputFramesNeeded(0.5), 'outputFrames'],
    ['a speed out of range', (r) => r.setSpeed(3), 'between 1 and 2'],
    ['a ramp of NaN', (r) => r.setSpeed(2, Number.NaN), 'rampSeconds'],
  ])('%s', (_, misuse, words) => {
    const options = { ...RATES, channels: 2, speedRange: [1, 2] };
    const input = [noise(4000, 1), noise(4000, 2)];
    const resampler = new Resampler(options);
    const first = resampler.process(input.map((plane) => plane.subarray(0, 2000)));
    expectRefusal(() => misuse(resampler), words);
    const rest = resampler.process(input.map((plane) => plane.subarray(2000)));
    expect(sameBits(concatPlanar([first, rest, resampler.flush()]), resample(input, options))).toBe(true);
  });

  test('neighbouring parts of one buffer do not overlap, and a fixed ratio has no speed', () => {
    const resampler = new Resampler(RATES);
    const buffer = new Float32Array(1500);
    expect(resampler.processInto([buffer.subarray(0, 1200)], [buffer.subarray(1200)])).toBeGreaterThan(0);
    expectRefusal(() => resampler.setSpeed(1), 'speedRange');
  });
});
