// How a plain preset splits a conversion into stages. Read as a decimator, every route is some halvings, perhaps a
// relaxed stage to a rate a little above the lower one, and then the sharp stage. planner/cascades.ts has the theory.
import { reduceRatio } from '../../common/ratio.ts';
import { PRESET_ROUTES } from '../../generated/routes.ts';
import type { Achieved } from '../../plan/plan.ts';
import { type Cascade, type CascadeStage, type ConversionSpec, isPrecise } from '../conversion-spec.ts';
import { listVariableSpeedCascades } from '../planner/variable-speed.ts';
import type { Preset } from '../presets.ts';

export interface Route {
  /** The half-band stages at the higher rate's end. */
  readonly halvings: number;
  /**
   * 0 if the sharp stage follows the halvings, and otherwise n, where it runs from n / (n − 1) times the lower rate.
   */
  readonly via: number;
  /** The stages' blocks, in signal order, if they are already chosen. */
  readonly blocks?: readonly number[];
  /** The quality that the build measured, and the total tap count of the filters that it measured. */
  readonly achieved?: Achieved & { readonly taps: number };
}

/** Up to this L and M, a sharp stage alone is faster than with a relaxed stage for the fractional ratio. Empirical. */
const MAX_SHARP_TERM = 160;
/** A relaxed stage with a larger L or M interpolates its taps, since a table of them all would fill the cache. */
const MAX_RELAXED_TERM = 1400;
/** In units of the lower rate. Empirical. */
const MIN_HALVED_RATE = 2.75;

/** The name of a plain preset's entry in the build's table. */
export function getEntryName({ preset, inRoundTrip }: ConversionSpec): string {
  return inRoundTrip ? `${preset} in a round trip` : `${preset}`;
}

/**
 * Returns the build's route for a preset at a common ratio. A round trip without its own falls back to the preset's.
 */
export function getStoredRoute(spec: ConversionSpec): Route | undefined {
  const entries = spec.speedRange ? undefined : PRESET_ROUTES[`${spec.up}/${spec.down}`];
  return (entries?.[getEntryName(spec)] ?? entries?.[spec.preset as Preset]) as Route | undefined;
}

/** The number of halvings that leaves a ratio of 2 to 4. A precise plan's rounding budget allows at most two. */
function countHalvings({ up, down, quality }: ConversionSpec): number {
  return Math.max(0, Math.min(isPrecise(quality) ? 2 : Infinity, Math.floor(Math.log2(down / up)) - 1));
}

/**
 * One doubling halves a relaxed stage's outputs, if it starts 30% above the lower rate. It adds too much noise for
 * `best`.
 */
function countDoublings({ up, down, quality }: ConversionSpec): number {
  return up / down >= 2.6 && !isPrecise(quality) ? 1 : 0;
}

/** The route that the build found fastest, at a common ratio. At any other, one that is nearly as fast. */
export function selectRoute(spec: ConversionSpec): Route {
  const { up, down } = spec;
  const [low, high] = up < down ? [up, down] : [down, up];
  const halvings = up < down ? countHalvings(spec) : countDoublings(spec);
  const ratio = high / low / 2 ** halvings;
  const isDirect = ratio <= 2 && Math.max(...reduceRatio(high, low * 2 ** halvings)) <= MAX_SHARP_TERM;
  return getStoredRoute(spec) ?? { halvings, via: isDirect || ratio === 3 ? 0 : 2 };
}

/**
 * The stages for a narrow `speedRange`. Of several halvings the last is left out: it would add the most latency, and
 * leave the most rounding noise in the band. So is a lone one that starts under `MIN_HALVED_RATE`.
 */
export function selectVariableSpeedCascade(spec: ConversionSpec, speedRange: readonly [number, number]): Cascade {
  const cascades = listVariableSpeedCascades(spec, speedRange);
  const [longest] = cascades.slice(-1);
  const isTight = longest[0].halfBand && longest[0].rateBefore < MIN_HALVED_RATE;
  return cascades.length > 2 || isTight ? cascades[cascades.length - 2] : longest;
}

/** The stages of a route at a fixed speed. */
export function createCascade({ up, down }: ConversionSpec, { halvings, via }: Route): CascadeStage[] {
  const [low, high] = up < down ? [up, down] : [down, up];
  // Rates, as fractions, from the higher one down to 1.
  const rates = Array.from({ length: halvings + 1 }, (_, i) => [high, low * 2 ** i]);
  if (via) rates.push([via, via - 1]);
  const cascade = rates.map(([numerator, denominator], i): CascadeStage => {
    const [nextNumerator, nextDenominator] = rates[i + 1] ?? [1, 1];
    const [small, large] = reduceRatio(numerator * nextDenominator, denominator * nextNumerator);
    const sharp = i === rates.length - 1;
    return {
      up: up < down ? small : large,
      down: up < down ? large : small,
      rateBefore: numerator / denominator,
      rateAfter: nextNumerator / nextDenominator,
      sharp,
      halfBand: i < halvings,
      interpolated: !sharp && Math.max(small, large) > MAX_RELAXED_TERM,
    };
  });
  return up < down ? cascade : cascade.toReversed();
}
