/**
 * Filter designers, analysis, and plans made from your own filters.
 *
 * - Frequencies are in cycles per sample unless stated, and filters are `Float64Array`s.
 * - Low-pass designs have a gain of 1, and interpolators a gain of `factor`.
 *
 * Section, figure and equation numbers, here and under src/design/, are those of "the paper": Crochiere and Rabiner,
 * "Interpolation and Decimation of Digital Signals: A Tutorial Review", Proc. IEEE 69(3), 1981.
 *
 * @packageDocumentation
 * @module polyphase-resampler/design
 */

export type { Method } from './design/conversion-spec.ts';
export { type CustomPlanOptions, type CustomStage, customPlan } from './design/custom-plan.ts';
export type { DesignOptions, FilterOptions, Quality } from './design/options.ts';
export {
  type Band,
  type EquirippleOptions,
  type EstimateOptions,
  equiripple,
  estimateTaps,
  type ShortestOptions,
  shortestEquiripple,
  twoStageFactors,
} from './design/public/equiripple.ts';
export {
  holdInterpolator,
  type InterpolatorOptions,
  lagrangeInterpolator,
  leastSquaresInterpolator,
  linearInterpolator,
  minimaxInterpolator,
} from './design/public/interpolators.ts';
export {
  goodmanCarey,
  type HalfBandOptions,
  halfBand,
  kaiserLowPass,
  type LowPassOptions,
  minimumPhase,
  type StretchOptions,
  stretchPrototype,
  type WindowedOptions,
  windowedLowPass,
} from './design/public/low-pass.ts';
export {
  branchResponses,
  type FrequencyRange,
  type FrequencyResponse,
  frequencyResponse,
  type MeasureOptions,
  measureFilter,
  planImpulseResponse,
  planResponse,
  polyphaseBranches,
  stagePrototype,
} from './design/public/responses.ts';
export { design } from './design/resolve-plan.ts';
export { transposePlan } from './design/transpose.ts';
export type { Achieved, Plan, Stage } from './plan/plan.ts';
