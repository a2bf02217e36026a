import type { Plan } from './plan.ts';

/**
 * Returns the design options for rates other than those of `plan`, which was resolved from `options`. If the user
 * supplied the plan, they are its `quality`, `phase` and `aliasing`.
 */
export function getRedesignOptions(options: { readonly plan?: unknown }, plan: object): object {
  const { quality, phase, aliasing } = plan as Plan;
  return options.plan ? { quality, phase, aliasing } : options;
}
