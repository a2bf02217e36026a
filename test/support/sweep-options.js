// Random design options. Each option is valid by itself, and most combinations are too.
import { PROMISES, RATES } from './quality.js';

const AWKWARD_RATES = [7919, 12345, 37800, 44056, 44101, 47952, 50000, 88200, 176400];
const FRACTIONAL_RATES = [5512.5, 22254.54, 44100 / 1.001, 48000 * 1.001, 31468.5315];
const FACTORS = [[2], [3], [5], [2, 2], [3, 2], [2, 3], [4, 2], [5, 2], [3, 2, 2], [4, 4]];
const SPEED_RANGES = [
  [0.5, 2],
  [0.25, 4],
  [1 / 32, 32],
  [0.9, 1.1],
  [0.25, 1],
  [1, 3],
  [2, 8],
  [1 / 32, 0.1],
];
const PHASES = ['minimum', 'intermediate'];

function filterOptions(next) {
  const pick = (choices) => choices[Math.floor(next() * choices.length)];
  const chance = (probability) => next() < probability;
  const between = (low, high) => Number((low * (high / low) ** next()).toPrecision(3));
  const rate = () => pick(pick([RATES, RATES, RATES, AWKWARD_RATES, FRACTIONAL_RATES]));

  const factors = chance(0.3) ? pick(FACTORS) : undefined;
  const ratio = factors?.reduce((a, b) => a * b);
  const lower = pick([8000, 11025, 24000]);
  const rates = factors ? [lower, lower * ratio] : [rate(), rate()];
  if (chance(0.5)) rates.reverse();
  const options = { inputRate: rates[0], outputRate: rates[1], quality: pick(Object.keys(PROMISES)) };
  if (chance(0.5)) {
    options.quality = {
      passband: Number((1 - between(chance(0.15) ? 0.005 : 0.04, chance(0.3) ? 0.95 : 0.3)).toFixed(3)),
      attenuation: chance(0.3) ? pick([130, 135, 140, 145, 150]) : Math.round(20 + 130 * next()),
    };
    if (chance(0.5)) options.quality.ripple = between(0.00001, 3);
  }
  if (chance(0.25)) options.method = pick(['kaiser', 'kaiser', 'equiripple', 'equiripple', 'least-squares', 'minimax']);
  else if (chance(0.1)) options.method = pick(['hamming', 'rectangular', 'lagrange', 'linear', 'hold']);
  if (chance(0.3)) options.phase = pick(PHASES);
  if (chance(0.25)) options.aliasing = 'transition';
  if (chance(0.25)) options.optimize = pick(['multiplies', 'storage']);
  if (chance(0.1)) options.tapsPerPhase = Math.round(between(2, 256));
  if (chance(0.3)) return { ...options, speedRange: pick(SPEED_RANGES) };
  if (chance(0.3)) options.structure = pick(['polyphase', 'symmetric', 'fft']);
  if (factors && chance(0.25)) options.band = 1 + Math.floor(next() * (ratio - 1));
  else if (!options.tapsPerPhase && chance(0.4))
    options.stages = pick(['single', 'half-band', 'goodman-carey', factors ?? 'single']);
  return options;
}

/** Draws one set of options. `next` gives random numbers from 0 to 1. */
export function randomOptions(next) {
  const options = filterOptions(next);
  return next() < 0.3 ? { ...options, maxLatency: next() < 0.3 ? Infinity : 0.1 * next() } : options;
}
