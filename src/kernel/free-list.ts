// A first-fit allocator over an arena's address range.

export interface Block {
  readonly start: number;
  readonly end: number;
}

export class FreeList {
  /** The free blocks, sorted by address. Adjacent ones are coalesced. */
  readonly #freeBlocks: Block[];

  constructor(range: Block) {
    this.#freeBlocks = [range];
  }

  get freeBytes(): number {
    return this.#freeBlocks.reduce((sum, { start, end }) => sum + end - start, 0);
  }

  /** Returns the lowest block of `bytes`, or undefined if no free block is large enough. */
  allocate(bytes: number): Block | undefined {
    const i = this.#freeBlocks.findIndex(({ start, end }) => end - start >= bytes);
    if (i < 0) return undefined;
    const { start, end } = this.#freeBlocks[i];
    if (start + bytes < end) this.#freeBlocks[i] = { start: start + bytes, end };
    else this.#freeBlocks.splice(i, 1);
    return { start, end: start + bytes };
  }

  release({ start, end }: Block): void {
    const freeBlocks = this.#freeBlocks;
    let from = 0;
    while (from < freeBlocks.length && freeBlocks[from].end < start) from++;
    let to = from;
    for (; to < freeBlocks.length && freeBlocks[to].start <= end; to++) {
      start = Math.min(start, freeBlocks[to].start);
      end = Math.max(end, freeBlocks[to].end);
    }
    freeBlocks.splice(from, to - from, { start, end });
  }
}
