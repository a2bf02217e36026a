// A pipe whose filter can be changed in mid-stream.
import { Fifo } from '../common/fifo.ts';
import type { CascadeEngine } from './cascade-engine.ts';
import { CROSSFADE_SECONDS, crossfade } from './crossfade.ts';
import { convertInto, Pipe } from './pipe.ts';

/**
 * The minimum input to feed during a crossfade. `getRequiredInputFrames` queries only the old engine, and may return 0
 * while the new one still needs input. Any small number would do.
 */
const MIN_CROSSFADE_INPUT_FRAMES = 32;

/**
 * Output frame m is the same instant for every filter. So to change filters, the incoming engine is fed the same input
 * as the present one until its history is full of real samples, and its output is then crossfaded in, frame for frame.
 */
export class CrossfadingPipe extends Pipe<CascadeEngine> {
  #incoming: CascadeEngine | undefined;
  readonly #incomingOutput: Fifo;
  /** The most recently requested engine, until its crossfade can start. */
  #queued: CascadeEngine | undefined;
  /** Output frames, counted from the stream's start: where the crossfade begins, and how far it has been mixed. */
  #fadeStart = 0;
  #mixedTo = 0;
  #fadeFrames = 0;

  constructor(engine: CascadeEngine) {
    super(engine);
    this.#incomingOutput = new Fifo(engine.channels);
  }

  /** The frames at the front of `output` that may be read. Any after them still wait to be crossfaded. */
  override get readyFrames(): number {
    return this.output.length - (this.#incoming ? Math.max(0, this.engine.producedFrames - this.#mixedTo) : 0);
  }

  override get isCrossfading(): boolean {
    return this.#incoming !== undefined;
  }

  /**
   * Changes to another engine: at once between streams, and otherwise by a crossfade, which needs the same rates. That
   * starts with the next `feedInput`, so the caller can change the speed between one crossfade and the next.
   */
  override setEngine(engine: CascadeEngine): void {
    if (engine === (this.#queued ?? this.#incoming ?? this.engine)) return;
    if (this.engine.consumedFrames > 0) {
      this.#queued = engine;
    } else {
      super.setEngine(engine);
    }
  }

  #startCrossfade(engine: CascadeEngine): void {
    const old = this.engine;
    this.#queued = undefined;
    if (engine === old) return;
    engine.continueStream(old);
    const { inputRate, outputRate } = old.plan;
    const minSpeed = old.variableStage
      ? Math.min(old.variableStage.clock.speed, old.variableStage.clock.targetSpeed)
      : 1;
    const inputsPerOutput = (inputRate / outputRate) * minSpeed;
    this.#incoming = engine;
    this.#fadeFrames = Math.ceil(CROSSFADE_SECONDS * outputRate);
    // The new engine takes all input so far as silence. The fade waits for the first output that reads none of that.
    this.#fadeStart =
      old.producedFrames + Math.ceil((old.consumedFrames - old.position + engine.spanFrames) / inputsPerOutput);
    this.#mixedTo = this.#fadeStart;
    this.#incomingOutput.clear();
    convertInto(engine, null, 0, old.consumedFrames - engine.consumedFrames, this.#incomingOutput);
  }

  /** The input frames needed for `outputFrames` more to be ready. During a crossfade it may take several calls. */
  override getRequiredInputFrames(outputFrames: number): number {
    return Math.max(this.#incoming ? MIN_CROSSFADE_INPUT_FRAMES : 0, this.engine.getRequiredInputFrames(outputFrames));
  }

  override feedInput(input: readonly Float32Array[] | null, from: number, frames: number): void {
    if (this.#queued && !this.#incoming) this.#startCrossfade(this.#queued);
    super.feedInput(input, from, frames);
    if (!this.#incoming) return;
    convertInto(this.#incoming, input, from, frames, this.#incomingOutput);
    this.#mixOutputs(this.#incoming);
  }

  /** Discards the filter's state, and starts a new stream on the latest engine. `output` is left as it is. */
  override restartStream(): void {
    this.engine = this.#queued ?? this.#incoming ?? this.engine;
    this.#incoming = undefined;
    this.#queued = undefined;
    super.restartStream();
  }

  /** Crossfades the frames that both engines have produced, and switches to `incoming` once the fade is done. */
  #mixOutputs(incoming: CascadeEngine): void {
    const { output } = this;
    const incomingOutput = this.#incomingOutput;
    const mixedTo = this.#mixedTo;
    const upTo = Math.min(this.engine.producedFrames, incoming.producedFrames);
    // Output frame m is at index m + offset in each buffer.
    const offset = output.end - this.engine.producedFrames;
    const incomingOffset = incomingOutput.end - incoming.producedFrames;
    const from = incomingOffset + mixedTo;
    const to = offset + mixedTo;
    const elapsedFrames = mixedTo - this.#fadeStart;
    for (let c = 0; c < output.planes.length; c++) {
      crossfade(output.planes[c], to, incomingOutput.planes[c], from, upTo - mixedTo, elapsedFrames, this.#fadeFrames);
    }
    this.#mixedTo = Math.max(mixedTo, upTo);
    incomingOutput.start = Math.min(incomingOutput.end, Math.max(incomingOutput.start, incomingOffset + this.#mixedTo));
    if (upTo < this.#fadeStart + this.#fadeFrames) return;

    // Whichever engine is ahead, the frames past the mix are now the incoming one's.
    output.end = offset + upTo;
    const unmixedFrames = incomingOutput.length;
    output.reserve(unmixedFrames);
    incomingOutput.read(output.planes, output.end, unmixedFrames);
    output.end += unmixedFrames;
    this.engine = incoming;
    this.#incoming = undefined;
  }
}
