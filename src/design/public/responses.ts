// The public analysis functions: frequency and impulse responses of filters, of their branches, and of whole plans.

import { checkInteger, checkKeys, checkNumber, withDefault } from '../../common/checks.ts';
import { Fft } from '../../common/fft.ts';
import { gcd, roundUpToPowerOfTwo } from '../../common/ratio.ts';
import { checkPlan, checkStage } from '../../plan/check-plan.ts';
import type { Achieved, Plan, Stage } from '../../plan/plan.ts';
import { MAX_BRANCHES, measureFilters } from '../analysis/measure.ts';
import { samplePrototype } from '../analysis/stage-spectrum.ts';
import { type CustomPlanOptions, createUnmeasuredCustomPlan } from '../custom-plan.ts';
import { tabulateFunction } from '../numerics.ts';
import { checkFilter } from './arguments.ts';

/**
 * Evenly spaced frequencies, both ends included.
 *
 * @group Analysis
 */
export interface FrequencyRange {
  /** The first frequency: in cycles per sample for a filter, and in hertz for a plan. Default 0. */
  readonly from?: number;
  /** The last frequency. Default: the Nyquist frequency, of the higher rate for a plan. */
  readonly to?: number;
  /** How many frequencies: 1 to 2²⁰. Default 1024. */
  readonly points?: number;
}

/**
 * A response, with one value in each array for each frequency.
 *
 * @group Analysis
 */
export interface FrequencyResponse {
  /** In cycles per sample for a filter, and in hertz for a plan. */
  readonly frequencies: Float64Array;
  /** As a ratio, not in dB. */
  readonly magnitude: Float64Array;
  /** Radians, from −π to π. */
  readonly phase: Float64Array;
  /** Samples for a filter, seconds for a plan. It means nothing at a null. */
  readonly groupDelay: Float64Array;
}

/** One filter of a series: taps at sample rate `rate`, with time zero at tap `delay`, to be scaled by `gain`. */
interface Section {
  readonly taps: Float64Array;
  readonly rate: number;
  readonly delay: number;
  readonly gain: number;
}

function createFrequencyGrid(range: FrequencyRange, top: number): Float64Array {
  checkKeys('range', range, ['from', 'to', 'points']);
  const from = checkNumber('from', withDefault(range.from, 0), 0, 1e9);
  const to = checkNumber('to', withDefault(range.to, Math.max(from, top)), from, 1e9);
  const points = checkInteger('points', withDefault(range.points, 1024), 1, 2 ** 20);
  return tabulateFunction(points, (i) => from + ((to - from) * i) / (points - 1 || 1));
}

/**
 * The response of filters in series. Horner's rule gives each one's H = Σ h(n)·z⁻ⁿ (eq. 66) and S = Σ (n −
 * delay)·h(n)·z⁻ⁿ. Its group delay (eq. 70) is the real part of S / H.
 */
function computeResponse(sections: readonly Section[], frequencies: Float64Array): FrequencyResponse {
  const magnitude = frequencies.map(() => 1);
  const phase = new Float64Array(frequencies.length);
  const groupDelay = new Float64Array(frequencies.length);
  for (const { taps, rate, delay, gain } of sections) {
    for (let i = 0; i < frequencies.length; i++) {
      const angle = (2 * Math.PI * frequencies[i]) / rate;
      const x = Math.cos(angle);
      const y = -Math.sin(angle);
      let re = 0;
      let im = 0;
      let slopeRe = 0;
      let slopeIm = 0;
      for (let n = taps.length - 1; n >= 0; n--) {
        const nextSlope = slopeRe * x - slopeIm * y + (n - delay) * taps[n];
        slopeIm = slopeIm * x + slopeRe * y;
        slopeRe = nextSlope;
        const next = re * x - im * y + taps[n];
        im = im * x + re * y;
        re = next;
      }
      const turned = phase[i] + Math.atan2(im, re) + angle * delay;
      magnitude[i] *= Math.hypot(re, im) * gain;
      phase[i] = turned - 2 * Math.PI * Math.round(turned / (2 * Math.PI));
      groupDelay[i] += (slopeRe * re + slopeIm * im) / (re * re + im * im || 1) / rate;
    }
  }
  return { frequencies, magnitude, phase, groupDelay };
}

/**
 * A filter's response, by default from 0 to 0.5 cycles per sample. Time zero is its first tap.
 *
 * @example
 * ```js
 * import { frequencyResponse } from 'polyphase-resampler/design';
 *
 * const { magnitude } = frequencyResponse(Float64Array.of(0.5, 0.5), { points: 3 }); // At 0, 0.25 and 0.5.
 * console.log(magnitude[1].toFixed(3)); // 0.707
 * ```
 * @group Analysis
 */
export function frequencyResponse(filter: Float64Array, range: FrequencyRange = {}): FrequencyResponse {
  return computeResponse([{ taps: checkFilter(filter), rate: 1, delay: 0, gain: 1 }], createFrequencyGrid(range, 0.5));
}

/**
 * Eq. 71: branch ρ is every `factor`-th tap from tap ρ on.
 *
 * @group Analysis
 */
export function polyphaseBranches(filter: Float64Array, factor: number): Float64Array[] {
  const h = checkFilter(filter);
  checkInteger('factor', factor, 1, MAX_BRANCHES);
  return Array.from({ length: factor }, (_, phase) =>
    tabulateFunction(Math.ceil(h.length / factor), (n) => h[n * factor + phase] ?? 0),
  );
}

/**
 * Each branch's response, at the lower rate. Ideal branches are flat, and differ in delay by 1 / factor (eq. 83).
 *
 * `factor` times `points` may be at most 2²².
 *
 * @group Analysis
 */
export function branchResponses(filter: Float64Array, factor: number, range: FrequencyRange = {}): FrequencyResponse[] {
  const frequencies = createFrequencyGrid(range, 0.5);
  const branches = polyphaseBranches(filter, factor);
  checkInteger('factor × points', factor * frequencies.length, 1, 2 ** 22);
  return branches.map((taps) => computeResponse([{ taps, rate: 1, delay: 0, gain: 1 }], frequencies));
}

/**
 * A stage's filter and its number of branches at the stage's lower rate. An interpolated stage's curve is sampled.
 *
 * @group Analysis
 */
export function stagePrototype(stage: Stage): {
  /** The impulse response. */
  filter: Float64Array;
  /** Its taps in each sample of the stage's lower rate. */
  factor: number;
} {
  const checked = checkStage('stage', stage);
  const { up, coefficients } = samplePrototype(checked, checked.down / checked.up);
  const factor = Math.round(up * Math.max(1, checked.down / checked.up));
  return { filter: coefficients.map((tap) => (tap * factor) / up), factor };
}

/**
 * The options of `measureFilter`.
 *
 * @group Analysis
 */
export interface MeasureOptions extends Pick<CustomPlanOptions, 'quality' | 'aliasing'> {
  /** The paper's L: the filter is for a ratio of `up / down`. Default 1. */
  readonly up?: number;
  /** The paper's M. Default 1. */
  readonly down?: number;
}

/**
 * The ripple, passband and worst alias of a filter with a gain of `up`, when it converts by `up / down`.
 *
 * These are the fields of a plan's `achieved`, for the filter alone and before rounding.
 *
 * @group Analysis
 */
export function measureFilter(filter: Float64Array, options: MeasureOptions): Achieved {
  checkKeys('options', options, ['up', 'down', 'quality', 'aliasing']);
  const { up = 1, down = 1, quality, aliasing } = options;
  if (gcd(checkInteger('up', up, 1, MAX_BRANCHES), checkInteger('down', down, 1, MAX_BRANCHES)) > 1) {
    throw new RangeError(`up and down must be in lowest terms; got ${up} and ${down}`);
  }
  const stages = [{ up, down, coefficients: checkFilter(filter) }];
  return measureFilters(createUnmeasuredCustomPlan({ inputRate: down, outputRate: up, stages, quality, aliasing }));
}

function createSections(plan: Plan): Section[] {
  return plan.stages.map((stage) => {
    const { up, coefficients, delay } = samplePrototype(stage, stage.down / stage.up);
    return { taps: coefficients, rate: up * stage.inputRate, delay, gain: 1 / up };
  });
}

/**
 * The response of a plan's stages together, at speed 1, in hertz: by default up to half the higher rate. Past the lower
 * Nyquist frequency it is the gain of an alias or image. Delay is that of the aligned output: 0 for linear phase.
 *
 * @example
 * ```js
 * import { design, planResponse } from 'polyphase-resampler/design';
 *
 * const plan = design({ inputRate: 48000, outputRate: 16000 });
 * const { magnitude } = planResponse(plan, { from: 1000, to: 9000, points: 2 });
 * console.log(20 * Math.log10(magnitude[1]) < -125); // true
 * ```
 * @group Analysis
 */
export function planResponse(plan: Plan, range: FrequencyRange = {}): FrequencyResponse {
  const checked = checkPlan(plan);
  return computeResponse(
    createSections(checked),
    createFrequencyGrid(range, Math.max(checked.inputRate, checked.outputRate) / 2),
  );
}

/**
 * The impulse response of a plan's stages together, against seconds. Its area is one sample of the lower rate.
 *
 * @group Analysis
 */
export function planImpulseResponse(plan: Plan): {
  /** Seconds from the impulse. */
  times: Float64Array;
  /** The response at each of those times. */
  values: Float64Array;
} {
  const checked = checkPlan(plan);
  const sections = createSections(checked);
  const lower = Math.min(checked.inputRate, checked.outputRate);
  if (sections.length < 2) {
    const { taps, rate, delay, gain } = sections[0] ?? { taps: Float64Array.of(1), rate: lower, delay: 0, gain: 1 };
    return { times: taps.map((_, n) => (n - delay) / rate), values: taps.map((tap) => (tap * gain * rate) / lower) };
  }
  // Stages at different rates share no time grid, so take the inverse FFT of their joint response. Use the highest of
  // their rates, but no more than 8 samples for each at the lower rate (for a baseband), which draws a smooth plot.
  const rate = Math.min(Math.max(...sections.map((section) => section.rate)), 8 * lower * (checked.band + 1));
  const before = Math.ceil(rate * sections.reduce((sum, section) => sum + section.delay / section.rate, 0));
  const length = Math.ceil(rate * sections.reduce((sum, section) => sum + section.taps.length / section.rate, 0));
  const size = roundUpToPowerOfTwo(length + 2);
  const { magnitude, phase } = computeResponse(
    sections,
    tabulateFunction(size / 2, (k) => (k * rate) / size),
  );
  const re = tabulateFunction(size, (k) => (k < size / 2 ? (k ? 2 : 1) * magnitude[k] * Math.cos(phase[k]) : 0));
  const im = tabulateFunction(size, (k) => (k < size / 2 ? 2 * magnitude[k] * Math.sin(phase[k]) : 0));
  new Fft(size).transform(im, re);
  return {
    times: tabulateFunction(length, (n) => (n - before) / rate),
    values: tabulateFunction(length, (n) => (re[(n - before) & (size - 1)] * rate) / lower / size),
  };
}
