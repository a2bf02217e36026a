// `high` and `best` against native libsoxr HQ and VHQ, 128 frames at a time, over the settings that trade delay for
// speed in each. It draws two of the docs' plots. To race one preset, give its name.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { dotPlot } from '../../scripts/plots/dots.js';
import { printTable } from '../table.js';
import { ours } from './peers.js';
import { plot } from './soxr-plot.js';
import { MAX_LATENCY, PATHS, pathName, raceSoxr } from './soxr-race.js';
import { geometricMean, slowQuantum, withNoise } from './timing.js';

/** The first two settings of each library go in the table: its default, and the one nearest to the other's delay. */
const RACES = {
  high: { recipe: 'HQ', dftBits: [0, 8, 10, 11, 12], limits: [undefined, MAX_LATENCY, 0.01, 0.02, 0.08] },
  best: { recipe: 'VHQ', dftBits: [0, 8], limits: [undefined, MAX_LATENCY] },
};
const SETTINGS = ['libsoxr', 'libsoxr, least delay', 'Ours', `Ours, maxLatency ${MAX_LATENCY}`];

function compare(quality, path) {
  const { recipe, dftBits, limits } = RACES[quality];
  const contenders = limits.map((maxLatency) => withNoise(ours({ ...path, quality, maxLatency })));
  const { peer, own } = raceSoxr(
    // HQ comes first in every race, so that all speeds have one scale.
    [path, ...dftBits.map((bits) => ({ ...path, recipe, dftBits: bits }))],
    contenders,
  );
  return {
    peer: peer.slice(1),
    own: own.map(({ gain }, i) => ({ gain, delay: contenders[i].resampler.latency })),
    slowCall: slowQuantum(contenders[1]),
  };
}

/** Each setting's gain and delay, over all paths. */
function meansOf(results, side) {
  const mean = (i, key) => geometricMean(results.map((result) => result[side][i][key]));
  return results[0][side].map((_, i) => ({ gain: mean(i, 'gain'), delay: mean(i, 'delay') }));
}

const tabled = ({ peer, own }) => [...peer.slice(0, 2), ...own.slice(0, 2)];

const { positionals } = parseArgs({ allowPositionals: true });
for (const quality of positionals.length > 0 ? positionals : Object.keys(RACES)) {
  const results = PATHS.map((path) => compare(quality, path));
  const means = { peer: meansOf(results, 'peer'), own: meansOf(results, 'own') };
  printTable(
    `${quality} beside native libsoxr ${RACES[quality].recipe}: geometric means over ${PATHS.length} paths`,
    ['Converter', 'Speed', 'Delay, ms'],
    tabled(means).map(({ gain, delay }, i) => [SETTINGS[i], gain.toPrecision(2), (1000 * delay).toFixed(1)]),
  );
  const slowest = Math.max(...results.map(({ slowCall }) => slowCall));
  console.log(`\nWith maxLatency, the 99.9th percentile of single calls is at most ${slowest.toFixed(0)} µs`);
  if (quality !== 'high') continue;
  writeFileSync('docs/plots/soxr.svg', plot(means));
  const rows = results.map((result, i) => [pathName(PATHS[i]), ...tabled(result).map(({ gain }) => gain)]);
  writeFileSync('docs/plots/soxr-paths.svg', dotPlot('Speed, with libsoxr HQ as 1', SETTINGS, rows));
}
