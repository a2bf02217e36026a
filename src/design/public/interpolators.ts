// The public designers of interpolators (sections IV-H to IV-J), whose outputs at the input's own instants are the
// input.

import { checkInteger, checkKeys, checkRule, formatValue } from '../../common/checks.ts';
import {
  designLeastSquaresBranch,
  designMinimaxBranch,
  interleaveBranches,
  MAX_HALF_LENGTH,
  type Spectrum,
} from '../filters/interpolators.ts';
import { computeLagrangeBranch } from '../filters/lagrange.ts';
import { checkOpenInterval } from './arguments.ts';

/**
 * Each interpolator has a gain of `factor`, and 2 × halfLength × factor + 1 taps with the middle one at 1.
 *
 * @group Interpolators
 */
export interface InterpolatorOptions {
  /** How many times the rate is raised, the paper's L: 1 to 1024. */
  readonly factor: number;
  /** Input samples on each side of an output, the paper's R: 1 to 512, or for Lagrange to 64. */
  readonly halfLength: number;
  /** α: the fraction of the input's Nyquist frequency that the signal fills. */
  readonly bandwidth: number;
  /** The signal's magnitude at a frequency in cycles per input sample, above 0. Default: flat. */
  readonly spectrum?: (frequency: number) => number;
}

function checkFactor(options: { readonly factor: number }, ...others: string[]): number {
  checkKeys('options', options, ['factor', ...others]);
  return checkInteger('factor', options.factor, 1, 1024);
}

function checkSpectrum(spectrum: unknown): Spectrum | undefined {
  if (spectrum === undefined) return undefined;
  if (typeof spectrum !== 'function')
    throw new TypeError(`spectrum must be a function of frequency; got ${formatValue(spectrum)}`);
  return (f) =>
    checkRule(`spectrum(${f})`, spectrum(f), 'a finite number above 0', (size) => size > 0 && size < Infinity);
}

function designOptimalInterpolator(
  options: InterpolatorOptions,
  design: typeof designLeastSquaresBranch,
): Float64Array {
  const factor = checkFactor(options, 'halfLength', 'bandwidth', 'spectrum');
  const halfLength = checkInteger('halfLength', options.halfLength, 1, MAX_HALF_LENGTH);
  const bandwidth = checkOpenInterval('bandwidth', options.bandwidth, 0, 1);
  return interleaveBranches(factor, halfLength, design(halfLength, bandwidth, checkSpectrum(options.spectrum)));
}

/**
 * The interpolator with the least mean-square error (section IV-H). For a flat spectrum it is also Parks and Kolba's
 * design (IV-J).
 *
 * @example
 * ```js
 * import { leastSquaresInterpolator } from 'polyphase-resampler/design';
 *
 * const filter = leastSquaresInterpolator({ factor: 8, halfLength: 3, bandwidth: 0.5 }); // Fig. 32.
 * console.log(filter.length); // 49
 * ```
 * @group Interpolators
 */
export function leastSquaresInterpolator(options: InterpolatorOptions): Float64Array {
  return designOptimalInterpolator(options, designLeastSquaresBranch);
}

/**
 * The interpolator with the least peak error over the band (section IV-I).
 *
 * @group Interpolators
 */
export function minimaxInterpolator(options: InterpolatorOptions): Float64Array {
  return designOptimalInterpolator(options, designMinimaxBranch);
}

/**
 * The polynomial through 2 × halfLength samples: maximally flat at 0 Hz.
 *
 * @group Interpolators
 */
export function lagrangeInterpolator(options: Pick<InterpolatorOptions, 'factor' | 'halfLength'>): Float64Array {
  const factor = checkFactor(options, 'halfLength');
  const halfLength = checkInteger('halfLength', options.halfLength, 1, 64);
  return interleaveBranches(factor, halfLength, (u) => computeLagrangeBranch(2 * halfLength, u));
}

/**
 * Straight lines between samples.
 *
 * @group Interpolators
 */
export function linearInterpolator(options: Pick<InterpolatorOptions, 'factor'>): Float64Array {
  return lagrangeInterpolator({ factor: checkFactor(options), halfLength: 1 });
}

/**
 * Each sample repeated: `factor` taps of 1.
 *
 * @group Interpolators
 */
export function holdInterpolator(options: Pick<InterpolatorOptions, 'factor'>): Float64Array {
  return new Float64Array(checkFactor(options)).fill(1);
}
