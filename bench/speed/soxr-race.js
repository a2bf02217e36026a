// Races against native libsoxr, through the driver in soxr.c. Importing this compiles the driver, and holds the process
// to one core, so each script that does has a process of its own.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findOnPath } from '../../test/support/browser.js';
import { pairName } from '../table.js';
import { QUANTUM } from './peers.js';
import { median, race } from './timing.js';

/** The four commonest jobs, and two more in which to see any cliff. */
export const PATHS = [
  [44100, 48000, 2],
  [48000, 16000, 1],
  [24000, 48000, 1],
  [96000, 44100, 2],
  [44100, 16000, 1],
  [22050, 48000, 1],
].map(([inputRate, outputRate, channels]) => ({ inputRate, outputRate, channels }));
/** About libsoxr's usual delay, in seconds. */
export const MAX_LATENCY = 0.04;
const REPEATS = 5;
/** As in soxr.c. */
const TURN_MS = 2;

export const pathName = (path) => `${pairName(path)} ${path.channels === 1 ? 'mono' : 'stereo'}`;

const folder = mkdtempSync(join(tmpdir(), 'resampler-bench-'));
const driver = join(folder, 'soxr');
process.on('exit', () => rmSync(folder, { recursive: true }));

try {
  execFileSync('cc', ['-O2', 'bench/speed/soxr.c', '-lsoxr', '-o', driver], { stdio: 'ignore' });
} catch {
  console.log('libsoxr: not measured, as it needs a C compiler and libsoxr-dev');
  process.exit();
}

// The cores of a shared machine differ in speed by half. The driver inherits ours.
if (findOnPath('taskset')) execFileSync('taskset', ['-pc', '0', String(process.pid)]);
else console.log('With no taskset, libsoxr may run on a faster or slower core than we do.');

/** soxr.c explains the settings. */
function libsoxr({ inputRate, outputRate, channels, recipe = 'HQ', frames = QUANTUM, format = 'f32', dftBits = 0 }) {
  const printed = execFileSync(driver, [inputRate, outputRate, channels, recipe, frames, format, dftBits].map(String));
  const [time, delay] = String(printed).split(' ').map(Number);
  return { time, delay };
}

/**
 * Times libsoxr at each of its `settings` and then our `contenders`, several times over. Each gets the median of its
 * `time`, in microseconds a call, and of its `gain` on the first setting. libsoxr also gets its `delay`, in seconds.
 */
export function raceSoxr(settings, contenders) {
  const runs = Array.from({ length: REPEATS }, () => [
    ...settings.map(libsoxr),
    ...race(contenders, TURN_MS).map((time) => ({ time })),
  ]);
  const results = runs[0].map((first, i) => ({
    ...first,
    time: median(runs.map((run) => run[i].time)),
    gain: median(runs.map((run) => run[0].time / run[i].time)),
  }));
  return { peer: results.slice(0, settings.length), own: results.slice(settings.length) };
}
