import { DESIGN_KEYS } from '../design/options.ts';
import { resolvePlan } from '../design/resolve-plan.ts';
import type { CascadeEngine } from '../engine/cascade-engine.ts';
import { createEngine } from '../engine/create-engine.ts';
import { primeFilters } from '../engine/prime-filters.ts';
import type { Plan } from '../plan/plan.ts';
import type { Designer } from './designer.ts';

/** The main entry's designer: any design options, or a plan. */
export const CASCADE_DESIGNER: Designer<Plan> = {
  keys: [...DESIGN_KEYS, 'plan'],
  resolvePlan,
  createEngine,
  primeFilters: (engine) => primeFilters(engine as CascadeEngine),
};
