// Splits a long input into an engine's chunks. An engine copies a whole array at once, but a part of one sample by
// sample, which can take as long as filtering it. So each chunk gets a view of its own.
import type { Engine } from './engine.ts';

/** An input of more frames than this is long. Any render quantum is shorter, and is never given a view. */
export const LONG_INPUT_FRAMES = 1024;

const EMPTY_PLANE = new Float32Array(0);

/** Creating a view allocates, so an array's views are cached for the array's lifetime. */
export class InputChunker {
  readonly #views = new WeakMap<Float32Array, Float32Array[]>();
  /** One chunk of every channel. */
  readonly #chunkViews: Float32Array[];
  readonly #engine: Engine;

  constructor(engine: Engine) {
    this.#engine = engine;
    this.#chunkViews = Array.from({ length: engine.channels }, () => EMPTY_PLANE);
  }

  /** Converts all of `input`, which is `frames` long, and returns the frames written. */
  process(input: readonly Float32Array[], frames: number, output: readonly Float32Array[]): number {
    const engine = this.#engine;
    const chunkViews = this.#chunkViews;
    let writtenFrames = 0;
    for (let n = 0, from = 0; from < frames; n++, from += engine.chunkFrames) {
      const length = Math.min(engine.chunkFrames, frames - from);
      for (let c = 0; c < chunkViews.length; c++) {
        const views = this.#getViews(input[c]);
        // An array on a resizable buffer can have changed its length.
        if (views[n]?.length !== length) views[n] = input[c].subarray(from, from + length);
        chunkViews[c] = views[n];
      }
      writtenFrames += engine.process(chunkViews, 0, length, output, writtenFrames);
    }
    chunkViews.fill(EMPTY_PLANE);
    return writtenFrames;
  }

  #getViews(plane: Float32Array): Float32Array[] {
    let views = this.#views.get(plane);
    if (!views) {
      views = [];
      this.#views.set(plane, views);
    }
    return views;
  }
}
