// The interface by which an entry injects its filter design into the converters and nodes that both entries share.
import { checkChannelCount, checkKeys } from '../common/checks.ts';
import { checkKernel, type KernelName, type RunOptions } from '../common/run-options.ts';
import type { Engine, EnginePlan } from '../engine/engine.ts';

export type Rates = Partial<Pick<EnginePlan, 'inputRate' | 'outputRate' | 'speedRange'>>;

/**
 * No object implements all of it. An entry has a `Designer` for its converters and a `NodeDesigner` for its nodes, so
 * that an app that imports only nodes bundles no engine for the main thread.
 */
interface EntryDesigner<P extends EnginePlan> {
  /** The names of the options that select a filter. */
  readonly keys: readonly string[];
  /** The plan for `options`, whose rates are overridden by `rates`. */
  resolvePlan(options: object, rates?: Rates): P;
  createEngine(settings: { plan: P; channels: number; kernel: KernelName }): Engine;
  /**
   * Starts a new stream before time zero, early enough to fill every filter. Returns the count of input frames that the
   * caller must supply from before time zero, and the count of output frames that precede the one at time zero.
   */
  primeFilters(engine: Engine): { inputs: number; outputs: number };
  /** Validates `options` without designing. Returns whether the design cannot fail, and so can be deferred. */
  canDefer(options: object, rates: Rates): boolean;
  /** Converts a plan to the form that is posted to a processor. */
  preparePlan(plan: P): EnginePlan;
  /** The kernel in the form that is posted to a processor. */
  getKernel(name: KernelName): unknown;
}

type NodeMethod = 'canDefer' | 'preparePlan' | 'getKernel';

/** For clips and streams, whose engine runs on the caller's thread. */
export type Designer<P extends EnginePlan = EnginePlan> = Omit<EntryDesigner<P>, NodeMethod>;
/** For nodes, whose engine the processor's `Backend` creates on the audio thread. */
export type NodeDesigner<P extends EnginePlan = EnginePlan> = Omit<EntryDesigner<P>, 'createEngine' | 'primeFilters'>;

/** Validates `options`, which may also have `otherKeys`, and applies defaults. The design is last, since it is slowest. */
export function resolveOptions<P extends EnginePlan>(
  designer: Designer<P>,
  options: RunOptions,
  otherKeys: readonly string[] = [],
  channels = 1,
): { plan: P; channels: number; kernel: KernelName } {
  checkKeys('options', options, [...designer.keys, 'channels', 'kernel', ...otherKeys]);
  return {
    channels: checkChannelCount(options.channels, channels),
    kernel: checkKernel(options.kernel),
    plan: designer.resolvePlan(options),
  };
}
