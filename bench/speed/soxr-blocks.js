// Large blocks into reused memory, with no limit on latency, against native libsoxr HQ.
import { micro, printTable, times } from '../table.js';
import { ours } from './peers.js';
import { PATHS, pathName, raceSoxr } from './soxr-race.js';
import { geometricMean, withNoise } from './timing.js';

const FRAMES = 16384;

const results = PATHS.map((path) => {
  const { peer, own } = raceSoxr(
    [{ ...path, frames: FRAMES }],
    [withNoise(ours({ ...path, frames: FRAMES, maxLatency: Infinity }))],
  );
  return { name: pathName(path), peer: peer[0], own: own[0] };
});
printTable(
  `Microseconds for ${FRAMES} frames into reused memory, beside native libsoxr HQ`,
  ['kHz', 'libsoxr', 'maxLatency Infinity', 'Gain'],
  [
    ...results.map(({ name, peer, own }) => [name, micro(peer.time), micro(own.time), times(own.gain)]),
    ['Geometric mean', '', '', times(geometricMean(results.map(({ own }) => own.gain)))],
  ],
);
