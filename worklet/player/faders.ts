// The player's fades: of its output, around a pause, an underrun or a stop; and of its input, around a gap.
import { allocatePlanes, Fifo } from '../../src/common/fifo.ts';
import { computeFadeGain, FADE_SECONDS } from '../../src/engine/crossfade.ts';
import type { Pipe } from '../../src/engine/pipe.ts';
import type { Segment } from './segment.ts';

/** The most input frames that are faded in one call. */
const SCRATCH_FRAMES = 256;

export class OutputFader {
  /** The length of a fade. That of a stop is half as long. */
  readonly fadeFrames: number;
  /** How far the sound is faded in, from 0 to `fadeFrames`. */
  level = 0;
  /** The fade-out of what was stopped, ready to play. */
  readonly #tail: Fifo;

  constructor(channelCount: number, outputRate: number) {
    this.fadeFrames = Math.ceil(FADE_SECONDS * outputRate);
    this.#tail = new Fifo(channelCount);
  }

  get hasTail(): boolean {
    return this.#tail.length > 0;
  }

  /** Advances the fade over `frameCount` frames of `output` from `index`: in for a `direction` of 1, and out for −1. */
  applyFade(output: readonly Float32Array[], index: number, frameCount: number, direction: number): void {
    const { level, fadeFrames } = this;
    if (direction > 0 && level === fadeFrames) return;
    for (let c = 0; c < output.length; c++) {
      for (let i = 0; i < frameCount; i++)
        output[c][index + i] *= computeFadeGain(Math.min(1, (level + direction * (i + 0.5)) / fadeFrames));
    }
    this.level = Math.min(fadeFrames, level + direction * frameCount);
  }

  /** Takes the start of the `readyFrames` in `fifo`, which would have played next, and fades it out as the tail. */
  captureTail(fifo: Fifo, readyFrames: number): void {
    const tail = this.#tail;
    const frameCount = Math.min(readyFrames, this.fadeFrames >> 1);
    tail.reserve(frameCount);
    fifo.read(tail.planes, tail.end, frameCount);
    for (const plane of tail.planes) {
      for (let i = 0; i < frameCount; i++)
        plane[tail.end + i] *= computeFadeGain(this.level / this.fadeFrames) * computeFadeGain(1 - i / frameCount);
    }
    tail.end += frameCount;
  }

  /** Plays up to `maxFrames` of the tail, and returns their count. */
  playTail(output: readonly Float32Array[], index: number, maxFrames: number): number {
    const frameCount = Math.min(maxFrames, this.#tail.length);
    this.#tail.read(output, index, frameCount);
    return frameCount;
  }
}

/** Fades out before each gap and in after it. It does so as frames enter the filter, since until then a gap may be filled. */
export class GapFader {
  readonly #scratch: Float32Array[];
  readonly #monoScratch: Float32Array[];

  constructor(channelCount: number) {
    this.#scratch = allocatePlanes(channelCount, SCRATCH_FRAMES);
    this.#monoScratch = this.#scratch.slice(0, 1);
  }

  /** Moves at least one frame of `segment` into `pipe`, and at most `maxFrames`. */
  feedPipe(segment: Segment, pipe: Pipe, maxFrames: number): void {
    const { chunks, gaps, fadeFrames } = segment;
    const framesToGap = gaps.hasPendingGap ? gaps.contiguousFrames : chunks.frameCount + fadeFrames;
    if (framesToGap === 0) {
      chunks.feedPipe(pipe, maxFrames);
      segment.fadeInFrames = fadeFrames;
    } else if (segment.fadeInFrames === 0 && framesToGap > fadeFrames) {
      chunks.feedPipe(pipe, Math.min(maxFrames, framesToGap - fadeFrames));
    } else {
      this.#feedWithFade(
        segment,
        pipe,
        Math.min(maxFrames, framesToGap, chunks.frameCount, SCRATCH_FRAMES),
        framesToGap,
      );
    }
  }

  #feedWithFade(segment: Segment, pipe: Pipe, frameCount: number, framesToGap: number): void {
    const { chunks, fadeFrames } = segment;
    const scratch = segment.channelCount === 1 ? this.#monoScratch : this.#scratch;
    chunks.peekFrames(scratch, 0, frameCount);
    // How far the sound is faded in, from 0 to `fadeFrames`.
    let level = Math.max(0, fadeFrames - segment.fadeInFrames);
    for (let i = 0; i < frameCount; i++) {
      level = Math.min(level + 1, framesToGap - i, fadeFrames + 1);
      if (level > fadeFrames) continue;
      for (let c = 0; c < scratch.length; c++) scratch[c][i] *= computeFadeGain((level - 0.5) / fadeFrames);
    }
    pipe.feedInput(scratch, 0, frameCount);
    chunks.discardFrames(frameCount);
    segment.fadeInFrames = frameCount === framesToGap ? fadeFrames : Math.max(0, fadeFrames - level);
  }
}
