// Records where a segment's audio is missing, so that a chunk that arrives out of order can fill its gap.
import type { ChunkNode, ChunkQueue } from './chunk-queue.ts';

/** The number of gaps, from the newest, that a late chunk is tried against. It bounds the cost of many late chunks. */
const MAX_SEARCHED_GAPS = 64;

interface Gap {
  /** The sender's time at its start. */
  readonly time: number;
  readonly missingFrames: number;
  /** The segment's frame at its start. */
  readonly startFrame: number;
  /** Its silence in the queue. A bare discontinuity has none, and nor has a gap that was heard as an underrun. */
  readonly silence: ChunkNode | undefined;
}

const getEndFrame = ({ startFrame, silence }: Gap): number => startFrame + (silence?.frameCount ?? 0);

export class Gaps {
  readonly #chunks: ChunkQueue;
  /** In order. Some that have been played are kept, to tell a chunk that is too late from a duplicate. */
  readonly list: Gap[] = [];
  /** The index of the first that has not wholly gone into the filter. */
  #nextIndex = 0;

  constructor(chunks: ChunkQueue) {
    this.#chunks = chunks;
  }

  /** The queued frames before the next gap, or all of them if there is none. */
  get contiguousFrames(): number {
    if (!this.hasPendingGap) return this.#chunks.frameCount;
    return Math.max(0, this.list[this.#nextIndex].startFrame - this.#chunks.consumedFrames);
  }

  /** The frames of a gap's silence at the front of the queue. */
  get silentFrames(): number {
    const isInGap = this.hasPendingGap && this.contiguousFrames === 0;
    return isInGap ? getEndFrame(this.list[this.#nextIndex]) - this.#chunks.consumedFrames : 0;
  }

  /** Whether a gap or a discontinuity has yet to go into the filter. */
  get hasPendingGap(): boolean {
    const gaps = this.list;
    while (this.#nextIndex < gaps.length && getEndFrame(gaps[this.#nextIndex]) <= this.#chunks.consumedFrames)
      this.#nextIndex++;
    return this.#nextIndex < gaps.length;
  }

  /** Ends the queue with a discontinuity: `missingFrames` are absent from `time` on, and `silentFrames` replace them. */
  appendGap(time: number, missingFrames: number, silentFrames: number): void {
    const chunks = this.#chunks;
    if (this.hasPendingGap || this.#nextIndex > 0)
      this.#nextIndex -= this.list.splice(0, this.#nextIndex - MAX_SEARCHED_GAPS).length;
    const startFrame = chunks.consumedFrames + chunks.frameCount;
    this.list.push({ time, missingFrames, startFrame, silence: chunks.push(null, silentFrames) });
  }

  /**
   * Puts a late chunk into the unplayed part of the gaps that it overlaps. Its `time` may be off by `toleranceFrames`.
   * Returns the frames that were used, or undefined if none of it was missing.
   */
  insertLateChunk(
    planes: readonly Float32Array[],
    time: number,
    rate: number,
    toleranceFrames: number,
  ): number | undefined {
    const gaps = this.list;
    const { length } = planes[0];
    let usedFrames: number | undefined;
    for (let i = gaps.length - 1, searched = 0; i >= 0 && searched < MAX_SEARCHED_GAPS; i--, searched++) {
      const gap = gaps[i];
      const offsetInGap = snapToChunks(Math.round((time - gap.time) * rate), length, toleranceFrames);
      if (Math.min(gap.missingFrames, offsetInGap + length) <= Math.max(0, offsetInGap)) continue;
      usedFrames ??= 0;
      // Concealment may have replaced the start of the gap already, so the silence lies at its end.
      const silentFrames = gap.silence?.frameCount ?? 0;
      const concealedFrames = gap.missingFrames - silentFrames;
      const offset = offsetInGap - concealedFrames;
      const start = Math.max(0, offset, this.#chunks.consumedFrames - gap.startFrame);
      const end = Math.min(silentFrames, offset + length);
      if (!gap.silence || end <= start) continue;
      const part = planes.map((plane) => plane.subarray(start - offset, end - offset));
      const silence = this.#chunks.replaceSilence(gap.silence, start, part);
      const before = { ...gap, missingFrames: concealedFrames + start };
      const after = {
        time: gap.time + (concealedFrames + end) / rate,
        missingFrames: silentFrames - end,
        startFrame: gap.startFrame + end,
        silence,
      };
      gaps.splice(i, 1, ...(start > 0 ? [before] : []), ...(silence ? [after] : []));
      this.#nextIndex = Math.min(this.#nextIndex, i);
      usedFrames += end - start;
    }
    return usedFrames;
  }
}

/** `frameCount`, or the multiple of `chunkFrames` that is within `toleranceFrames` of it. */
export function snapToChunks(frameCount: number, chunkFrames: number, toleranceFrames: number): number {
  const multiple = chunkFrames * Math.round(frameCount / chunkFrames);
  return Math.abs(multiple - frameCount) <= toleranceFrames ? multiple : frameCount;
}
