// The options that choose a node's filter in the main entry, and its designer.

import type { NodeDesigner } from '../convert/designer.ts';
import type { FilterOptions } from '../design/options.ts';
import { FIXED_SPEED_KEYS } from '../design/options.ts';
import { requestsPlainPreset, resolveUnmeasuredPlan } from '../design/resolve-plan.ts';
import { getKernelModule } from '../kernel/module.ts';
import type { Plan, RunnablePlan } from '../plan/plan.ts';
import { preparePlan } from '../plan/prepare.ts';

/** The alternative to design options. */
export type PlanOption = {
  /**
   * A finished plan, from `design` or `loadPlan`, in place of the rates and all design options.
   *
   * - Its rate on the context's side must be the context's.
   * - Only a player takes one with a `speedRange`.
   * - In a player it serves tracks at its own input rate. For other rates, filters are designed to its `quality`,
   *   `phase` and `aliasing`.
   */
  readonly plan: Plan;
};

/**
 * A new design for a running node, or a plan between the same rates. Options left out return to their defaults.
 *
 * @group Filters and plans
 */
export type NodeFilter = Omit<FilterOptions, 'speedRange'> | PlanOption;

export const NODE_DESIGNER: NodeDesigner<RunnablePlan> = {
  keys: [...FIXED_SPEED_KEYS, 'plan'],
  resolvePlan: resolveUnmeasuredPlan,
  canDefer: requestsPlainPreset,
  preparePlan,
  getKernel: getKernelModule,
};
