// WebRTC's NetEq, from Debian's libtgowt-dev, through the driver in neteq.cc.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const FLAGS = '-O1 -std=c++17 -DWEBRTC_POSIX -DNDEBUG -I/usr/include/tg_owt';
const LIBRARIES = '-ltg_owt -labsl_strings -labsl_throw_delegate -labsl_bad_optional_access -lpthread';

/** Builds the driver, and returns a function that plays 16-bit samples over a trace. */
export function buildNetEq() {
  const folder = mkdtempSync(join(tmpdir(), 'resampler-neteq-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  const [driver, sent, arrivals, played, positions] = ['neteq', 'sent', 'trace', 'played', 'positions'].map((name) =>
    join(folder, name),
  );
  try {
    execFileSync('g++', [...FLAGS.split(' '), 'bench/live/neteq.cc', '-o', driver, ...LIBRARIES.split(' ')]);
  } catch (cause) {
    throw new Error('NetEq did not build: apt-get install g++ libtgowt-dev libabsl-dev', { cause });
  }
  return (samples, trace, seconds) => {
    writeFileSync(sent, samples);
    writeFileSync(arrivals, trace.map((row) => row.join(' ')).join('\n'));
    execFileSync(driver, [sent, arrivals, String(seconds), played, positions], { stdio: 'pipe' });
    return {
      played: new Int16Array(Uint8Array.from(readFileSync(played)).buffer),
      positions: readFileSync(positions, 'utf8')
        .trim()
        .split('\n')
        .map((line) => line.split(' ').map(Number)),
    };
  };
}
