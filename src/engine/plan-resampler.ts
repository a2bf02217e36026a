// A `Resampler` that runs a finished plan.
import { checkChannelCount, checkKeys, checkNumber } from '../common/checks.ts';
import { checkKernel, type RunOptions } from '../common/run-options.ts';
import { checkPlan } from '../plan/check-plan.ts';
import type { Plan } from '../plan/plan.ts';
import { createEngine } from './create-engine.ts';
import { PlanarStream } from './planar-stream.ts';

/**
 * A finished plan, from `design` or `loadPlan`, and how to run it.
 *
 * @group Your own worklet
 */
export interface PlanOptions extends RunOptions {
  /** A finished plan, from `design` or `loadPlan`, instead of the rates and all design options. */
  readonly plan: Plan;
}

/** An hour: a chosen limit, which catches a time given in frames by mistake. */
const MAX_RAMP_SECONDS = 3600;

/**
 * Converts a stream of planar float samples by a plan. It designs nothing, so it suits the audio thread.
 *
 * @example
 * ```js
 * import { design } from 'polyphase-resampler';
 * import { Resampler } from 'polyphase-resampler/processor';
 *
 * const plan = design({ inputRate: 48000, outputRate: 16000 }); // On the main thread.
 *
 * const resampler = new Resampler({ plan });
 * const output = [new Float32Array(resampler.maxOutputFrames(384))];
 * const frames = resampler.processInto([new Float32Array(384)], output);
 * console.log(frames + resampler.flush()[0].length); // 128
 * ```
 * @group Your own worklet
 */
export class Resampler extends PlanarStream {
  /** The filters that it runs, with their costs and measured quality. */
  readonly plan: Plan;

  constructor(options: PlanOptions) {
    checkKeys('options', options, ['plan', 'channels', 'kernel']);
    const plan = checkPlan(options.plan);
    super(createEngine({ plan, channels: checkChannelCount(options.channels), kernel: checkKernel(options.kernel) }));
    this.plan = plan;
  }

  /** The speed of the next output frame. */
  get speed(): number {
    return this.engine.variableStage?.clock.speed ?? 1;
  }

  /**
   * Plays faster or slower, which also shifts the pitch, ramping linearly to `speed` over `rampSeconds` of output.
   *
   * - It needs the `speedRange` option, and throws for a speed outside it.
   * - `rampSeconds` is 0, the default, to 3600.
   * - The speed persists across streams: `flush` and `reset` keep it.
   */
  setSpeed(speed: number, rampSeconds = 0): void {
    const { speedRange, outputRate } = this.plan;
    if (!speedRange) throw new TypeError('setSpeed needs the speedRange option, such as speedRange: [0.5, 2]');
    checkNumber('speed', speed, speedRange[0], speedRange[1], '(the speedRange)');
    checkNumber('rampSeconds', rampSeconds, 0, MAX_RAMP_SECONDS);
    this.engine.variableStage?.clock.setSpeed(speed, Math.round(rampSeconds * outputRate));
  }
}
