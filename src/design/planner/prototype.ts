// Designs a stage's low-pass prototype, the paper's h, as a function of continuous time, which stage-filter.ts samples
// for any ratio. Windows and polynomials have such a form of their own. Equiripple and minimum-phase filters exist only
// as taps, so they are designed at about twice the lower rate and then stretched: interpolated by a short Kaiser
// filter.
//
// A span is a filter's length in samples of the stage's lower rate: about the paper's Q, for an interpolator.

import type { PlanCore } from '../../plan/plan.ts';
import { computeMaxDeviation } from '../analysis/amplitude.ts';
import type { Method } from '../conversion-spec.ts';
import { type ContinuousFilter, fitContinuous, sampleContinuous, scaleFrequencies } from '../filters/continuous.ts';
import {
  computeDInfinity,
  computeEquivalentRipple,
  createSharpBands,
  designSharpLowPass,
  estimateNumTaps,
} from '../filters/equiripple.ts';
import { expandBranchToHalfBand } from '../filters/half-band.ts';
import { designLeastSquaresBranch, designMinimaxBranch, MAX_HALF_LENGTH } from '../filters/interpolators.ts';
import { computeLagrangeBranch } from '../filters/lagrange.ts';
import { MAX_MINIMUM_PHASE_TAPS, toMinimumPhase } from '../filters/minimum-phase.ts';
import { MAX_REMEZ_TAPS, runRemezExchange } from '../filters/remez.ts';
import {
  computeKaiserParameters,
  createHammingWindow,
  designKaiserContinuous,
  designWindowedContinuous,
  getStretchFilterSpec,
  stretchTaps,
} from '../filters/windows.ts';
import { type LowPassSpec, scaleSpecToRate, toAttenuationDb, toStopbandRipple } from '../numerics.ts';
import { getStoredPrototype } from '../preset/prototypes.ts';
import { getPresetLowPassSpec, type Preset } from '../presets.ts';
import { bisectInterval, findSmallestPassing } from '../search.ts';

/** One stage's filter to design. Lengths and frequencies are at the stage's lower rate. */
export interface PrototypeRequest {
  readonly method: Exclude<Method, 'auto'>;
  readonly lowPass: LowPassSpec;
  /** A fixed length, from `tapsPerPhase`. It overrides the tolerances of `lowPass`. */
  readonly span?: number;
  readonly phase: PlanCore['phase'];
  /** The preset whose stored prototype may be used. */
  readonly preset?: Preset;
  /** Whether the gain between the images of the passband is unconstrained: the φ bands of eq. 85. */
  readonly hasDontCareBands: boolean;
  /** Whether a Kaiser filter's length is rounded up to whole samples, with one piece for each. */
  readonly wholeSamples?: boolean;
  /** See `ConversionSpec`. */
  readonly isDraft?: boolean;
}

/** A filter with a gain of 1, time zero at tap `delay`, and `rate` taps in each sample of the lower rate. */
export interface LowRateFilter {
  readonly taps: Float64Array;
  readonly delay: number;
  readonly rate: number;
}

/**
 * The textbook product of length and transition width for each fixed window, and its α as a generalised Hamming window.
 */
const FIXED_WINDOWS = { hamming: { spanTimesWidth: 3.3, alpha: 0.54 }, rectangular: { spanTimesWidth: 0.9, alpha: 1 } };
/** How many input samples each polynomial passes through, unless `tapsPerPhase` says otherwise. */
const POLYNOMIAL_POINTS = { lagrange: 4, linear: 2, hold: 1 };
/**
 * The range of attenuation, in dB, that a fixed length is designed for. A length too short or too long for it gets a
 * wider or narrower transition band instead, up to `WIDEST_TRANSITION` cycles per sample. All three are chosen limits.
 */
const MIN_ATTENUATION = 40;
const MAX_ATTENUATION = 160;
const WIDEST_TRANSITION = 0.6;

/** An optimal interpolator with a fixed span under this is too short to include a stretch filter. Empirical. */
const MIN_STRETCHED_SPAN = 32;

/**
 * A quick estimate of the span that `computeKaiserParameters` gives, for ranking cascades. It is Kaiser's formula, (A −
 * 7.95) / (14.36·Δf), with empirical changes: A blends the two tolerances, 3 replaces 7.95, and the result is no less
 * than a rectangular window's 0.9 / Δf.
 */
export function estimateKaiserSpan({ passEdge, stopEdge, passbandRipple, stopbandRipple }: LowPassSpec): number {
  const attenuation = toAttenuationDb(
    Math.min(passbandRipple, stopbandRipple) ** 0.75 * Math.max(passbandRipple, stopbandRipple) ** 0.25,
  );
  return Math.max(13, attenuation - 3) / 14.36 / (stopEdge - passEdge);
}

/** Returns the taps of two filters in series. */
function convolveTaps(a: Float64Array, b: Float64Array): Float64Array {
  const result = new Float64Array(a.length + b.length - 1);
  for (let i = 0; i < a.length; i++) for (let j = 0; j < b.length; j++) result[i + j] += a[i] * b[j];
  return result;
}

function isOptimalInterpolator(method: Method): boolean {
  return method === 'least-squares' || method === 'minimax';
}

/**
 * A filter of intermediate phase is two in series, one of linear and one of minimum phase, with the same magnitude. Its
 * phase is then exactly half-way between the two. Returns the request for either: every tolerance halved in decibels.
 */
function halveRequest(request: PrototypeRequest): PrototypeRequest {
  const { lowPass, span } = request;
  const { passbandRipple, stopbandRipple, flat } = lowPass;
  return {
    ...request,
    phase: 'linear',
    preset: undefined,
    span: span && Math.max(1, span / 2),
    lowPass: {
      ...lowPass,
      passbandRipple: passbandRipple / 2,
      stopbandRipple: Math.sqrt(stopbandRipple),
      flat: flat && { ...flat, ripple: flat.ripple / 2 },
    },
  };
}

/** Estimates the filter's length in samples, including the stretch filter's if `stretched`. */
export function estimateSpan(request: PrototypeRequest, stretched: boolean): number {
  const { method, lowPass, span, phase } = request;
  const width = lowPass.stopEdge - lowPass.passEdge;
  if (span) return span;
  if (phase === 'intermediate')
    return estimateSpan(halveRequest(request), stretched) + estimateSpan(halveRequest(request), false);
  if (method in POLYNOMIAL_POINTS) return POLYNOMIAL_POINTS[method as 'hold'];
  if (method in FIXED_WINDOWS) return FIXED_WINDOWS[method as 'hamming'].spanTimesWidth / width;
  if (method !== 'equiripple') return estimateKaiserSpan(lowPass);
  const stretchSpan = stretched ? estimateKaiserSpan(getStretchFilterSpec(scaleSpecToRate(lowPass, 2))) / 2 : 0;
  return Math.max(1, computeDInfinity(computeEquivalentRipple(lowPass), lowPass.stopbandRipple)) / width + stretchSpan;
}

/**
 * Returns the specification that a filter `span` samples long can meet. `computeSpan` gives the length that a
 * specification needs. The attenuation is adjusted first, with δp as requested or equal to δs if that is larger; then
 * the transition band.
 */
function findAchievableSpec(
  request: PrototypeRequest,
  span: number,
  computeSpan: (lowPass: LowPassSpec) => number,
): LowPassSpec {
  const createSpec = (attenuation: number): LowPassSpec => {
    const stopbandRipple = toStopbandRipple(attenuation);
    return {
      ...request.lowPass,
      stopbandRipple,
      passbandRipple: Math.max(stopbandRipple, request.lowPass.passbandRipple),
    };
  };
  const { passEdge, stopEdge } = request.lowPass;
  const width = stopEdge - passEdge;
  const widenTransition = (lowPass: LowPassSpec, by: number): LowPassSpec => {
    // Widen downward, so that the stopband still starts at the lower Nyquist frequency, until only a third of the
    // passband is left. A band that already straddles that frequency, or that is being narrowed, moves at both edges.
    const lowered = Math.max(passEdge / 3, passEdge - (stopEdge > 0.5 || by < 0 ? by / 2 : by));
    return { ...lowPass, passEdge: lowered, stopEdge: lowered + width + by };
  };
  const attenuation = bisectInterval(
    MIN_ATTENUATION - 1,
    MAX_ATTENUATION + 1,
    (trial) => computeSpan(createSpec(trial)) > span,
    16,
  );
  // An optimal interpolator is specified by its bandwidth α, so its edges stay however little it attenuates.
  const fixed = attenuation < MIN_ATTENUATION && request.hasDontCareBands && isOptimalInterpolator(request.method);
  if (fixed || (attenuation >= MIN_ATTENUATION && attenuation <= MAX_ATTENUATION)) return createSpec(attenuation);
  const lowPass = createSpec(attenuation);
  const maxWidening = Math.max(0, WIDEST_TRANSITION - width);
  return widenTransition(
    lowPass,
    bisectInterval(-0.999 * width, maxWidening, (by) => computeSpan(widenTransition(lowPass, by)) < span, 20),
  );
}

/**
 * Returns the preset's prototype, if it has the requested edges and tolerances at least as tight. The flat one comes
 * from the build, which stores half of it. The shorter one for `method: 'equiripple'` is designed here.
 */
function findPresetPrototype({ preset, lowPass }: PrototypeRequest): Float64Array | undefined {
  const own = preset && getPresetLowPassSpec(preset, Boolean(lowPass.exactDc));
  if (!own || own.passEdge !== lowPass.passEdge || own.stopEdge !== lowPass.stopEdge) return undefined;
  if (own.passbandRipple > lowPass.passbandRipple * (1 + 1e-9) || own.stopbandRipple > lowPass.stopbandRipple)
    return undefined;
  if (!lowPass.exactDc) return designSharpLowPass(scaleSpecToRate(own, 2));
  if ((own.flat?.ripple ?? 0) > (lowPass.flat?.ripple ?? 0)) return undefined;
  return getStoredPrototype(preset);
}

/**
 * Designs an equiripple filter of odd length at `rate` times the lower rate: `length` taps long, or else the shortest
 * that meets `request.lowPass`.
 */
export function designEquirippleTaps(request: PrototypeRequest, rate: number, length?: number): Float64Array {
  const lowPass = scaleSpecToRate(request.lowPass, rate);
  if (!length) return (rate === 2 && findPresetPrototype(request)) || designSharpLowPass(lowPass);
  const solution = length <= MAX_REMEZ_TAPS ? runRemezExchange(length, createSharpBands(lowPass), Infinity) : undefined;
  if (solution?.optimal) return solution.coefficients;
  throw new RangeError(
    `The Remez exchange failed for tapsPerPhase ${request.span}; reduce tapsPerPhase, or use method 'kaiser'`,
  );
}

/**
 * A least-squares or minimax interpolator (sections IV-H and IV-I), and the `rate` of the samples that it interpolates,
 * in units of the lower rate. Such a filter has a gain of ½ at its own Nyquist frequency, so the rate is chosen to put
 * that in the middle of the transition band: passEdge + stopEdge, which is 1 with `aliasing: 'transition'`.
 */
function designOptimalInterpolator({ method, lowPass, span }: PrototypeRequest): {
  rate: number;
  branch: (u: number) => Float64Array;
} {
  const design = method === 'minimax' ? designMinimaxBranch : designLeastSquaresBranch;
  const { passEdge, stopEdge } = lowPass;
  const halfLength = span && Math.max(1, Math.floor((span * (passEdge + stopEdge)) / 2 + 1e-9));
  if (halfLength && halfLength <= MAX_HALF_LENGTH) {
    // Rounding R down to an integer makes the rate slightly low. The bandwidth α is narrowed to preserve the stopband's
    // edge, unless α would be 0.02 or less.
    const rate = (2 * halfLength) / span;
    const bandwidth = 2 - (2 * stopEdge) / rate;
    return {
      rate,
      branch: design(
        halfLength,
        bandwidth > 0.02 && rate <= passEdge + stopEdge ? bandwidth : (2 * passEdge) / (passEdge + stopEdge),
      ),
    };
  }
  const tolerance = Math.min(lowPass.flat?.ripple ?? lowPass.passbandRipple, lowPass.stopbandRipple);
  const guess = (estimateKaiserSpan(lowPass) * (passEdge + stopEdge)) / 2;
  const branch =
    !span &&
    guess < MAX_HALF_LENGTH &&
    findSmallestPassing(guess, Math.min(MAX_HALF_LENGTH, Math.ceil(2 * guess) + 4), (length) => {
      const branch = design(length, (2 * passEdge) / (passEdge + stopEdge));
      // The half-way branch has the largest error (eq. 113). About half of it appears as passband error and half as an
      // image; 0.7 is that half with an empirical margin.
      const error = computeMaxDeviation(branch(0.5), 0, passEdge / (passEdge + stopEdge), 1);
      return 0.7 * error <= tolerance ? branch : undefined;
    });
  if (branch) return { rate: passEdge + stopEdge, branch };
  throw new RangeError(
    `method '${method}' supports at most ${2 * MAX_HALF_LENGTH} taps per phase, and this design needs about ` +
      `${span ?? Math.round(2 * guess)}; use method 'kaiser', or a narrower passband`,
  );
}

/** The linear-phase response of a method that is defined in continuous time: any but equiripple. */
function designDirectContinuous(request: PrototypeRequest): ContinuousFilter {
  const { method, lowPass } = request;
  const span = estimateSpan(request, false);
  if (method in POLYNOMIAL_POINTS) return fitContinuous((u) => computeLagrangeBranch(span, u), 1);
  if (method in FIXED_WINDOWS) {
    const { spanTimesWidth, alpha } = FIXED_WINDOWS[method as 'hamming'];
    // For a fixed length: end the transition band at the lower Nyquist frequency, unless aliases may land in it. A very
    // short filter's cutoff stops at 0.35, a chosen floor, so that it keeps a passband.
    const cutoff =
      lowPass.stopEdge > 0.5
        ? (lowPass.passEdge + lowPass.stopEdge) / 2
        : Math.max(0.35, 0.5 - spanTimesWidth / span / 2);
    return designWindowedContinuous(
      span,
      request.span ? cutoff : (lowPass.passEdge + lowPass.stopEdge) / 2,
      createHammingWindow(alpha),
    );
  }
  if (method === 'kaiser') return designKaiserContinuous(lowPass, request.wholeSamples, request.span);
  const { rate, branch } = designOptimalInterpolator(request);
  return scaleFrequencies(fitContinuous(branch, 1), rate);
}

/**
 * The filter at about twice the lower rate, where it is short enough for the Remez exchange and for `toMinimumPhase`.
 */
export function designLowRateFilter(request: PrototypeRequest): LowRateFilter {
  const { method, span, lowPass } = request;
  if (request.phase === 'intermediate') {
    const { taps, delay, rate } = designLowRateFilter(halveRequest(request));
    const second = designLowRateFilter({ ...halveRequest(request), phase: 'minimum' }).taps;
    // A draft needs only the length, so a zero-padded impulse replaces the second filter.
    if (request.isDraft)
      return { taps: Float64Array.from([...taps, ...new Float64Array(second.length - 1)]), delay, rate };
    return { taps: convolveTaps(taps, second), delay, rate };
  }
  let rate = 2;
  let taps: Float64Array;
  if (method === 'equiripple') {
    taps = designEquirippleTaps(request, 2, span && Math.max(3, 2 * Math.floor(span) + 1));
  } else if (isOptimalInterpolator(method) && !request.hasDontCareBands) {
    // At a factor above 2 these designs leave φ bands unattenuated (eq. 85). A design for 2 has none, so stretch that.
    const design = designOptimalInterpolator(request);
    rate = 2 * design.rate;
    taps = expandBranchToHalfBand(design.branch(0.5));
  } else {
    taps = sampleContinuous(designDirectContinuous(request), 2, 1).coefficients;
  }
  if (request.phase === 'linear') return { taps, delay: (taps.length - 1) / 2, rate };
  if (taps.length > MAX_MINIMUM_PHASE_TAPS) {
    throw new RangeError(
      `A phase other than 'linear' supports at most ${MAX_MINIMUM_PHASE_TAPS >> 1} taps per phase; ` +
        'use a narrower passband',
    );
  }
  if (request.isDraft) return { taps, delay: 0, rate };
  // The magnitude becomes √(|H|² + floor²). This floor raises the stopband by at most 4%, and the passband by δp / 40.
  // If there are no tolerances to meet, `toMinimumPhase` uses its default.
  const floor =
    span || method in FIXED_WINDOWS
      ? undefined
      : Math.min(lowPass.stopbandRipple / 3.5, Math.sqrt(lowPass.passbandRipple / 20));
  return { taps: toMinimumPhase(taps, floor), delay: 0, rate };
}

/** Whether the filter is designed at a low rate and stretched, rather than directly in continuous time. */
function isStretched({ method, phase, span, hasDontCareBands }: PrototypeRequest): boolean {
  return (
    method === 'equiripple' ||
    phase !== 'linear' ||
    (isOptimalInterpolator(method) && !hasDontCareBands && !(span && span < MIN_STRETCHED_SPAN))
  );
}

/**
 * For a fixed length: replaces the specification with one that the length can meet, and takes the stretch filter's
 * length out of the span. Any other request is returned as it is.
 */
export function fitToSpan(request: PrototypeRequest, stretched: boolean): PrototypeRequest {
  const { span, method } = request;
  if (!span || method in POLYNOMIAL_POINTS || (method in FIXED_WINDOWS && !stretched)) return request;
  const computeStretchSpan = (lowPass: LowPassSpec): number =>
    stretched ? Math.ceil(computeKaiserParameters(getStretchFilterSpec(scaleSpecToRate(lowPass, 2))).span) / 2 : 0;
  const computePrototypeSpan = (lowPass: LowPassSpec): number =>
    method === 'equiripple'
      ? estimateNumTaps(scaleSpecToRate(lowPass, 2)) / 2
      : computeKaiserParameters(
          isOptimalInterpolator(method) ? { ...lowPass, passbandRipple: lowPass.stopbandRipple } : lowPass,
        ).span;
  const lowPass = findAchievableSpec(request, span, (trial) => computePrototypeSpan(trial) + computeStretchSpan(trial));
  return { ...request, lowPass, span: Math.max(1, span - computeStretchSpan(lowPass)) };
}

/** Designs the filter, by any method, as a function of continuous time. */
export function designContinuous(given: PrototypeRequest): ContinuousFilter {
  const stretched = isStretched(given);
  const request = fitToSpan(given, stretched);
  if (!stretched) return designDirectContinuous(request);
  const { taps, delay, rate } = designLowRateFilter(request);
  return stretchTaps(taps, delay, rate, scaleSpecToRate(request.lowPass, rate));
}
