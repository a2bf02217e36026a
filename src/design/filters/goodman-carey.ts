// Goodman and Carey's nine short filters with small integer taps, for the early stages of a cascade (section V-E).

import { tabulateFunction } from '../numerics.ts';

/** Table I: h(0), h(1), h(3) and so on for the half-band filters F2 to F9. h(−n) = h(n), and other even taps are 0. */
const HALF_BAND_TAPS = {
  F2: [2, 1],
  F3: [16, 9, -1],
  F4: [32, 19, -3],
  F5: [256, 150, -25, 3],
  F6: [346, 208, -44, 9],
  F7: [512, 302, -53, 7],
  F8: [802, 490, -116, 33, -6],
  F9: [8192, 5042, -1277, 429, -116, 18],
};

/** The name of a half-band filter in Table I. */
export type GoodmanCareyHalfBand = keyof typeof HALF_BAND_TAPS;

/** Shortest first. */
export const GOODMAN_CAREY_HALF_BANDS = Object.keys(HALF_BAND_TAPS) as GoodmanCareyHalfBand[];

/** The whole filter, scaled to a centre tap of ½ and so to a gain of 1. */
export function createGoodmanCareyHalfBand(name: GoodmanCareyHalfBand): Float64Array {
  const [centre, ...side] = HALF_BAND_TAPS[name];
  const delay = 2 * side.length - 1;
  return tabulateFunction(2 * delay + 1, (n) =>
    n === delay ? 0.5 : n % 2 ? 0 : side[Math.abs(n - delay) >> 1] / (2 * centre),
  );
}

/** F1: the mean of `factor` samples. */
export function createMovingAverage(factor: number): Float64Array {
  return tabulateFunction(factor, () => 1 / factor);
}
