// What needs another process: libsoxr, a first construction with nothing warm, and peak memory.
import { execFileSync } from 'node:child_process';
import { RATES } from '../../test/support/quality.js';
import { pairName, printTable } from '../table.js';
import { PAIRS } from './grid.js';
import { SPEEX } from './peers.js';
import { median } from './timing.js';

const RETIME_OVER_MS = 25;

const inNewProcess = (script) => String(execFileSync(process.execPath, ['--input-type=module', '-e', script])).trim();

export function soxr() {
  for (const name of ['soxr', 'soxr-peers', 'soxr-blocks', 'soxr-packets'])
    execFileSync(process.execPath, [`bench/speed/${name}.js`], { stdio: 'inherit' });
}

export function coldStart() {
  const timesOf = (options) => {
    const script = `import { Resampler } from 'polyphase-resampler';
      const time = () => { const start = performance.now(); new Resampler(${JSON.stringify(options)}); return performance.now() - start; };
      console.log(time(), time());`;
    return inNewProcess(script).split(' ').map(Number);
  };
  const presets = Object.keys(SPEEX);
  const all = PAIRS.map((rates) => presets.map((quality) => timesOf({ ...rates, quality, channels: 2 })));
  const rows = all.map((row, i) => [pairName(PAIRS[i]), ...row.map(([first]) => first.toFixed(0))]);
  printTable('ms for the first new Resampler of a process', ['kHz', ...presets], rows);
  console.log(`\nThe second takes at most ${Math.max(...all.flat().map(([, second]) => second)).toFixed(1)} ms`);
}

/** Every ratio of the quality matrix, each preset in a process of its own. One that looks slow is timed three times. */
export function firstDesigns() {
  const time = (options) =>
    Number(
      inNewProcess(`import { design } from 'polyphase-resampler';
        const start = performance.now(); design(${JSON.stringify(options)}); console.log(performance.now() - start);`),
    );
  const pairs = RATES.flatMap((inputRate) => RATES.map((outputRate) => ({ inputRate, outputRate })));
  const byRatio = new Map(pairs.map((rates) => [rates.outputRate / rates.inputRate, rates]));
  byRatio.delete(1);
  const rows = Object.keys(SPEEX).map((quality) => {
    const results = [...byRatio.values()].map((rates) => {
      const options = { ...rates, quality };
      const first = time(options);
      return { rates, ms: first < RETIME_OVER_MS ? first : median([first, time(options), time(options)]) };
    });
    const slowest = results.reduce((a, b) => (b.ms > a.ms ? b : a));
    return [quality, median(results.map(({ ms }) => ms)).toFixed(0), slowest.ms.toFixed(0), pairName(slowest.rates)];
  });
  printTable('ms for the first design of a process, over the matrix', ['Preset', 'Median', 'Slowest', 'At kHz'], rows);
}

export function clipMemory() {
  const script = `import { resample } from 'polyphase-resampler';
    const rates = { inputRate: 44100, outputRate: 48000 };
    const input = new Float32Array(600 * 44100).fill(0.5);
    resample(input.subarray(0, 441000), rates);
    const before = process.memoryUsage.rss();
    const output = resample(input, rates);
    console.log(process.resourceUsage().maxRSS * 1024 - before, output.byteLength);`;
  const [grown, output] = inNewProcess(script)
    .split(' ')
    .map((bytes) => (bytes / 1e6).toFixed(0));
  console.log(`A ten-minute clip raises the peak memory by ${grown} MB, and its output is ${output} MB`);
}
