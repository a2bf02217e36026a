// Races the player against WebRTC's NetEq over nine links, and draws docs/plots/live.svg. It fails if a goal is missed.
// `npm run bench:live -- 6` gives the number of seeds. They take turns with the sets of speech.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { printTable } from '../table.js';
import { score } from './damage.js';
import { links } from './links.js';
import { buildNetEq } from './neteq.js';
import { playOurs } from './ours.js';
import { plot } from './plot.js';
import { speakers } from './speech.js';
import { worstQuanta } from './worst-quantum.js';

const SECONDS = 70;
/** Time for the last packets to play. */
const TAIL = 3;
const { positionals } = parseArgs({ allowPositionals: true });
const seeds = Number(positionals[0] ?? 6);
if (!Number.isInteger(seeds) || seeds < 1)
  throw new RangeError(`The number of seeds must be whole; got ${positionals[0]}`);

const speech = speakers(SECONDS);
const players = { ours: playOurs, neteq: buildNetEq() };
worstQuanta(speech[0].samples);

/** For each link and player, the means over the seeds. */
const results = {};
for (let i = 0; i < seeds; i++) {
  const { samples } = speech[i % speech.length];
  for (const [link, trace] of Object.entries(links(SECONDS, 104729 * (i + 1)))) {
    results[link] ??= { ours: { damage: 0, delay: 0 }, neteq: { damage: 0, delay: 0 } };
    for (const [name, play] of Object.entries(players)) {
      const { played, positions } = play(samples, trace, SECONDS + TAIL);
      const { damage, delay } = score(samples, played, positions, SECONDS);
      results[link][name].damage += damage / seeds;
      results[link][name].delay += (1000 * delay) / seeds;
    }
  }
}

const all = Object.entries(results);
const meanDelay = (name) => all.reduce((sum, [, result]) => sum + result[name].delay / all.length, 0);
printTable(
  `Means over ${seeds} seeds`,
  ['Link', 'Our damage', "NetEq's damage", 'Our delay, ms', "NetEq's delay, ms"],
  all.map(([link, { ours, neteq }]) => [
    link,
    ours.damage.toFixed(1),
    neteq.damage.toFixed(1),
    ours.delay.toFixed(0),
    neteq.delay.toFixed(0),
  ]),
);
console.log(`\nMean delay: ${meanDelay('ours').toFixed(0)} ms, against NetEq's ${meanDelay('neteq').toFixed(0)}`);
writeFileSync('docs/plots/live.svg', plot(results));

const missed = all.flatMap(([link, { ours, neteq }]) => [
  ...(ours.damage <= neteq.damage + (link.includes('lost') ? 0 : 0.5) ? [] : [`damage on ${link}`]),
  ...(ours.delay <= 1.25 * neteq.delay + 15 ? [] : [`delay on ${link}`]),
]);
if (meanDelay('ours') > meanDelay('neteq')) missed.push('mean delay');
if (missed.length > 0) throw new Error(`Behind NetEq in ${missed.join(', ')}`);
