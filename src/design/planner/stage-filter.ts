// Turns one stage of a cascade and its low-pass specification into a filter: picks the design method and the structure,
// and lays the taps out as the engine needs them. `estimateOutline` only estimates the length; `designStage` does the
// design.

import type { StageOutline } from '../../plan/outline.ts';
import type { StageFilter, Structure } from '../../plan/plan.ts';
import { computeMaxDeviation } from '../analysis/amplitude.ts';
import { type CascadeStage, type ConversionSpec, isPrecise } from '../conversion-spec.ts';
import { type ContinuousFilter, sampleContinuous, scaleFrequencies } from '../filters/continuous.ts';
import { createMultibandBands, estimateNumTaps, findShortestFilter } from '../filters/equiripple.ts';
import { createGoodmanCareyHalfBand, createMovingAverage, GOODMAN_CAREY_HALF_BANDS } from '../filters/goodman-carey.ts';
import { estimatePairs, findShortestHalfBand } from '../filters/half-band.ts';
import { type LowPassSpec, scaleSpecToRate, tabulateFunction } from '../numerics.ts';
import {
  designContinuous,
  designEquirippleTaps,
  designLowRateFilter,
  estimateSpan,
  fitToSpan,
  type PrototypeRequest,
} from './prototype.ts';
import {
  computeCurve,
  createCentredFilter,
  type DesignedFilter,
  getDefaultStructure,
  getHalfBandSpec,
  getTapsPerSample,
  needsEqualBranchSums,
  sampleStageFilter,
} from './sampling.ts';

/**
 * The longest filters that are designed by the Remez exchange, whose time grows with the square of the length; longer
 * ones get a Kaiser window. The higher limit applies when the options ask for `'equiripple'` or for the fewest
 * multiplications or bytes. Both are empirical.
 */
const DEFAULT_REMEZ_TAP_LIMIT = 400;
const EXTENDED_REMEZ_TAP_LIMIT = 1100;

/** Past this passband edge (the limit is 0.25) a half-band filter is long, so `'auto'` uses a window. Empirical. */
const WIDEST_REMEZ_HALF_BAND = 0.245;

/**
 * An FFT stage transforms all L branches and keeps one output in M. If both exceed this, nearly all the work is wasted.
 */
const MAX_FFT_TERM = 8;

/**
 * L for a stage that only interpolates, M for one that only decimates, and 0 for a fractional or interpolated stage.
 */
function getIntegerFactor({ up, down, interpolated }: CascadeStage): number {
  return Math.min(up, down) === 1 && !interpolated ? up * down : 0;
}

/**
 * Resolves a stage's design method. `'auto'` means equiripple, the shortest, except where a Kaiser window is better.
 */
function createPrototypeRequest(spec: ConversionSpec, stage: CascadeStage, lowPass: LowPassSpec): PrototypeRequest {
  const { preset, aliasing, speedRange, band, optimize } = spec;
  const usesExtendedLimit = spec.method === 'equiripple' || optimize !== 'speed';
  const length = estimateNumTaps(scaleSpecToRate(lowPass, stage.sharp ? 2 : getIntegerFactor(stage) || 1));
  const isWithinTapLimit = length < (usesExtendedLimit ? EXTENDED_REMEZ_TAP_LIMIT : DEFAULT_REMEZ_TAP_LIMIT);
  // A precise, variable-speed plan has no margin for an equiripple stopband, whose images are all at the limit.
  const isSpeedSensitive = speedRange && (stage.interpolated || isPrecise(spec.quality));
  let method = spec.method === 'auto' ? 'equiripple' : spec.method;
  if (!stage.sharp) {
    if (method === 'equiripple' && !(isWithinTapLimit && getIntegerFactor(stage))) method = 'kaiser';
  } else if (
    spec.method === 'auto' &&
    (isSpeedSensitive || spec.tapsPerPhase || !(isWithinTapLimit || (preset && !band)))
  ) {
    // A changing speed moves a tone along an interpolated stage's passband, where an equiripple filter's ripple would
    // modulate it. A fixed-length or long filter also uses a window, except for a preset, whose prototype the build
    // stores.
    method = 'kaiser';
  }
  return {
    method,
    lowPass,
    preset,
    // A band's low-pass filter is designed at half the lower rate, where it spans half as many samples.
    span: spec.tapsPerPhase && spec.tapsPerPhase / (band ? 2 : 1),
    phase: stage.sharp ? spec.phase : 'linear',
    isDraft: spec.isDraft,
    hasDontCareBands:
      stage.sharp && aliasing === 'transition' && !speedRange && !band && (stage.up === 1 || stage.up > stage.down),
  };
}

/**
 * Whether a sharp stage needs stopbands only where the passband's aliases or images lie (eq. 85). That saves taps when
 * the passband is narrow, and the filter is then short.
 */
function usesDontCareBands(stage: CascadeStage, { hasDontCareBands, span, lowPass }: PrototypeRequest): boolean {
  const factor = getIntegerFactor(stage);
  return (
    hasDontCareBands &&
    !span &&
    !lowPass.exactDc &&
    factor > 2 &&
    estimateNumTaps(scaleSpecToRate(lowPass, factor)) < DEFAULT_REMEZ_TAP_LIMIT
  );
}

/**
 * Whether the Remez exchange designs the stage's taps themselves, at L times the input rate. The alternative is a
 * prototype at twice the lower rate, stretched to the stage's ratio: quicker to design, but a little longer.
 */
function isDesignedAtFullRate(spec: ConversionSpec, stage: CascadeStage, request: PrototypeRequest): boolean {
  const rate = Math.max(stage.up, stage.down);
  if (request.method !== 'equiripple' || stage.interpolated || spec.band) return false;
  if (!stage.sharp) return true;
  if (request.phase !== 'linear') return false;
  if (usesDontCareBands(stage, request)) return true;
  // A fixed length is designed at the full rate if the ratio is small, or if it is too short to include the stretch
  // filter.
  // The limits of 8 and 6 are empirical.
  if (request.span) return request.span * rate <= 2 * EXTENDED_REMEZ_TAP_LIMIT && (rate <= 8 || request.span < 6);
  // Decimators only: an interpolator leaves L − 1 images, whose powers would add up in a stopband of even height.
  return (
    stage.up === 1 &&
    spec.optimize !== 'speed' &&
    estimateNumTaps(scaleSpecToRate(request.lowPass, rate)) < EXTENDED_REMEZ_TAP_LIMIT
  );
}

/** How the engine is to compute a stage, given the `structure` option. */
function selectStructure(spec: ConversionSpec, stage: CascadeStage, requested: ConversionSpec['structure']): Structure {
  if (stage.interpolated) return 'interpolated';
  if (
    requested === 'polyphase' ||
    (requested === 'fft' && stage.sharp && Math.min(stage.up, stage.down) <= MAX_FFT_TERM)
  )
    return requested;
  const canBeSymmetric = getIntegerFactor(stage) > 0 && !(stage.sharp && spec.phase !== 'linear');
  if (canBeSymmetric && requested === 'symmetric') return requested;
  if (stage.halfBand) return getDefaultStructure(stage, isPrecise(spec.quality));
  return canBeSymmetric && spec.optimize !== 'speed' ? 'symmetric' : 'polyphase';
}

/**
 * About how many zeros a multiband filter needs in each narrow stopband, which is also its length in samples of the
 * lower rate. A stopband reaches w = 1 − stopEdge to each side of its centre, and each zero multiplies the gain at its
 * edge by about w, so log δs / log w are needed. The 1.05, and the rounding of small counts, are empirical.
 */
function estimateNulls({ stopEdge, stopbandRipple }: LowPassSpec): number {
  const nulls = (1.05 * Math.log(stopbandRipple)) / Math.log(1 - stopEdge);
  return nulls < 3 ? Math.ceil(nulls) - 0.2 : nulls;
}

/** Returns a stage with an estimated length and no coefficients, which is enough to compute its costs. */
export function estimateOutline(
  spec: ConversionSpec,
  stage: CascadeStage,
  lowPass: LowPassSpec,
  requested: ConversionSpec['structure'],
): StageOutline {
  const { up, down } = stage;
  const request = createPrototypeRequest(spec, stage, lowPass);
  const fullRate = isDesignedAtFullRate(spec, stage, request) || getIntegerFactor(stage) === 2;
  let span = estimateSpan(request, !fullRate) * (spec.band ? 2 : 1);
  if (stage.halfBand)
    span = 2 * estimatePairs(getHalfBandSpec(lowPass).passEdge, getHalfBandSpec(lowPass).stopbandRipple) - 1;
  else if (isDesignedAtFullRate(spec, stage, request) && !stage.sharp) span = Math.min(span, estimateNulls(lowPass));
  const curve = stage.interpolated ? computeCurve(spec, stage, lowPass) : undefined;
  const half = Math.ceil((span * (curve?.density ?? getTapsPerSample(spec, stage))) / 2);
  const halfLength = stage.halfBand ? half | 1 : half;
  // Roughly, a minimum-phase filter's delay is at most 5 samples, however long the filter is (empirical).
  const delayFactor = request.phase === 'minimum' ? Math.min(1, 10 / span) : request.phase === 'intermediate' ? 0.5 : 1;
  const delay = Math.ceil(delayFactor * halfLength);
  // A curve has four coefficients for each of its 2 × halfLength pieces.
  const length = curve ? 8 * halfLength : 2 * halfLength + 1;
  return {
    up,
    down,
    structure: selectStructure(spec, stage, requested),
    delay,
    block: 1,
    precise: isPrecise(spec.quality),
    curve,
    coefficients: { length },
  };
}

/** The first filter of Table I whose computed response meets the specification. This replaces the chart in Fig. 41. */
function findGoodmanCareyFilter(stage: CascadeStage, lowPass: LowPassSpec): DesignedFilter | undefined {
  const factor = getIntegerFactor(stage);
  const choices = stage.halfBand
    ? GOODMAN_CAREY_HALF_BANDS.map((name) => [name, createGoodmanCareyHalfBand(name)] as const)
    : factor % 2 && !stage.sharp
      ? [['F1', createMovingAverage(factor)] as const]
      : [];
  const bands = createMultibandBands(scaleSpecToRate(lowPass, factor), factor);
  const chosen = choices.find(([, h]) =>
    bands.every(({ from, to, gain, weight }) => computeMaxDeviation(h, from, to, gain) * weight(from) <= 1),
  );
  return chosen && createCentredFilter(chosen[0], chosen[1], stage.up);
}

function designHalfBandFilter(spec: ConversionSpec, stage: CascadeStage, lowPass: LowPassSpec): DesignedFilter {
  const { passEdge, stopbandRipple } = getHalfBandSpec(lowPass);
  const kaiser = spec.method === 'kaiser' || (spec.method !== 'equiripple' && passEdge > WIDEST_REMEZ_HALF_BAND);
  const taps = findShortestHalfBand(passEdge, stopbandRipple, kaiser ? 'kaiser' : 'equiripple');
  if (taps) return createCentredFilter('half-band', taps, stage.up);
  throw new RangeError("quality.passband is too wide for a half-band stage; reduce it, or use stages 'single'");
}

/** The shortest equiripple filter for a relaxed stage, with stopbands only where aliases or images fall (eq. 85). */
function designMultibandFilter(
  spec: ConversionSpec,
  stage: CascadeStage,
  lowPass: LowPassSpec,
): DesignedFilter | undefined {
  const factor = getIntegerFactor(stage);
  // An interpolator leaves L − 1 images, whose powers add, so δs is divided by √(L − 1). When optimising speed, a
  // decimator gets the same margin: the taps cost little, and its transpose then meets the quality too.
  const images = stage.up > 1 || spec.optimize === 'speed' ? factor - 1 : 1;
  // A sharp stage's δs allows for two aliases of a tone, and this structure leaves one, or the images counted here.
  const stopbandRipple = lowPass.stopbandRipple * Math.sqrt((stage.sharp ? 2 : 1) / images);
  const own = scaleSpecToRate({ ...lowPass, stopbandRipple }, factor);
  const guess = Math.min(
    estimateNumTaps(own),
    factor * estimateNulls({ ...lowPass, stopbandRipple: own.stopbandRipple }),
  );
  const taps = findShortestFilter(createMultibandBands(own, factor), 1, guess, true);
  return taps && createCentredFilter(factor > 2 ? 'multiband' : 'equiripple', taps, stage.up);
}

/**
 * The band-pass filter for band k (section II-D): a low-pass filter narrowed to half the band's width, then multiplied
 * by 2 cos ωn to move it to the band's centre, ω = π(k + ½) / M.
 */
function designBandPassFilter(
  filter: ContinuousFilter,
  { up, down }: CascadeStage,
  band: number,
): Omit<DesignedFilter, 'method'> {
  const { coefficients, delay } = sampleContinuous(scaleFrequencies(filter, 0.5), up * down, up);
  const omega = (Math.PI * (band + 0.5)) / (up * down);
  return { coefficients: coefficients.map((tap, k) => 2 * tap * Math.cos(omega * (k - delay))), delay };
}

/**
 * Designs a stage's filter. Tabled, half-band and full-rate equiripple filters come out as taps. Any other is designed
 * in continuous time, then sampled at the stage's rate or, for an interpolated stage, cut into cubics.
 */
function designFilter(spec: ConversionSpec, stage: CascadeStage, lowPass: LowPassSpec): DesignedFilter {
  const tabled = spec.stages === 'goodman-carey' && getIntegerFactor(stage) && findGoodmanCareyFilter(stage, lowPass);
  if (tabled) return tabled;
  if (stage.halfBand) return designHalfBandFilter(spec, stage, lowPass);

  const request = createPrototypeRequest(spec, stage, lowPass);
  const rate = getTapsPerSample(spec, stage);
  let { method } = request;
  if (isDesignedAtFullRate(spec, stage, request)) {
    const length = request.span && Math.max(3, (request.span * rate - 1) | 1);
    const found = (!stage.sharp || usesDontCareBands(stage, request)) && designMultibandFilter(spec, stage, lowPass);
    if (found) return found;
    if (stage.sharp)
      return createCentredFilter(method, designEquirippleTaps(fitToSpan(request, false), rate, length), stage.up);
    method = 'kaiser';
  } else if (getIntegerFactor(stage) === 2 && !spec.band && method === 'equiripple') {
    // At a factor of 2, the prototype at twice the lower rate is already the stage's filter.
    const { taps, delay } = designLowRateFilter(fitToSpan(request, false));
    return { ...createCentredFilter(method, taps, stage.up), delay };
  }
  if (method === 'hold' && !stage.interpolated) {
    return { method, coefficients: tabulateFunction(stage.up, () => 1), delay: stage.up >> 1 };
  }

  const filter = designContinuous({ ...request, method, wholeSamples: needsEqualBranchSums(spec, stage, lowPass) });
  if (spec.band) return { method, ...designBandPassFilter(filter, stage, spec.band) };
  const shouldTrim = method === 'equiripple' && !request.span && request.phase === 'linear';
  return sampleStageFilter(spec, stage, lowPass, method, filter, shouldTrim);
}

export function designStage(spec: ConversionSpec, stage: CascadeStage, lowPass: LowPassSpec): StageFilter {
  return {
    up: stage.up,
    down: stage.down,
    structure: selectStructure(spec, stage, spec.structure),
    block: 1,
    precise: isPrecise(spec.quality),
    ...designFilter(spec, stage, lowPass),
  };
}
