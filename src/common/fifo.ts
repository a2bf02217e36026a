// Buffers of planar audio: one Float32Array, or plane, for each channel.

/** The initial capacity: a render quantum and a filter's delay fit at usual ratios, so most streams never grow it. */
const INITIAL_FRAMES = 2048;

/** `shrink` releases spare capacity above this: 1 MB per channel. */
const MAX_SPARE_FRAMES = 2 ** 18;

/** Web Audio's render quantum, and so the usual size of a read. */
const QUANTUM_FRAMES = 128;

/** Allocates `channels` zeroed planes of `frames` each. */
export function allocatePlanes(channels: number, frames: number): Float32Array<ArrayBuffer>[] {
  const planes: Float32Array<ArrayBuffer>[] = [];
  while (planes.length < channels) planes.push(new Float32Array(frames));
  return planes;
}

/** Planar frames, first in, first out. It grows to what a stream needs, and from then on allocates nothing. */
export class Fifo {
  planes: Float32Array[];
  /** The frames lie from `start` to `end` in `planes`. */
  start = 0;
  end = 0;
  /** Views of each plane's first quantum. They are cached, since creating one allocates. */
  #quantumViews: Float32Array[] = [];

  constructor(channels: number) {
    this.planes = allocatePlanes(channels, INITIAL_FRAMES);
  }

  get length(): number {
    return this.end - this.start;
  }

  /** Ensures capacity for `frames` more frames at `end`. It may move the contents and replace `planes`. */
  reserve(frames: number): void {
    const { planes, start, end, length } = this;
    if (end + frames <= planes[0].length) return;
    if (length + frames <= planes[0].length) {
      for (let c = 0; c < planes.length; c++) planes[c].copyWithin(0, start, end);
      this.start = 0;
      this.end = length;
    } else {
      this.#resize(2 * (length + frames));
    }
  }

  /** Releases the spare capacity that a very large write has left. */
  shrink(): void {
    const { length } = this;
    if (this.planes[0].length > 4 * length + MAX_SPARE_FRAMES) this.#resize(2 * length + INITIAL_FRAMES);
  }

  /** Appends `frames` of silence. */
  appendSilence(frames: number): void {
    this.reserve(frames);
    const { planes, end } = this;
    for (let c = 0; c < planes.length; c++) planes[c].fill(0, end, end + frames);
    this.end += frames;
  }

  /** Moves `frames` from the front into `output`, from index `to` on. */
  read(output: readonly Float32Array[], to: number, frames: number): void {
    const { planes, start } = this;
    const quantumViews = this.#quantumViews;
    for (let c = 0; c < output.length; c++) {
      if (frames === QUANTUM_FRAMES) {
        // Two block copies are faster than a loop. The first overwrites only frames that are already or now being read.
        quantumViews[c] ??= planes[c].subarray(0, QUANTUM_FRAMES);
        planes[c].copyWithin(0, start, start + QUANTUM_FRAMES);
        output[c].set(quantumViews[c], to);
      } else {
        copySamples(planes[c], start, output[c], to, frames);
      }
    }
    this.start += frames;
  }

  clear(): void {
    this.start = 0;
    this.end = 0;
  }

  #resize(frames: number): void {
    const { planes, start, end } = this;
    this.planes = allocatePlanes(planes.length, frames);
    this.#quantumViews = [];
    for (let c = 0; c < planes.length; c++) this.planes[c].set(planes[c].subarray(start, end));
    this.start = 0;
    this.end = end - start;
  }
}

/** Copies part of one array into another. It is a loop because `set` would need a `subarray`, which allocates. */
export function copySamples(
  source: Float32Array,
  from: number,
  target: Float32Array,
  to: number,
  frames: number,
): void {
  for (let i = 0; i < frames; i++) target[to + i] = source[from + i];
}
