// The round-trip node's work on the audio thread: an `InnerRateConverter` whose plan can be changed as it runs.
import { allocatePlanes } from '../../common/fifo.ts';
import type { KernelName } from '../../common/run-options.ts';
import type { PreparedRoundTrip } from '../../plan/prepare.ts';
import { CROSSFADE_SECONDS, crossfade } from '../crossfade.ts';
import { InnerRateConverter, type InnerRateSettings } from './inner-rate.ts';

/** A new plan runs muted beside the old one until its filters are full of real samples, and is then crossfaded in. */
export class RoundTrip {
  #current: InnerRateConverter;
  #incoming: InnerRateConverter | undefined;
  #incomingOutput: Float32Array[];
  /** The most recently requested plan, until it can become `incoming`. */
  #queued: InnerRateConverter | undefined;
  #started = false;
  /** Frames into the crossfade; negative while the incoming filters fill. */
  #elapsedFrames = 0;
  readonly #fadeFrames: number;
  readonly #settings: InnerRateSettings;

  constructor(settings: InnerRateSettings) {
    this.#settings = settings;
    this.#current = new InnerRateConverter(settings);
    this.#incomingOutput = allocatePlanes(settings.channels, 0);
    this.#fadeFrames = Math.ceil(CROSSFADE_SECONDS * settings.plan.inward.inputRate);
  }

  get kernel(): KernelName {
    return this.#current.kernel;
  }

  setPlan(plan: PreparedRoundTrip): void {
    const converter = new InnerRateConverter({ ...this.#settings, plan });
    if (this.#started) this.#queued = converter;
    else this.#current = converter;
  }

  process(input: readonly Float32Array[], output: readonly Float32Array[]): void {
    this.#started = true;
    // An incoming plan that is not yet audible is replaced at once. An audible one finishes its crossfade first.
    if (this.#queued && (!this.#incoming || this.#elapsedFrames <= 0)) {
      this.#incoming = this.#queued;
      this.#elapsedFrames = -this.#incoming.settlingFrames;
      this.#queued = undefined;
    }
    const incoming = this.#incoming;
    const frames = output[0].length;
    if (incoming && this.#incomingOutput[0].length !== frames)
      this.#incomingOutput = allocatePlanes(output.length, frames);
    incoming?.process(input, this.#incomingOutput);
    this.#current.process(input, output);
    if (!incoming) return;

    for (let c = 0; c < output.length; c++)
      crossfade(output[c], 0, this.#incomingOutput[c], 0, frames, this.#elapsedFrames, this.#fadeFrames);
    this.#elapsedFrames += frames;
    if (this.#elapsedFrames >= this.#fadeFrames) {
      this.#current = incoming;
      this.#incoming = undefined;
    }
  }
}
