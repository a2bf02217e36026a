// A preset's first design with `maxLatency`, beside that of the plain preset. Each has a process of its own, in which
// nothing has been compiled yet.
import { execFileSync } from 'node:child_process';
import { pairName, printTable } from '../table.js';
import { PAIRS } from './grid.js';
import { SPEEX } from './peers.js';
import { median } from './timing.js';

const LIMITS = [undefined, 0.04, Infinity];

function firstDesign({ inputRate, outputRate }, quality, maxLatency) {
  const script = `import { design } from 'polyphase-resampler';
    const start = performance.now();
    design({ inputRate: ${inputRate}, outputRate: ${outputRate}, quality: '${quality}', maxLatency: ${maxLatency} });
    console.log(performance.now() - start);`;
  return Number(execFileSync(process.execPath, ['--input-type=module', '-e', script]));
}

export function latencyDesigns() {
  const rows = Object.keys(SPEEX).map((quality) => {
    const times = PAIRS.map((rates) => LIMITS.map((maxLatency) => firstDesign(rates, quality, maxLatency)));
    const cells = LIMITS.map((_, i) => times.map((row) => row[i])).flatMap((ms) => [median(ms), Math.max(...ms)]);
    return [quality, ...cells.map((ms) => ms.toFixed(0))];
  });
  printTable(
    `ms for the first design of a process, over ${PAIRS.map(pairName).join(', ')} kHz`,
    ['Preset', ...LIMITS.flatMap((limit) => [`${limit ? `maxLatency ${limit}` : 'Default'}: median`, 'Slowest'])],
    rows,
  );
}

if (import.meta.main) latencyDesigns();
