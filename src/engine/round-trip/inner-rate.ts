// Converts a stream from an outer rate to an inner one and back. `BlockProcessor` and the round-trip node are built on it.
import { allocatePlanes, Fifo } from '../../common/fifo.ts';
import type { KernelName } from '../../common/run-options.ts';
import type { KernelModule } from '../../kernel/kernel.ts';
import type { PreparedRoundTrip } from '../../plan/prepare.ts';
import { CascadeEngine } from '../cascade-engine.ts';
import { convertInto } from '../pipe.ts';

export interface InnerRateSettings {
  /** Its `latency` must be at least what `computeDelayFrames` gives, or the output buffer would underrun. */
  readonly plan: PreparedRoundTrip;
  readonly channels: number;
  readonly kernel: KernelModule;
}

/**
 * Each call outputs as many frames as it consumes. The engines' output counts vary, so the output buffer starts with
 * `plan.latency` of silence, which covers their maximum delay. It validates no argument: its callers do.
 */
export class InnerRateConverter {
  readonly kernel: KernelName;
  /** Outer frames from the first input until both filters are full of real samples, and the output is clean. */
  readonly settlingFrames: number;
  readonly #delayFrames: number;
  readonly #inward: CascadeEngine;
  protected readonly outward: CascadeEngine;
  protected readonly inner: Fifo;
  protected readonly outer: Fifo;
  /** The input's planes, with a mono one repeated for each channel. */
  readonly #sources: Float32Array[];

  constructor({ plan, channels, kernel }: InnerRateSettings) {
    const { inputRate, outputRate } = plan.inward;
    this.#delayFrames = Math.round(plan.latency * inputRate);
    this.#inward = CascadeEngine.create({ plan: plan.inward, channels, kernel, silenceFaults: true });
    this.outward = CascadeEngine.create({ plan: plan.outward, channels, kernel, silenceFaults: true });
    this.kernel = this.#inward.kernel;
    this.settlingFrames =
      this.#delayFrames + this.#inward.spanFrames + Math.ceil((this.outward.spanFrames * inputRate) / outputRate);
    this.inner = new Fifo(channels);
    this.outer = new Fifo(channels);
    this.#sources = allocatePlanes(channels, 0);
    this.reset();
  }

  /** An empty `input` is silence, and a mono one feeds every channel. */
  process(input: readonly Float32Array[], output: readonly Float32Array[]): void {
    const { inner, outer } = this;
    const sources = this.#sources;
    const frames = output[0].length;
    for (let c = 0; c < sources.length && input.length > 0; c++) sources[c] = input[c % input.length];
    convertInto(this.#inward, input.length > 0 ? sources : null, 0, frames, inner);
    this.convertOutward();
    outer.read(output, 0, frames);
  }

  reset(): void {
    this.#inward.reset();
    this.outward.reset();
    this.inner.clear();
    this.outer.clear();
    this.outer.appendSilence(this.#delayFrames);
  }

  /** Converts the available frames of `inner` back to the outer rate. */
  protected convertOutward(): void {
    const { inner } = this;
    convertInto(this.outward, inner.planes, inner.start, inner.length, this.outer);
    inner.clear();
  }
}
