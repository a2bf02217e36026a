import type { Designer, NodeDesigner } from '../convert/designer.ts';
import { Commutator } from '../engine/commutator.ts';
import type { CommutatorPlan } from '../plan/commutator-plan.ts';
import { resolveOptions, resolvePlan } from './options.ts';

/** The lite entry's designer: a preset between two rates. */
export const COMMUTATOR_DESIGNER: Designer<CommutatorPlan> = {
  keys: ['inputRate', 'outputRate', 'quality'],
  resolvePlan,
  createEngine: ({ plan, channels, kernel }) => new Commutator(plan, channels, kernel),
  primeFilters: (engine) => (engine as Commutator).primeFilters(),
};

/** A commutator's plan needs no preparation, and its kernel is small enough for the processor to compile. */
export const NODE_DESIGNER: NodeDesigner = {
  keys: ['quality'],
  resolvePlan,
  canDefer: (options, rates) => Boolean(resolveOptions(options, rates)),
  preparePlan: (plan) => plan,
  getKernel: (name) => name,
};
