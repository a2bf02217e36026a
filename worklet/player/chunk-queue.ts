import { copySamples } from '../../src/common/fifo.ts';
import type { Pipe } from '../../src/engine/pipe.ts';

export interface ChunkNode {
  /** Null for silence, which takes no memory. */
  readonly planes: readonly Float32Array[] | null;
  frameCount: number;
  next: ChunkNode | undefined;
}

/** A linked list of the chunks that a segment has yet to convert. It copies none of them. */
export class ChunkQueue {
  /** Frames that are queued, and frames that have left the queue. */
  frameCount = 0;
  consumedFrames = 0;
  #first: ChunkNode | undefined;
  #last: ChunkNode | undefined;
  /** Frames of the first chunk that have been consumed. */
  #offset = 0;
  /** Where `rewind` returns to, and the frames that have been consumed since. */
  #rewindNode: ChunkNode | undefined;
  #rewindOffset = 0;
  #rewindFrames = 0;

  push(planes: readonly Float32Array[] | null, frameCount: number): ChunkNode | undefined {
    if (frameCount === 0) return undefined;
    const node = { planes, frameCount, next: undefined };
    if (this.#last) this.#last.next = node;
    this.#first ??= node;
    this.#last = node;
    this.frameCount += frameCount;
    return node;
  }

  /** Moves up to `maxFrames` of the first chunk into `pipe`. */
  feedPipe(pipe: Pipe, maxFrames: number): void {
    const first = this.#first as ChunkNode;
    const frameCount = Math.min(maxFrames, first.frameCount - this.#offset);
    pipe.feedInput(first.planes, this.#offset, frameCount);
    this.discardFrames(frameCount);
  }

  /** Copies the first `frameCount` frames to `target` at `index`, and leaves them queued. Mono fills every plane. */
  peekFrames(target: readonly Float32Array[], index: number, frameCount: number): void {
    let offset = this.#offset;
    for (let node = this.#first, copied = 0; node && copied < frameCount; node = node.next, offset = 0) {
      const count = Math.min(frameCount - copied, node.frameCount - offset);
      for (let c = 0; c < target.length; c++) {
        if (node.planes)
          copySamples(node.planes[node.planes.length === 1 ? 0 : c], offset, target[c], index + copied, count);
        else target[c].fill(0, index + copied, index + copied + count);
      }
      copied += count;
    }
  }

  /** Overwrites unconsumed silence with `planes`, from frame `index` of its node. Returns the silence that follows them. */
  replaceSilence(silence: ChunkNode, index: number, planes: readonly Float32Array[]): ChunkNode | undefined {
    const frameCount = planes[0].length;
    const remainingFrames = silence.frameCount - index - frameCount;
    const after = remainingFrames > 0 ? { planes: null, frameCount: remainingFrames, next: silence.next } : undefined;
    silence.next = { planes, frameCount, next: after ?? silence.next };
    silence.frameCount = index;
    if (this.#last === silence) this.#last = after ?? silence.next;
    this.discardFrames(0);
    return after;
  }

  /** Retains all that is consumed from now on, until `clearRewindPoint`, so that `rewind` can restore it. */
  setRewindPoint(): void {
    this.#rewindNode = this.#first;
    this.#rewindOffset = this.#offset;
    this.#rewindFrames = 0;
  }

  clearRewindPoint(): void {
    this.#rewindNode = undefined;
  }

  rewind(): void {
    this.#first = this.#rewindNode;
    this.#offset = this.#rewindOffset;
    this.frameCount += this.#rewindFrames;
    this.consumedFrames -= this.#rewindFrames;
    this.clearRewindPoint();
  }

  /** Consumes the first `frameCount` frames. */
  discardFrames(frameCount: number): void {
    this.frameCount -= frameCount;
    this.consumedFrames += frameCount;
    this.#offset += frameCount;
    if (this.#rewindNode) this.#rewindFrames += frameCount;
    while (this.#first && this.#offset >= this.#first.frameCount) {
      const consumed = this.#first;
      this.#offset -= consumed.frameCount;
      this.#first = consumed.next;
      // A gap is remembered after it has played, and through this link would retain every later chunk.
      if (!this.#rewindNode) consumed.next = undefined;
    }
    if (!this.#first && !this.#rewindNode) this.#last = undefined;
  }
}
