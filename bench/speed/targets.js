// Single comparisons, which run in Node and in Chromium alike.
import { design, resample } from 'polyphase-resampler';
import { noise } from '../../test/support/signals.js';
import { micro, printTable, times } from '../table.js';
import { PAIRS } from './grid.js';
import { ours, QUANTUM, SPEEX, secretRabbit } from './peers.js';
import { race, withNoise } from './timing.js';

const PRESETS = Object.keys(SPEEX);
const [CD] = PAIRS;

/** The first's time over the second's. */
function ratio(first, second) {
  const [a, b] = race([withNoise(first), withNoise(second)]);
  return a / b;
}

function clip(seconds, quality) {
  const input = noise(seconds * CD.inputRate);
  return { input: [], run: () => resample(input, { ...CD, quality }) };
}

function denormal(quality) {
  const contender = ours({ ...CD, quality });
  for (const plane of contender.input) plane.set(plane.map((_, n) => 1e-36 * 0.85 ** n));
  return { ...contender, input: [] };
}

const against =
  (options, base = CD) =>
  (quality) =>
    ratio(ours({ ...CD, ...options, quality }), ours({ ...base, quality }));

/** Each is a time, with that of 44.1→48 kHz in stereo, or the plain case that it names, as 1. */
const COSTS = {
  '44.101→48': against({ inputRate: 44101 }),
  '16.007→44.1, against 16→44.1': against(
    { inputRate: 16007, outputRate: 44100 },
    { inputRate: 16000, outputRate: 44100 },
  ),
  'Speed 0.97, in a range of 0.5 to 1': against({ speedRange: [0.5, 1], speed: 0.97 }),
  'Speed 0.97, in a range of 0.125 to 8': against({ speedRange: [0.125, 8], speed: 0.97 }),
  'A sample of eight channels': (quality) => against({ channels: 8 })(quality) / 4,
  'A sample of a 10 s clip, against 1 s': (quality) => ratio(clip(10, quality), clip(1, quality)) / 10,
  Denormals: (quality) => ratio(denormal(quality), ours({ ...CD, quality })),
};

/** Resolves to a row for each of `COSTS`: its name, and each preset's. */
export async function targets(peakBytes) {
  const rows = Object.entries(COSTS).map(([name, measure]) => [name, ...PRESETS.map((quality) => measure(quality))]);
  printTable(
    'Costs',
    ['', ...PRESETS],
    rows.map(([name, ...costs]) => [name, ...costs.map(times)]),
  );

  const { spin } = (await WebAssembly.instantiate(peakBytes, { env: { abort() {} } })).instance.exports;
  const rates = PRESETS.map((quality) => {
    const [own, pure] = race([withNoise(ours({ ...CD, quality })), { run: () => spin(2000, 0.5) }]);
    const products = (2 * QUANTUM * design({ ...CD, quality }).multipliesPerSecond) / CD.inputRate;
    return `${((100 * products) / own / ((48 * 2000) / pure)).toFixed(0)}%`;
  });
  printTable('Multiply-adds a second, as a share of a pure SIMD loop’s', PRESETS, [rates]);

  const best = { ...CD, quality: 'best' };
  const [jsKernel, peer] = race([withNoise(ours({ ...best, kernel: 'js' })), withNoise(await secretRabbit(best))]);
  console.log(
    `JavaScript kernel at best: ${micro(jsKernel)} µs, a gain of ${times(peer / jsKernel)} on libsamplerate-js best`,
  );
  return rows;
}
