// Creates an engine from a plan in one step. The nodes split this between the main thread and the audio thread.
import type { RunOptions } from '../common/run-options.ts';
import { getKernelModule } from '../kernel/module.ts';
import type { Plan } from '../plan/plan.ts';
import { preparePlan } from '../plan/prepare.ts';
import { CascadeEngine } from './cascade-engine.ts';

export function createEngine({
  plan,
  channels,
  kernel,
}: Required<RunOptions> & { readonly plan: Plan }): CascadeEngine {
  return CascadeEngine.create({ plan: preparePlan(plan), channels, kernel: getKernelModule(kernel) });
}
