// The public designers of low-pass filters: windows, half-bands and Table I, and two ways to transform a finished
// filter.

import { checkChoice, checkInteger, checkKeys, checkNumber, checkRule, withDefault } from '../../common/checks.ts';
import { computeMaxDeviation } from '../analysis/amplitude.ts';
import { sampleContinuous } from '../filters/continuous.ts';
import {
  createGoodmanCareyHalfBand,
  createMovingAverage,
  GOODMAN_CAREY_HALF_BANDS,
  type GoodmanCareyHalfBand,
} from '../filters/goodman-carey.ts';
import { designEquirippleHalfBand, findShortestHalfBand } from '../filters/half-band.ts';
import { createKaiserWindow } from '../filters/kaiser-window.ts';
import { MAX_MINIMUM_PHASE_TAPS, toMinimumPhase } from '../filters/minimum-phase.ts';
import { computeKaiserParameters, createHammingWindow, designWindowedTaps, stretchTaps } from '../filters/windows.ts';
import { toPassbandRipple, toStopbandRipple } from '../numerics.ts';
import { checkEdges, checkFilter, checkOpenInterval, MAX_TAPS } from './arguments.ts';

/** The longest Kaiser design. Checking its response takes time in the square of the length. */
const MAX_CHECKED_TAPS = 8191;

/** The options that belong to one window alone. */
const WINDOW_PARAMETERS = { kaiser: ['beta'], hamming: ['alpha'], rectangular: [] };

/**
 * The options of `windowedLowPass`.
 *
 * @group Low-pass filters
 */
export interface WindowedOptions {
  /** The filter's length: 1 to 2²². */
  readonly taps: number;
  /** Where the gain is one half, in cycles per sample: between 0 and 0.5. */
  readonly cutoff: number;
  /** The window that cuts the sinc to length. */
  readonly window: 'kaiser' | 'hamming' | 'rectangular';
  /** Kaiser's β, 0 to 30. Each unit gives about 9 dB, and widens the transition. Default 8. */
  readonly beta?: number;
  /** The generalised Hamming window's α, 0.5 (Hann's) to 1. Default 0.54. */
  readonly alpha?: number;
}

/**
 * A window design (section IV-E), with a gain of 1.
 *
 * @example
 * ```js
 * import { windowedLowPass } from 'polyphase-resampler/design';
 *
 * const filter = windowedLowPass({ taps: 63, cutoff: 0.125, window: 'kaiser', beta: 7 });
 * console.log(filter.length); // 63
 * ```
 * @group Low-pass filters
 */
export function windowedLowPass(options: WindowedOptions): Float64Array {
  const kind = checkChoice('window', options?.window, ['kaiser', 'hamming', 'rectangular']);
  checkKeys('options', options, ['taps', 'cutoff', 'window', ...WINDOW_PARAMETERS[kind]]);
  const window =
    kind === 'kaiser'
      ? createKaiserWindow(checkNumber('beta', withDefault(options.beta, 8), 0, 30))
      : createHammingWindow(kind === 'hamming' ? checkNumber('alpha', withDefault(options.alpha, 0.54), 0.5, 1) : 1);
  return designWindowedTaps(
    checkInteger('taps', options.taps, 1, MAX_TAPS),
    checkOpenInterval('cutoff', options.cutoff, 0, 0.5),
    window,
  );
}

/**
 * The options of `kaiserLowPass`.
 *
 * @group Low-pass filters
 */
export interface LowPassOptions {
  /** The passband's edge, in cycles per sample. */
  readonly passband: number;
  /** The stopband's edge, in cycles per sample. */
  readonly stopband: number;
  /** How far down the stopband is: 20 to 180 dB. */
  readonly attenuation: number;
  /** How flat the passband is: 10⁻⁷ to 3 dB either way. Default 0.01. */
  readonly ripple?: number;
}

/**
 * A Kaiser-window filter of odd length that has been checked against its specification.
 *
 * It throws if that takes over 8191 taps. Then design at a lower rate, and use `stretchPrototype`.
 *
 * @example
 * ```js
 * import { kaiserLowPass, measureFilter } from 'polyphase-resampler/design';
 *
 * // For 48 to 16 kHz: flat to 7 kHz, and 100 dB down from 8 kHz.
 * const filter = kaiserLowPass({ passband: 7000 / 48000, stopband: 8000 / 48000, attenuation: 100 });
 * console.log(measureFilter(filter, { down: 3 }).attenuation > 90); // true
 * ```
 * @group Low-pass filters
 */
export function kaiserLowPass(options: LowPassOptions): Float64Array {
  checkKeys('options', options, ['passband', 'stopband', 'attenuation', 'ripple']);
  const { passEdge, stopEdge } = checkEdges(options.passband, options.stopband);
  const stopbandRipple = toStopbandRipple(checkNumber('attenuation', options.attenuation, 20, 180, 'dB'));
  const passbandRipple = toPassbandRipple(checkNumber('ripple', withDefault(options.ripple, 0.01), 1e-7, 3, 'dB'));
  // Tighten both tolerances by 15% a round (empirical) until the filter meets them with 1% to spare, for peaks that
  // fall between the frequencies checked.
  for (let margin = 1; ; margin *= 0.85) {
    const { beta, span, cutoff } = computeKaiserParameters({
      passEdge,
      stopEdge,
      passbandRipple: passbandRipple * margin,
      stopbandRipple: stopbandRipple * margin,
    });
    if (span > MAX_CHECKED_TAPS) {
      throw new RangeError(
        `This filter needs about ${Math.round(span)} taps, and the limit is ${MAX_CHECKED_TAPS}; ` +
          'widen the transition band, or design at a lower rate and use stretchPrototype',
      );
    }
    const h = designWindowedTaps(2 * Math.ceil(span / 2) + 1, cutoff, createKaiserWindow(beta));
    if (
      computeMaxDeviation(h, 0, passEdge, 1) <= 0.99 * passbandRipple &&
      computeMaxDeviation(h, stopEdge, 0.5, 0) <= 0.99 * stopbandRipple
    )
      return h;
  }
}

/**
 * The options of `halfBand`. Give either `taps` or `attenuation`.
 *
 * @group Low-pass filters
 */
export interface HalfBandOptions {
  /** The passband's edge, below 0.25. The stopband starts at 0.5 less this. */
  readonly passband: number;
  /** The length: 3, 7, 11 and so on, up to 8191. */
  readonly taps?: number;
  /** What the shortest filter is to reach: 20 to 180 dB. */
  readonly attenuation?: number;
}

/**
 * An equiripple half-band filter (section IV-G), with a gain of 1 and exact zeros.
 *
 * @example
 * ```js
 * import { halfBand } from 'polyphase-resampler/design';
 *
 * const filter = halfBand({ passband: 0.2, attenuation: 90 }); // 90 dB down from 0.3.
 * console.log(filter[(filter.length - 1) / 2]); // 0.5
 * ```
 * @group Low-pass filters
 */
export function halfBand(options: HalfBandOptions): Float64Array {
  checkKeys('options', options, ['passband', options?.taps === undefined ? 'attenuation' : 'taps']);
  const { taps, attenuation } = options;
  const passEdge = checkOpenInterval('passband', options.passband, 0, 0.25);
  const h =
    taps === undefined
      ? findShortestHalfBand(
          passEdge,
          toStopbandRipple(checkNumber('attenuation', attenuation, 20, 180, 'dB')),
          'equiripple',
        )
      : designEquirippleHalfBand(
          (checkRule('taps', taps, '3, 7, 11 … up to 8191', (n) => n % 4 === 3 && n < 8192) + 1) / 4,
          passEdge,
        );
  if (h) return h;
  throw new RangeError(
    taps === undefined
      ? `A half-band filter with a passband of ${passEdge} needs over 8191 taps; narrow the passband`
      : `A half-band filter of ${taps} taps has an error too small to equalize in float64; use fewer taps`,
  );
}

/**
 * One of Goodman and Carey's filters, `'F1'` to `'F9'` (Table I).
 *
 * - F1 is the mean of `taps` samples: 1 to 1024, default 3.
 * - The others are half-bands of a fixed length, and throw if they are given `taps`.
 *
 * @group Low-pass filters
 */
export function goodmanCarey(name: 'F1' | GoodmanCareyHalfBand, taps?: number): Float64Array {
  const chosen = checkChoice('name', name, ['F1', ...GOODMAN_CAREY_HALF_BANDS]);
  if (chosen === 'F1') return createMovingAverage(checkInteger('taps', withDefault(taps, 3), 1, 1024));
  if (taps !== undefined) throw new TypeError(`taps applies only to F1; ${name} has a fixed length`);
  return createGoodmanCareyHalfBand(chosen);
}

/**
 * The filter of the same length and magnitude that has the least delay. It takes up to 16385 taps.
 *
 * @group Low-pass filters
 */
export function minimumPhase(filter: Float64Array): Float64Array {
  const h = checkFilter(filter, MAX_MINIMUM_PHASE_TAPS);
  return h.some((tap) => tap !== 0) ? toMinimumPhase(h) : h;
}

/**
 * The options of `stretchPrototype`: the factor, and the specification that the prototype meets at its own rate.
 *
 * @group Low-pass filters
 */
export interface StretchOptions extends Omit<LowPassOptions, 'ripple'> {
  /** How many times higher the new rate is; it need not be whole. */
  readonly factor: number;
}

/**
 * Moves a symmetric low-pass filter to a higher rate by a short Kaiser filter, so that a design of a few hundred taps
 * serves a ratio such as 160/147. The edges are the given filter's own, with the stopband from 0.4 at the latest.
 *
 * @group Low-pass filters
 */
export function stretchPrototype(filter: Float64Array, options: StretchOptions): Float64Array {
  const h = checkFilter(filter, 2 ** 16);
  checkKeys('options', options, ['passband', 'stopband', 'attenuation', 'factor']);
  const { passEdge, stopEdge } = checkEdges(options.passband, checkNumber('stopband', options.stopband, 0, 0.4));
  const stopbandRipple = toStopbandRipple(checkNumber('attenuation', options.attenuation, 20, 180, 'dB'));
  // The 64 leaves room for the taps that the stretch filter adds.
  const factor = checkNumber('factor', options.factor, 1, Math.floor(MAX_TAPS / (h.length + 64)));
  // The stretch filter takes a fiftieth of the δp that it is given, so this makes its own ripple equal to δs.
  const continuous = stretchTaps(h, (h.length - 1) / 2, 1, {
    passEdge,
    stopEdge,
    passbandRipple: 50 * stopbandRipple,
    stopbandRipple,
  });
  return sampleContinuous(continuous, factor, 1).coefficients;
}
