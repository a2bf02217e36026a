// A stage of fixed ratio L/M. It computes the sums of reference.ts on a stream, a block of outputs at a time, as in the
// paper's Fig. 23. This file keeps the commutator's position; the kernel does the arithmetic.
import { divideFloor, roundUp } from '../common/ratio.ts';
import type { Arena } from '../kernel/arena.ts';
import type { FilterLoop } from '../kernel/kernel.ts';
import { getNewestInputIndex } from '../plan/outline.ts';
import type { PreparedStage, Schedule } from '../plan/prepare.ts';
import { type Buffers, RunningStage } from './running-stage.ts';
import { loadTable, type Table } from './tables.ts';

/** Blocks lie at fixed positions in the stream and are computed whole, so no chunking can change a bit of the output. */
export class FixedStage extends RunningStage {
  readonly width: number;
  /**
   * Copies of values that every call reads. V8 finds a field far faster here than on plans, which come in
   * many shapes. `| 0` has it store each as a small integer and not as a boxed float.
   */
  readonly #up: number;
  readonly #down: number;
  readonly #blockOutputs: number;
  #loop!: FilterLoop;
  #tablePointer = 0;
  /** The fields of `Schedule`. */
  readonly #period: number;
  readonly #leadingOutputs: number;
  readonly #advances: Int32Array;
  readonly #counts: Int32Array;
  readonly #rows: Int32Array;
  /** The input frames that one period consumes. */
  readonly #periodInputs: number;
  #table!: Table;
  /** The commutator: the next block's index in the period, and where that block's window starts in the buffer. */
  #nextBlock = 0;
  #windowStart = 0;
  /** `leadingOutputs` until the stream's first block has been computed, then 0. */
  #framesToDiscard = 0;
  readonly #filter: PreparedStage;

  constructor(arena: Arena, filter: PreparedStage) {
    super(arena);
    this.#filter = filter;
    const schedule = filter.schedule as Schedule;
    this.#advances = schedule.advances;
    this.#counts = schedule.counts;
    this.#rows = schedule.rows;
    this.width = schedule.width | 0;
    this.#up = filter.up | 0;
    this.#down = filter.down | 0;
    this.#blockOutputs = schedule.blockOutputs | 0;
    this.#period = schedule.period | 0;
    this.#leadingOutputs = schedule.leadingOutputs | 0;
    this.#periodInputs = ((schedule.period / filter.up) * filter.down) | 0;
  }

  override attachBuffers(buffers: Buffers): void {
    super.attachBuffers(buffers);
    this.#table = loadTable(this.arena, this.#filter, buffers);
    this.#loop = this.#table.loop;
    this.#tablePointer = this.#table.pointer;
  }

  getHistoryFrames(): number {
    return (
      this.width -
      1 -
      getNewestInputIndex(this.#filter, this.#counts[0] - 1 - this.#leadingOutputs - this.outputLeadFrames)
    );
  }

  getPreRingingFrames(inputFrames: number): number {
    return Math.floor((inputFrames * this.#up + this.#filter.delay) / this.#down);
  }

  /** A multiple of L, so that the stream starts on the same branch as output 0. */
  alignLeadingFrames(outputFrames: number): number {
    return roundUp(outputFrames, this.#up);
  }

  getMaxOutputFrames(inputFrames: number): number {
    return divideFloor(inputFrames * this.#up + this.#down - 1, this.#down) + this.#blockOutputs;
  }

  getOutputFrames(inputFrames: number): number {
    let surplusFrames = this.bufferedFrames + inputFrames - this.#windowStart - this.width;
    // Whole periods by division, then the rest block by block.
    const periodCount = Math.max(0, Math.floor(surplusFrames / this.#periodInputs));
    let outputFrames = periodCount * this.#period;
    surplusFrames -= periodCount * this.#periodInputs;
    for (let b = this.#nextBlock; surplusFrames >= 0; b = this.#getNextBlock(b)) {
      outputFrames += this.#counts[b];
      surplusFrames -= this.#advances[b];
    }
    return outputFrames && outputFrames - this.#framesToDiscard;
  }

  getRequiredInputFrames(outputFrames: number): number {
    if (outputFrames <= 0) return 0;
    outputFrames += this.#framesToDiscard;
    const periodCount = divideFloor(outputFrames - 1, this.#period);
    let end = this.#windowStart + this.width + periodCount * this.#periodInputs;
    outputFrames -= periodCount * this.#period;
    for (let b = this.#nextBlock; outputFrames > this.#counts[b]; b = this.#getNextBlock(b)) {
      outputFrames -= this.#counts[b];
      end += this.#advances[b];
    }
    return Math.max(0, end - this.bufferedFrames);
  }

  run(output: number): number {
    const { width } = this;
    const advances = this.#advances;
    const counts = this.#counts;
    let block = this.#nextBlock;
    let start = this.#windowStart;
    let blockCount = 0;
    let outputFrames = 0;
    for (const last = this.bufferedFrames - width; start <= last; blockCount++) {
      start += advances[block];
      outputFrames += counts[block];
      block = this.#getNextBlock(block);
    }
    if (blockCount === 0) return 0;
    this.#loop(
      this.input + 4 * this.#windowStart,
      output,
      this.stride,
      this.channels,
      this.#tablePointer + this.#rows[this.#nextBlock],
      width,
      blockCount,
    );
    this.#nextBlock = block;
    this.#windowStart = start;
    return this.#framesToDiscard === 0 ? outputFrames : this.#discardLeadingOutputs(output, outputFrames);
  }

  #discardLeadingOutputs(output: number, outputFrames: number): number {
    const framesToDiscard = this.#framesToDiscard;
    for (let at = output >> 2, n = this.channels; n > 0; n--, at += this.stride >> 2) {
      this.arena.f32.copyWithin(at, at + framesToDiscard, at + outputFrames);
    }
    this.#framesToDiscard = 0;
    return outputFrames - framesToDiscard;
  }

  #getNextBlock(block: number): number {
    return block + 1 === this.#counts.length ? 0 : block + 1;
  }

  protected resetPosition(start: number): void {
    this.#nextBlock = 0;
    this.#framesToDiscard = this.#leadingOutputs;
    this.#windowStart = start;
  }

  protected skipOutputs(outputFrames: number): void {
    if (outputFrames === 0) return;
    outputFrames += this.#framesToDiscard;
    this.#framesToDiscard = 0;
    this.#windowStart += Math.floor(outputFrames / this.#period) * this.#periodInputs;
    for (outputFrames %= this.#period; outputFrames > 0; this.#nextBlock = this.#getNextBlock(this.#nextBlock)) {
      outputFrames -= this.#counts[this.#nextBlock];
      this.#windowStart += this.#advances[this.#nextBlock];
    }
  }

  protected getOldestRequiredIndex(): number {
    return this.#windowStart;
  }

  protected shiftIndices(inputFrames: number): void {
    this.#windowStart = (this.#windowStart - inputFrames) | 0;
  }

  protected override zeroHistory(): void {
    super.zeroHistory();
    if (!this.#table.accumulators) return;
    const { pointer, bytesPerChannel } = this.#table.accumulators;
    this.arena.i32.fill(0, pointer >> 2, (pointer + this.channels * bytesPerChannel) >> 2);
  }

  protected override copyFirstChannel(channel: number): void {
    super.copyFirstChannel(channel);
    if (!this.#table.accumulators) return;
    const { pointer, bytesPerChannel } = this.#table.accumulators;
    this.arena.i32.copyWithin(
      (pointer + channel * bytesPerChannel) >> 2,
      pointer >> 2,
      (pointer + bytesPerChannel) >> 2,
    );
  }
}
