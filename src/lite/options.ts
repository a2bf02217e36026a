// Resolves the lite entry's options to a plan.
import { checkChoice, checkRates, withDefault } from '../common/checks.ts';
import { LruCache } from '../common/lru-cache.ts';
import { designCommutator, KAISER_PRESETS } from '../design/commutator-table.ts';
import type { CommutatorPlan } from '../plan/commutator-plan.ts';
import { throwUnsupported } from './unsupported.ts';

/**
 * In order of increasing cost and quality. Each has the passband and the rejection of the main entry's preset.
 *
 * @group Filters and plans
 */
export type Preset = 'fast' | 'medium' | 'high';

/**
 * How to design a conversion, whatever its rates.
 *
 * @group Filters and plans
 */
export interface FilterOptions {
  /**
   * The passband's width and the alias rejection.
   *
   * Default `'high'`. `'medium'` and `'fast'` take less time, and have less delay.
   */
  readonly quality?: Preset;
}

/** Maximum number of cached plans. Each has a coefficient table of under 2 MB. */
const MAX_CACHED_PLANS = 8;

const planCache = /* @__PURE__ */ new LruCache<string, CommutatorPlan>(MAX_CACHED_PLANS);

/** Validates `options`, with `rates` overriding their rates. */
export function resolveOptions(
  options: object,
  rates: object,
): [inputRate: number, outputRate: number, preset: Preset] {
  const [inputRate, outputRate] = checkRates({ ...options, ...rates });
  const quality: unknown = withDefault((options as FilterOptions).quality, 'high');
  if (quality === 'best') throwUnsupported("quality 'best'", RangeError);
  if (quality && typeof quality === 'object') throwUnsupported('A quality of your own');
  return [inputRate, outputRate, checkChoice('quality', quality, Object.keys(KAISER_PRESETS) as Preset[])];
}

export function resolvePlan(options: object, rates: object = {}): CommutatorPlan {
  const [inputRate, outputRate, preset] = resolveOptions(options, rates);
  const key = `${inputRate} ${outputRate} ${preset}`;
  return planCache.get(key) ?? planCache.set(key, designCommutator(inputRate, outputRate, preset));
}
