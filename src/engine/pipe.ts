// An engine with a buffer for its output.
import { Fifo } from '../common/fifo.ts';
import type { Engine } from './engine.ts';

/** Runs `engine` on `frames` of `input` (silence, if null) from index `from` on, and appends its output to `fifo`. */
export function convertInto(
  engine: Engine,
  input: readonly Float32Array[] | null,
  from: number,
  frames: number,
  fifo: Fifo,
): void {
  fifo.reserve(engine.getMaxOutputFrames(frames));
  fifo.end += engine.process(input, from, frames, fifo.planes, fifo.end);
}

export class Pipe<E extends Engine = Engine> {
  readonly output: Fifo;
  engine: E;

  constructor(engine: E) {
    this.engine = engine;
    this.output = new Fifo(engine.channels);
  }

  /** The frames at the front of `output` that may be read. */
  get readyFrames(): number {
    return this.output.length;
  }

  /** Whether two engines are running. Their speed must not be changed meanwhile. */
  get isCrossfading(): boolean {
    return false;
  }

  /** Changes to another engine, between streams. */
  setEngine(engine: E): void {
    if (engine === this.engine) return;
    this.engine = engine;
    engine.reset();
  }

  /** The input frames needed for `outputFrames` more to be ready. */
  getRequiredInputFrames(outputFrames: number): number {
    return this.engine.getRequiredInputFrames(outputFrames);
  }

  feedInput(input: readonly Float32Array[] | null, from: number, frames: number): void {
    convertInto(this.engine, input, from, frames, this.output);
  }

  /** Ends the stream: flushes the filter's tail to `output`, and resets for another stream. */
  endStream(): void {
    const { output } = this;
    const targetFrames = output.length + this.engine.getRemainingFrames();
    while (this.readyFrames < targetFrames)
      this.feedInput(null, 0, this.getRequiredInputFrames(targetFrames - this.readyFrames));
    output.end = output.start + targetFrames;
    this.restartStream();
  }

  /** Discards the filter's state, and starts a new stream. `output` is left as it is. */
  restartStream(): void {
    this.engine.reset();
  }
}
