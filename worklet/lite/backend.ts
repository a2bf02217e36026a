import type { KernelName } from '../../src/common/run-options.ts';
import { Commutator } from '../../src/engine/commutator.ts';
import { Pipe } from '../../src/engine/pipe.ts';
import { clearDotProductsCache } from '../../src/kernel/dot/dot-products.ts';
import type { CommutatorPlan } from '../../src/plan/commutator-plan.ts';
import type { Backend } from '../backend.ts';

/** The lite entry's backend. */
export const COMMUTATOR_BACKEND: Backend = {
  createEngine: ({ plan, channels, kernel, upmixesMono }) =>
    new Commutator(plan as CommutatorPlan, channels, kernel as KernelName, true, upmixesMono),
  createPipe: (engine) => new Pipe(engine),
  release: clearDotProductsCache,
};
