// An LRU cache of designed plans, keyed by their `ConversionSpec`.
import { LruCache } from '../common/lru-cache.ts';
import type { RunnablePlan } from '../plan/plan.ts';
import type { ConversionSpec } from './conversion-spec.ts';

/** The maximum total size of the cached plans: a chosen budget. */
const PLAN_CACHE_BYTES = 32 * 2 ** 20;
/** The approximate size of a plan without its coefficients. It bounds the number of small plans in the cache. */
const PLAN_OVERHEAD_BYTES = 4096;

const cache = new LruCache<string, RunnablePlan>(PLAN_CACHE_BYTES);

/** Returns the cached plan for `spec`, measured or not, unless one of its coefficient buffers is detached. */
export function getCachedPlan(spec: ConversionSpec): RunnablePlan | undefined {
  const plan = cache.get(JSON.stringify(spec));
  return plan?.stages.every(({ coefficients }) => coefficients.length > 0) ? plan : undefined;
}

/** Stores `plan` as the most recently used entry, replacing any other for `spec`, and returns it. */
export function cachePlan<T extends RunnablePlan>(spec: ConversionSpec, plan: T): T {
  // A plan that has been run also retains its tables.
  const bytes = plan.stages.reduce(
    (sum, stage) => sum + stage.coefficients.byteLength + stage.tableBytes,
    PLAN_OVERHEAD_BYTES,
  );
  return cache.set(JSON.stringify(spec), plan, bytes);
}
