// The planner: from checked options to a measured plan. Start at `searchForPlan`, at the bottom.
//
// 1. List the cascades that the options allow (cascades.ts).
// 2. Rank them by costs from estimated filter lengths, without designing anything (`selectCandidateCascades`).
// 3. Design the best one's filters (stage-specs.ts, stage-filter.ts) and choose its block lengths (block-size.ts).
// 4. Measure the stages together (analysis/measure.ts). If they miss the quality, tighten them and design again.
//
// The thresholds and margins in this file are empirical.

import { MAX_TABLE_BYTES } from '../../common/checks.ts';
import { completePlan } from '../../plan/complete-plan.ts';
import { sumCosts } from '../../plan/costs.ts';
import { isFftWithoutHop, toPolyphaseStage } from '../../plan/fft-without-hop.ts';
import type { StageOutline } from '../../plan/outline.ts';
import type { Achieved, Costs, Plan, StageFilter } from '../../plan/plan.ts';
import { computeMaxDeviation } from '../analysis/amplitude.ts';
import { MAX_BRANCH_TAPS, measureFilters } from '../analysis/measure.ts';
import { addRoundingErrors, computeAttenuationBeforeRounding } from '../analysis/rounding.ts';
import type { UnmeasuredPlan } from '../analysis/worst-case-speeds.ts';
import { type Cascade, type ConversionSpec, getFlatPreset, mustMeetQuality } from '../conversion-spec.ts';
import { getDesignAttenuation, getRequiredAttenuation, PRESETS } from '../presets.ts';
import { chooseBlocks, computeCostsPerStage, PREFERRED_MAX_TABLE_BYTES } from './block-size.ts';
import { listCascades } from './cascades.ts';
import { normalizeDcGain } from './dc-gain.ts';
import { chooseFftHop } from './fast-convolution.ts';
import { estimateKaiserSpan } from './prototype.ts';
import { designStage, estimateOutline } from './stage-filter.ts';
import { getRelaxedStageSpec, getSharpStageSpec, type Margins, NO_MARGINS } from './stage-specs.ts';

/** The cost that each value of `optimize` minimises. */
const COST_KEYS = { speed: 'cyclesPerSecond', multiplies: 'multipliesPerSecond', storage: 'tableBytes' } as const;
/** The preferred maximum of coefficients in one stage. Longer filters are slow to measure. */
const PREFERRED_MAX_COEFFICIENTS = 80_000;
/** The fixed cost of measuring one branch, as an equivalent number of coefficients. */
const BRANCH_OVERHEAD = 16;
/** The preferred maximum latency of a minimum-phase plan, in samples of the lower rate. */
const MINIMUM_PHASE_LATENCY = 8;
/**
 * Estimates can rank close cascades wrongly. So for any goal but speed, up to this number are designed in full, from
 * those whose estimate is within `SHORTLIST_COST_RATIO` of the best.
 */
const MAX_SHORTLIST_LENGTH = 6;
const SHORTLIST_COST_RATIO = 1.3;
/** The maximum number of times that a cascade is designed and measured. */
const MAX_ROUNDS = 6;
/** A design whose attenuation shortfall exceeds this fails without another round. */
const MAX_SHORTFALL_DB = 40;
/** The preferred maximum by which filters are tightened to allow for rounding noise. */
const MAX_ROUNDING_MARGIN_DB = 6;
/** A relaxed filter shorter than this has its real ripple measured; a longer one is assumed to use its whole share. */
const MAX_RIPPLE_CHECK_TAPS = 2000;
/** The fraction of the latency limit that an estimate may use, since the designed filters can be longer. */
const ESTIMATE_SHARE = 0.95;

/**
 * From this filter length, in samples of the lower rate, a full search with a minimum-phase transform takes nearly 1 s.
 */
const SLOW_TRANSFORM_SPAN = 500;

/** The fraction of `maxLatency` that `structure: 'fft'` may use. The remainder is for the other stages' blocks. */
const FFT_SHARE = 0.95;

interface Candidate extends Costs {
  readonly cascade: Cascade;
  readonly outlines: StageOutline[];
}

/** A cascade's costs, from estimates of its filters' lengths. */
function estimateCandidate(spec: ConversionSpec, cascade: Cascade, structure: ConversionSpec['structure']): Candidate {
  const bare = cascade.map((stage) => {
    const lowPass = stage.sharp
      ? getSharpStageSpec(spec, NO_MARGINS, 0)
      : getRelaxedStageSpec(spec, cascade, stage, NO_MARGINS);
    return estimateOutline(spec, stage, lowPass, structure);
  });
  const outlines = finalizeStages(bare, spec, ESTIMATE_SHARE);
  return { cascade, outlines, ...sumCosts(computeCostsPerStage(outlines, spec)) };
}

/** The items that pass a test, or all of them if none does. */
function filterOrKeepAll<T>(items: T[], passes: (item: T) => boolean): T[] {
  const kept = items.filter(passes);
  return kept.length > 0 ? kept : items;
}

/** Returns the plan's target maximum latency, in seconds. */
function getLatencyLimit({ preset, phase, inputRate, outputRate, tapsPerPhase, maxLatency }: ConversionSpec): number {
  if (maxLatency !== undefined) return maxLatency;
  if (tapsPerPhase) return Infinity;
  const samples = phase === 'minimum' ? MINIMUM_PHASE_LATENCY : preset ? PRESETS[preset].latency : Infinity;
  return samples / Math.min(inputRate, outputRate);
}

/**
 * The stages with the blocks, or the FFT, that are fastest within `share` of the latency limit.
 * `structure: 'polyphase'` gets no long blocks.
 */
function chooseBlocksAndHop<T extends StageOutline>(stages: readonly T[], spec: ConversionSpec, share: number): T[] {
  const limit = share * getLatencyLimit(spec);
  const blockLimit = spec.optimize === 'speed' && spec.structure !== 'polyphase' ? limit : 0;
  if (spec.maxLatency === undefined) return chooseFftHop(chooseBlocks(stages, spec, blockLimit), spec);
  if (spec.structure !== 'fft') return chooseFftHop(chooseBlocks(stages, spec, blockLimit), spec, limit);
  // With `structure: 'fft'`, the hop is chosen before the blocks, so it has priority on the latency budget.
  return chooseBlocks(chooseFftHop([...stages], spec, FFT_SHARE * limit), spec, blockLimit);
}

/** Returns the stages as they will run. An FFT stage with no suitable hop becomes a polyphase stage. */
export function finalizeStages<T extends StageOutline>(stages: readonly T[], spec: ConversionSpec, share: number): T[] {
  return chooseBlocksAndHop(stages, spec, share).map((stage) =>
    isFftWithoutHop(stage) ? toPolyphaseStage(stage) : stage,
  );
}

/**
 * Returns the cascades to design, best first. All are costed with `structure: 'auto'`, so the `structure` option
 * changes the choice only where it must: `'symmetric'` and `'fft'` prefer a sharp stage with an integer ratio.
 */
function selectCandidateCascades(
  spec: ConversionSpec,
  cascades: Cascade[],
  goal: keyof Costs = COST_KEYS[spec.optimize],
): Cascade[] {
  if (spec.structure === 'symmetric' || spec.structure === 'fft') {
    cascades = filterOrKeepAll(cascades, (cascade) =>
      cascade.every(({ sharp, up, down }) => !sharp || Math.min(up, down) === 1),
    );
  }
  if (spec.stages === 'half-band' || spec.stages === 'goodman-carey') {
    // Eq. 127: halve the rate as often as possible while leaving the sharp stage a factor from 2 to under 4.
    const countHalvings = (cascade: Cascade): number =>
      cascade.filter((stage) => !stage.sharp && stage.rateAfter >= 2).length;
    const getSharpStageRate = (cascade: Cascade): number =>
      Math.max(...cascade.map((stage) => (stage.sharp ? stage.rateBefore : 0)));
    cascades = filterOrKeepAll(
      cascades,
      (cascade) => getSharpStageRate(cascade) < 4 && (getSharpStageRate(cascade) >= 2 || countHalvings(cascade) === 0),
    );
  }
  let candidates = cascades.map((cascade) => estimateCandidate(spec, cascade, 'auto'));
  candidates = filterOrKeepAll(candidates, ({ tableBytes }) => tableBytes <= PREFERRED_MAX_TABLE_BYTES);
  candidates = filterOrKeepAll(candidates, ({ tableBytes }) => tableBytes <= MAX_TABLE_BYTES / 2);
  // Each stage adds rounding noise, which the filters must compensate with more attenuation.
  const { attenuation } = spec.quality;
  candidates = filterOrKeepAll(
    candidates,
    ({ outlines }) =>
      computeAttenuationBeforeRounding({ ...spec, stages: outlines }, attenuation) <=
      getDesignAttenuation(attenuation) + MAX_ROUNDING_MARGIN_DB,
  );
  candidates = filterOrKeepAll(candidates, ({ latency }) => latency <= ESTIMATE_SHARE * getLatencyLimit(spec));
  candidates = filterOrKeepAll(candidates, ({ outlines }) =>
    outlines.every(
      ({ up, coefficients, curve }) =>
        coefficients.length + (curve ? 0 : BRANCH_OVERHEAD * up) <= PREFERRED_MAX_COEFFICIENTS,
    ),
  );
  return candidates
    .sort((a, b) => a[goal] - b[goal])
    .filter((candidate, _, [best]) => candidate[goal] <= SHORTLIST_COST_RATIO * best[goal])
    .slice(0, goal === 'cyclesPerSecond' ? 1 : MAX_SHORTLIST_LENGTH)
    .map(({ cascade }) => cascade);
}

/**
 * The error for a cascade that is too large to design, or undefined. It uses estimates, so nothing large is allocated.
 */
function getSizeError(spec: ConversionSpec, cascade: Cascade): RangeError | undefined {
  const { tableBytes, outlines } = estimateCandidate(spec, cascade, spec.structure);
  const branch = Math.max(...outlines.map(({ coefficients, up, curve }) => (curve ? 0 : coefficients.length / up)));
  if (tableBytes <= MAX_TABLE_BYTES && branch <= MAX_BRANCH_TAPS) return undefined;
  const needs =
    tableBytes > MAX_TABLE_BYTES
      ? `about ${Math.ceil(tableBytes / 2 ** 20)} MB of tables, and the limit is 64 MB`
      : `about ${Math.round(branch)} taps for one output, and the limit is ${MAX_BRANCH_TAPS}`;
  return new RangeError(
    `This design needs ${needs}; leave out stages, structure and tapsPerPhase, or narrow quality.passband`,
  );
}

/**
 * Designs each stage's filter. The relaxed stages are first, so that the sharp stage gets the remaining ripple budget.
 */
function designStages(spec: ConversionSpec, cascade: Cascade, margins: Margins): StageFilter[] {
  let relaxedRipple = 0;
  const relaxedFilters = cascade.map((stage) => {
    if (stage.sharp) return undefined;
    const lowPass = getRelaxedStageSpec(spec, cascade, stage, margins);
    const filter = designStage(spec, stage, lowPass);
    const { up, down, coefficients } = filter;
    const cheapToMeasure =
      !filter.curve && coefficients.length < MAX_RIPPLE_CHECK_TAPS && coefficients.length % 2 === 1;
    const own = cheapToMeasure
      ? computeMaxDeviation(coefficients, 0, lowPass.passEdge / Math.max(up, down), up) / up
      : lowPass.passbandRipple;
    relaxedRipple += Math.min(own, lowPass.passbandRipple);
    return filter;
  });
  return cascade.map(
    (stage, i) => relaxedFilters[i] ?? designStage(spec, stage, getSharpStageSpec(spec, margins, relaxedRipple)),
  );
}

/** Designs a cascade's filters and block lengths, without measuring them. */
function designCascade(spec: ConversionSpec, cascade: Cascade, margins: Margins): UnmeasuredPlan {
  const stages = designStages(spec, cascade, margins);
  return {
    ...spec,
    stages: finalizeStages(getFlatPreset(spec) ? normalizeDcGain(stages) : stages, spec, 1),
  };
}

/** A plan's deviation over its flat band, as a multiple of what its preset allows; 0 if it has no such limit. */
function computeFlatnessRatio(spec: ConversionSpec, { echo = -Infinity }: Achieved): number {
  const preset = getFlatPreset(spec);
  const flatness = preset && PRESETS[preset].flatness;
  return flatness ? (2 * 10 ** (echo / 20)) / flatness : 0;
}

/** Returns the decibels by which a plan's filters fall short of its quality, including the margin for rounding. */
function computeShortfallDb(plan: UnmeasuredPlan, filters: Achieved): number {
  const { attenuation } = plan.quality;
  const forOutput = computeAttenuationBeforeRounding(plan, attenuation, filters.ripple);
  return Math.max(getRequiredAttenuation(attenuation), forOutput) - filters.attenuation;
}

/**
 * Returns the completed plan, or undefined if its stages do not meet the quality. Pass `filters` if already measured.
 */
export function createVerifiedPlan(
  unmeasured: UnmeasuredPlan,
  spec: ConversionSpec,
  filters: Required<Achieved> = measureFilters(unmeasured),
): Plan | undefined {
  const achieved = addRoundingErrors(unmeasured, filters);
  const failsQuality =
    computeShortfallDb(unmeasured, filters) > 0 ||
    achieved.ripple > spec.quality.ripple ||
    computeFlatnessRatio(spec, achieved) > 1;
  return failsQuality ? undefined : completePlan({ ...unmeasured, achieved });
}

/** The difference between a measured design and its required quality. */
interface QualityGap {
  /** The missing attenuation. The design fails if it is over 0. */
  readonly shortfallDb: number;
  /**
   * The ripple, and the deviation over the flat band, as multiples of their limits. The design fails if either is over
   * 1.
   */
  readonly rippleRatio: number;
  readonly flatnessRatio: number;
}

/** Returns the margins for the next round, given the previous round's `gap`. */
type TighteningStrategy = (margins: Margins, gap: QualityGap, round: number, cascade: Cascade) => Margins;

/**
 * Tightens by the gap plus an overshoot, so that few rounds are needed: 0.5 dB more each round for the attenuation, and
 * 5% for the ripple.
 */
const tightenFailedTolerances: TighteningStrategy = (
  margins,
  { shortfallDb, rippleRatio, flatnessRatio },
  round,
  cascade,
) => {
  // Excess ripple that remains after a round comes from images that coincide with the tone, so it needs more
  // attenuation.
  const missingDb = Math.max(shortfallDb, round > 0 ? 20 * Math.log10(rippleRatio) : 0);
  const extraDb = missingDb > 0 ? missingDb + 0.5 * (round + 1) : 0;
  return {
    // Relaxed stages are cheaper to tighten, so the first retry leaves the sharp one alone if there are any.
    sharp: margins.sharp + (round > 0 || cascade.length === 1 ? extraDb : 0),
    relaxed: margins.relaxed + extraDb,
    ripple: margins.ripple * (rippleRatio > 1 ? 0.95 / rippleRatio : 1),
    flatness: margins.flatness * (flatnessRatio > 1 ? 0.9 / flatnessRatio : 1),
  };
};

/**
 * For ripple that is caused mostly by images. When the speed varies, an image can coincide with its own tone, so a
 * small ripple needs a deep stopband regardless of the requested attenuation. A flatter passband does not help, and
 * soon exceeds the limits of the Remez exchange. So this deepens the stopband by the gap plus 3 dB more each round, and
 * reduces δp only slightly.
 */
const tightenStopband: TighteningStrategy = (margins, { shortfallDb, rippleRatio }, round) => {
  const extraDb = Math.max(0, shortfallDb, 20 * Math.log10(rippleRatio)) + 3 * (round + 1);
  return {
    ...margins,
    sharp: margins.sharp + extraDb,
    relaxed: margins.relaxed + extraDb,
    ripple: 0.7 * margins.ripple,
  };
};

/**
 * Reports only the failed requirement. Figures are rounded away from the target, so that a failure never prints as
 * equal to it.
 */
function createQualityError({ method, quality }: ConversionSpec, { shortfallDb, rippleRatio }: QualityGap): RangeError {
  let failure = "exceeds the preset's flat-band tolerance";
  if (shortfallDb > 0) {
    const roundedDb = Math.ceil(10 * shortfallDb) / 10;
    failure = `is ${roundedDb} dB short of the stopband that a quality.attenuation of ${quality.attenuation} dB needs`;
  } else if (rippleRatio > 1)
    failure = `has ${Math.ceil(100 * rippleRatio) / 100} times the allowed quality.ripple of ±${quality.ripple} dB`;
  const hint = method === 'kaiser' ? '' : ", or use method 'kaiser'";
  return new RangeError(`With these options, method '${method}' ${failure}; relax quality${hint}`);
}

/** Designs a cascade's filters, measures them together, and tightens them until they meet the quality. */
function designIteratively(spec: ConversionSpec, cascade: Cascade, tighten: TighteningStrategy): Plan {
  for (let round = 0, margins = NO_MARGINS; ; round++) {
    const unmeasured = designCascade(spec, cascade, margins);
    const filters = measureFilters(unmeasured);
    const achieved = addRoundingErrors(unmeasured, filters);
    const shortfallDb = computeShortfallDb(unmeasured, filters);
    const rippleRatio = achieved.ripple / spec.quality.ripple;
    const flatnessRatio = computeFlatnessRatio(spec, achieved);
    if (!mustMeetQuality(spec) || (shortfallDb <= 0 && rippleRatio <= 1 && flatnessRatio <= 1))
      return completePlan({ ...unmeasured, achieved });
    const gap = { shortfallDb, rippleRatio, flatnessRatio };
    if (shortfallDb > MAX_SHORTFALL_DB || round + 1 === MAX_ROUNDS) throw createQualityError(spec, gap);
    margins = tighten(margins, gap, round, cascade);
  }
}

/** A cascade's plan. With a `speedRange` there is a second way to tighten it, if the first fails. */
function designToQuality(spec: ConversionSpec, cascade: Cascade): Plan {
  try {
    return designIteratively(spec, cascade, tightenFailedTolerances);
  } catch (error) {
    if (!(error instanceof RangeError && spec.speedRange)) throw error;
    return designIteratively(spec, cascade, tightenStopband);
  }
}

/** Designs those of the cascades that are not too large. */
function designCascades(spec: ConversionSpec, cascades: Cascade[]): Plan[] {
  const plans = cascades
    .filter((cascade) => !getSizeError(spec, cascade))
    .map((cascade) => designToQuality(spec, cascade));
  if (plans.length === 0) throw getSizeError(spec, cascades[0]);
  return plans;
}

/**
 * Returns the lowest-latency plans that meet `maxLatency`, or throws an error that states the minimum. The same
 * cascades are tried for any limit, so the value in the error is guaranteed to be accepted.
 */
function designLowestLatencyPlans(spec: ConversionSpec, cascades: Cascade[], maxLatency: number): Plan[] {
  const plans = designCascades(spec, selectCandidateCascades({ ...spec, maxLatency: 0 }, cascades, 'latency'));
  const within = plans.filter(({ latency }) => latency <= maxLatency);
  if (within.length > 0) return within;
  throw createLatencyError(spec, Math.min(...plans.map(({ latency }) => latency)));
}

function createLatencyError({ phase, maxLatency }: ConversionSpec, latency: number): RangeError {
  const minLatency = Math.ceil(1e6 * latency + 1e-6) / 1e6;
  const hint = phase === 'minimum' ? '' : ", or use phase 'minimum'";
  return new RangeError(
    `maxLatency must be at least ${minLatency} seconds with these options; got ${maxLatency}. Raise it${hint}`,
  );
}

/**
 * Rejects an unachievable `maxLatency` before a long filter's minimum-phase transform, which takes seconds per cascade.
 * A draft has the latency of the first design round, and later rounds only increase it.
 */
function checkDraftLatency(spec: ConversionSpec, cascades: Cascade[], chosen: Cascade[]): void {
  const { maxLatency, phase, tapsPerPhase } = spec;
  if (maxLatency === undefined || phase === 'linear') return;
  if ((tapsPerPhase || estimateKaiserSpan(getSharpStageSpec(spec, NO_MARGINS, 0))) < SLOW_TRANSFORM_SPAN) return;
  const draftSpec = { ...spec, maxLatency: 0, isDraft: true };
  let least = Infinity;
  for (const cascade of new Set([...chosen, ...selectCandidateCascades(draftSpec, cascades, 'latency')])) {
    if (getSizeError(spec, cascade)) continue;
    const { latency } = sumCosts(computeCostsPerStage(designCascade(draftSpec, cascade, NO_MARGINS).stages, draftSpec));
    if (latency <= maxLatency) return;
    least = Math.min(least, latency);
  }
  if (least < Infinity) throw createLatencyError(spec, least);
}

/** The cheapest plan that meets the options. Equal rates at a fixed speed need no stage at all. */
export function searchForPlan(spec: ConversionSpec): Plan {
  if (spec.up === spec.down && !spec.speedRange) return designToQuality(spec, []);
  const { maxLatency = Infinity } = spec;
  const cascades = listCascades(spec);
  const chosen = selectCandidateCascades(spec, cascades);
  checkDraftLatency(spec, cascades, chosen);
  let plans = designCascades(spec, chosen);
  if (plans.every(({ latency }) => latency > maxLatency)) plans = designLowestLatencyPlans(spec, cascades, maxLatency);
  const goal = COST_KEYS[spec.optimize];
  return filterOrKeepAll(plans, ({ latency }) => latency <= getLatencyLimit(spec)).reduce((a, b) =>
    b[goal] < a[goal] ? b : a,
  );
}
