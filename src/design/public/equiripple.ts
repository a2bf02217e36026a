// The public designers of equiripple filters (section IV-F), and the paper's formulas for their length and for factors.

import {
  checkChoice,
  checkInteger,
  checkKeys,
  checkNumber,
  checkRule,
  formatValue,
  withDefault,
} from '../../common/checks.ts';
import { computeDInfinity, createToleranceBand, estimateNumTaps, findShortestFilter } from '../filters/equiripple.ts';
import { MAX_REMEZ_TAPS, runRemezExchange, type WeightedBand } from '../filters/remez.ts';
import { tabulateFunction } from '../numerics.ts';
import { checkEdges, checkFrequency, checkOpenInterval } from './arguments.ts';

/**
 * A range of frequencies and its desired gain. What lies between bands is "don't care".
 *
 * @group Equiripple filters
 */
export interface Band {
  /** The lower edge, in cycles per sample. */
  readonly from: number;
  /** The upper edge, in cycles per sample. */
  readonly to: number;
  /** As a ratio: 1 for a passband, and 0 for a stopband. */
  readonly gain: number;
}

/**
 * The options of `equiripple`.
 *
 * @group Equiripple filters
 */
export interface EquirippleOptions {
  /** The filter's length: 2 to 4097. It must be odd for a filter that passes 0.5 cycles per sample. */
  readonly taps: number;
  /** In order of increasing frequency. */
  readonly bands: readonly (Band & {
    /** The band's error is in inverse proportion to this. Default 1. */
    readonly weight?: number;
  })[];
  /** The maximum gain between the bands, to within the passband's ripple. Default: that of the highest band. */
  readonly maxGain?: number;
}

/**
 * The options of `shortestEquiripple`.
 *
 * @group Equiripple filters
 */
export interface ShortestOptions {
  /** In order of increasing frequency. */
  readonly bands: readonly (Band & {
    /** The maximum gain error, as a ratio: the paper's δp or δs. */
    readonly tolerance: number;
  })[];
  /** Only an odd length delays by a whole number of samples. Default `'any'`. */
  readonly parity?: 'any' | 'odd' | 'even';
  /** The maximum gain between the bands, to within the passband's ripple. Default: that of the highest band. */
  readonly maxGain?: number;
}

/** A chosen limit: enough for a multiband filter (eq. 85) at the largest ratio, which has 513. */
const MAX_BANDS = 1024;

function checkBands(given: unknown, key: 'weight' | 'tolerance'): WeightedBand[] {
  if (!Array.isArray(given) || given.length < 1 || given.length > MAX_BANDS) {
    throw new TypeError(`bands must be an array of 1 to ${MAX_BANDS} bands; got ${formatValue(given)}`);
  }
  let end = -1;
  return Array.from(given, (band, i) => {
    const name = `bands[${i}]`;
    checkKeys(name, band, ['from', 'to', 'gain', key]);
    const from = checkFrequency(`${name}.from`, band.from);
    checkRule(`${name}.from`, from, `above the end of the band before, ${end}`, () => from > end);
    end = checkRule(`${name}.to`, checkFrequency(`${name}.to`, band.to), `above its from, ${from}`, (to) => to > from);
    const size = checkNumber(
      `${name}.${key}`,
      key === 'weight' ? withDefault(band.weight, 1) : band.tolerance,
      1e-12,
      1e12,
    );
    return createToleranceBand(
      from,
      end,
      checkNumber(`${name}.gain`, band.gain, -1e6, 1e6),
      key === 'weight' ? 1 / size : size,
    );
  });
}

function checkMaxGain(value: unknown, bands: readonly WeightedBand[]): number {
  const highest = Math.max(...bands.map(({ gain }) => Math.abs(gain)));
  return checkNumber('maxGain', withDefault(value, highest), highest, Infinity);
}

/** An even length has a zero at 0.5, so it cannot pass anything there. */
function needsOddLength(bands: readonly WeightedBand[]): boolean {
  return bands.some(({ to, gain }) => to === 0.5 && gain !== 0);
}

/**
 * The linear-phase filter with the least weighted peak error (section IV-F), by the Remez exchange.
 *
 * @example
 * ```js
 * import { equiripple } from 'polyphase-resampler/design';
 *
 * const bands = [
 *   { from: 0, to: 0.1, gain: 1 },
 *   { from: 0.15, to: 0.5, gain: 0, weight: 10 }, // A tenth of the passband's error.
 * ];
 * console.log(equiripple({ taps: 61, bands }).length); // 61
 * ```
 * @group Equiripple filters
 */
export function equiripple(options: EquirippleOptions): Float64Array {
  checkKeys('options', options, ['taps', 'bands', 'maxGain']);
  const taps = checkInteger('taps', options.taps, 2, MAX_REMEZ_TAPS);
  const bands = checkBands(options.bands, 'weight');
  const maxGain = checkMaxGain(options.maxGain, bands);
  checkRule(
    'taps',
    taps,
    'odd for a filter that passes 0.5 cycles per sample',
    () => taps % 2 === 1 || !needsOddLength(bands),
  );
  const [{ gain }] = bands;
  // One gain everywhere is met exactly by a single tap, and the exchange cannot level an error of 0.
  if (bands.every((band) => band.gain === gain) && (taps % 2 === 1 || gain === 0)) {
    return tabulateFunction(taps, (n) => (2 * n + 1 === taps ? gain : 0));
  }
  const solution = runRemezExchange(taps, bands, maxGain);
  if (solution?.optimal) return solution.coefficients;
  throw new RangeError(
    `The Remez exchange did not converge for ${taps} taps. The best error for these bands is probably lost in ` +
      'float64 rounding (past about 200 dB); use fewer taps, or narrower gaps between the bands',
  );
}

/**
 * The shortest equiripple filter that meets every band's tolerance: eq. 97's estimate, then a search.
 *
 * @example
 * ```js
 * import { shortestEquiripple } from 'polyphase-resampler/design';
 *
 * const bands = [
 *   { from: 0, to: 0.1, gain: 1, tolerance: 0.01 },
 *   { from: 0.15, to: 0.5, gain: 0, tolerance: 0.001 },
 * ];
 * console.log(shortestEquiripple({ bands }).length < 61); // true
 * ```
 * @group Equiripple filters
 */
export function shortestEquiripple(options: ShortestOptions): Float64Array {
  checkKeys('options', options, ['bands', 'parity', 'maxGain']);
  const bands = checkBands(options.bands, 'tolerance');
  const maxGain = checkMaxGain(options.maxGain, bands);
  const parity = checkChoice(
    'parity',
    withDefault(options.parity, 'any'),
    needsOddLength(bands) ? ['any', 'odd'] : ['any', 'odd', 'even'],
  );
  // Eq. 97 for each transition, as a low-pass filter of its own. The formula is a fit for small tolerances, so larger
  // ones count as 0.3. Two bands of equal gain give 0.
  const estimates = bands.slice(1).map((band, i) => {
    const before = bands[i];
    const gainChange = Math.abs(band.gain - before.gain);
    const [passbandRipple, stopbandRipple] = [before, band].map(({ weight }) =>
      Math.min(0.3, 1 / weight(0) / gainChange),
    );
    return gainChange && estimateNumTaps({ passEdge: before.to, stopEdge: band.from, passbandRipple, stopbandRipple });
  });
  // Free gaps between stopbands can halve the length. Then start low, since a filter far too long does not converge.
  const guess = Math.max(3, ...estimates) * (estimates.includes(0) ? 0.5 : 1);
  const parities = parity === 'any' && !needsOddLength(bands) ? [true, false] : [parity !== 'even'];
  const found =
    guess > MAX_REMEZ_TAPS ? [] : parities.flatMap((odd) => findShortestFilter(bands, maxGain, guess, odd) ?? []);
  if (found.length > 0) return found.reduce((a, b) => (b.length < a.length ? b : a));
  throw new RangeError(
    `No equiripple filter of up to ${MAX_REMEZ_TAPS} taps was found for these bands (eq. 97 estimates ` +
      `${Math.round(Math.max(...estimates))}); loosen a tolerance, or widen the narrowest transition`,
  );
}

/**
 * The options of `estimateTaps`.
 *
 * @group Equiripple filters
 */
export interface EstimateOptions {
  /** The passband's edge, in cycles per sample. */
  readonly passband: number;
  /** The stopband's edge, in cycles per sample. */
  readonly stopband: number;
  /** δp: the maximum gain error in the passband, as a ratio. */
  readonly passTolerance: number;
  /** δs: the maximum gain in the stopband, as a ratio. */
  readonly stopTolerance: number;
}

/**
 * An equiripple low-pass filter's length by eqs. 97 to 101.
 *
 * @group Equiripple filters
 */
export function estimateTaps(options: EstimateOptions): {
  /** The estimated length. */
  taps: number;
  /** D∞: about the length times the transition's width. */
  factor: number;
} {
  checkKeys('options', options, ['passband', 'stopband', 'passTolerance', 'stopTolerance']);
  const edges = checkEdges(options.passband, options.stopband);
  const passbandRipple = checkOpenInterval('passTolerance', options.passTolerance, 0, 1);
  const stopbandRipple = checkOpenInterval('stopTolerance', options.stopTolerance, 0, 1);
  return {
    taps: Math.ceil(estimateNumTaps({ ...edges, passbandRipple, stopbandRipple })),
    factor: computeDInfinity(passbandRipple, stopbandRipple),
  };
}

/**
 * Eq. 133: the ideal split of a decimation by `factor` into two stages.
 *
 * @group Filters and plans
 */
export function twoStageFactors(options: {
  /** The whole decimation. */
  readonly factor: number;
  /** Δf: 1 less the passband, as a fraction of the lower Nyquist frequency. */
  readonly transition: number;
}): [number, number] {
  checkKeys('options', options, ['factor', 'transition']);
  const factor = checkOpenInterval('factor', options.factor, 1, Infinity);
  const transition = checkOpenInterval('transition', options.transition, 0, 1);
  // Eq. 133a is 0 / 0 where its square root is 1. This is the same formula with the factor (1 − root) cancelled.
  const first = (2 * factor) / ((2 - transition) * (1 + Math.sqrt((factor * transition) / (2 - transition))));
  return [first, factor / first];
}
