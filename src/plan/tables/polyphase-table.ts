// Writes the table of a polyphase stage: a ring of rows, one for each block. kernel/offsets.ts draws the rows, and
// plan/mirroring.ts explains the blocks. Inputs n and outputs m are counted from the start of the period.
import { roundUp } from '../../common/ratio.ts';
import {
  GROUP_RESULT_BYTES,
  GROUP_TILE_COUNT,
  GROUP_TILE_OFFSETS,
  PRECISE_BYTES_PER_INPUT,
  PRECISE_HEADER,
  PRECISE_START,
  ROW_ADVANCE,
  ROW_FOLD_START,
  ROW_FOLDED_BYTES,
  ROW_GROUPS,
  ROW_HEADER,
  ROW_NEXT,
  ROW_OUTPUT_BYTES,
  ROW_PRECISE_INPUTS,
  ROW_SCRATCH,
  TILE_BYTES,
  TILE_BYTES_PER_OUTPUT,
  VECTOR_BYTES,
} from '../../kernel/offsets.ts';
import type { Layout } from '../layout.ts';
import { type Block, countPlainTiles, countPreciseInputs, getPreciseRadius, listMirroredGroups } from '../mirroring.ts';
import { getNewestInputIndex, getOldestInputIndex } from '../outline.ts';
import type { StageFilter } from '../plan.ts';
import { scheduleBlocks } from '../schedule.ts';
import { NEGLIGIBLE_TAP, zeroIfNegligible } from './negligible-taps.ts';
import type { TableViews } from './table-views.ts';

/** The `reflection` value for a plain block. It is greater than every input index, and still a small integer. */
const NO_REFLECTION = 2 ** 30 - 1;
/** The scratch space that four more pairs of inputs take: four f32 sums and four differences, for two signals. */
const SPARE_SCRATCH_BYTES = 64;

/** Writes the whole table, and returns its end. */
export function writePolyphaseTable(views: TableViews, stage: StageFilter, layout: Layout): number {
  const { i32 } = views;
  const writer = new RowWriter(views, stage, layout.width);
  const blocks = scheduleBlocks(stage, layout);
  for (const [b, block] of blocks.entries()) {
    const row = writer.end;
    writer.end += ROW_HEADER;
    if (layout.blockOutputs === 1) writer.writeBranch(block.first);
    else writer.writeBlock(row, block);
    i32[(row + ROW_ADVANCE) >> 2] = 4 * block.advance;
    i32[(row + ROW_OUTPUT_BYTES) >> 2] = 4 * block.count;
    i32[(row + ROW_NEXT) >> 2] = (b + 1 < blocks.length ? writer.end : 0) - row;
  }
  return writer.end;
}

/** Appends the bodies of rows to zeroed memory. */
class RowWriter {
  /** The offset of the next free byte. */
  end = 0;
  readonly #views: TableViews;
  readonly #stage: StageFilter;
  readonly #width: number;

  constructor(views: TableViews, stage: StageFilter, width: number) {
    this.#views = views;
    this.#stage = stage;
    this.#width = width;
  }

  /** For `filterPolyphaseRows`: the branch of eq. 62 that gives output m, with the tap for the newest input last. */
  writeBranch(m: number): void {
    const { f32 } = this.#views;
    const { up, down, delay, coefficients: h } = this.#stage;
    this.end += 4 * this.#width;
    for (let k = (m * down + delay) % up, at = this.end >> 2; k < h.length; k += up) f32[--at] = zeroIfNegligible(h[k]);
  }

  /** For `filterPolyphaseBlocks`: a block's groups, precise taps and scratch space, and their fields in the row's header. */
  writeBlock(row: number, block: Block): void {
    const { i32 } = this.#views;
    const { first, count } = block;
    const windowStart = getNewestInputIndex(this.#stage, first + count - 1) + 1 - this.#width;
    let scratchBytes = 0;
    if (block.mirrored) scratchBytes = this.#writeMirroredGroups(row, block, windowStart);
    else this.#writePlainGroups(row, block, windowStart);
    for (let m = first; this.#stage.precise && m < first + count; m += 4) {
      this.#writePreciseTaps(m, first + count - m, windowStart);
    }
    i32[(row + ROW_PRECISE_INPUTS) >> 2] = countPreciseInputs(this.#stage);
    i32[(row + ROW_SCRATCH) >> 2] = this.end - row;
    this.end += scratchBytes;
  }

  #writePlainGroups(row: number, { first, count }: Block, windowStart: number): void {
    const tiles = countPlainTiles(this.#stage);
    for (let m = first; m < first + count; m += 4) {
      const outputs = Math.min(4, first + count - m);
      const order = this.#computeTileOrder(m, getNewestInputIndex(this.#stage, m + outputs - 1) + 1 - 4 * tiles, tiles);
      const taps = this.#appendGroup(order, windowStart);
      for (let i = 0; i < outputs; i++)
        this.#writeTaps(taps + i * TILE_BYTES_PER_OUTPUT, m + i, order, NO_REFLECTION, 0);
    }
    this.#views.i32[(row + ROW_GROUPS) >> 2] = Math.ceil(count / 4);
  }

  /** Returns the bytes of scratch space that the block takes. */
  #writeMirroredGroups(row: number, block: Block, windowStart: number): number {
    const stage = this.#stage;
    const { i32 } = this.#views;
    const oldest = getOldestInputIndex(stage, block.first);
    // The block's oldest input is paired with its newest, and so input n with input `reflection` − n.
    const reflection = oldest + windowStart + this.#width - 1;
    const groups = listMirroredGroups(stage, block);
    const tilesEnd = Math.max(...groups.map(({ first, tiles }) => getOldestInputIndex(stage, first) + 4 * tiles));
    const pairs = roundUp(tilesEnd - oldest, 4);
    for (const { first, tiles } of groups) {
      // S and D are summed in one order, so that a term which only one of the two outputs has cancels exactly in the
      // other.
      const order = this.#computeTileOrder(first, getOldestInputIndex(stage, first), tiles);
      for (const sign of [1, -1]) {
        // The differences lie after the sums, `pairs` floats on.
        const taps = this.#appendGroup(order, sign > 0 ? oldest : oldest - pairs);
        for (let i = 0; i < 4; i++)
          this.#writeTaps(taps + i * TILE_BYTES_PER_OUTPUT, first + i, order, reflection, sign);
      }
    }
    i32[(row + ROW_GROUPS) >> 2] = 2 * groups.length;
    i32[(row + ROW_FOLDED_BYTES) >> 2] = 4 * pairs;
    i32[(row + ROW_FOLD_START) >> 2] = 4 * (oldest - windowStart);
    // The plan allows for four pairs beyond those of the outermost group. If no group reads them, they are padding.
    const padding = pairs === 4 * groups[0].tiles ? SPARE_SCRATCH_BYTES : 0;
    // For each of two signals: the sums, the differences, and the results of the S and D groups.
    return 2 * (2 * 4 * pairs + 2 * groups.length * GROUP_RESULT_BYTES) + padding;
  }

  /**
   * The first input of each tile, for the group that starts at output m, in the order of summing. The tiles furthest
   * from the outputs come first: adding small terms before large ones lowers float32 rounding noise by over 10 dB.
   */
  #computeTileOrder(m: number, firstInput: number, tiles: number): Int32Array {
    // Where a tile would start if the middle of its four inputs lay at the middle of the four outputs.
    const centre = ((m + 1.5) * this.#stage.down) / this.#stage.up - 1.5;
    const order = new Int32Array(tiles);
    for (let i = 0, early = firstInput, late = firstInput + 4 * (tiles - 1); i < tiles; i++) {
      const isEarly = centre - early > late - centre;
      order[i] = isEarly ? early : late;
      if (isEarly) early += 4;
      else late -= 4;
    }
    return order;
  }

  /** Appends a group whose signal starts at input `origin`. Returns the offset of its tiles, which are still zero. */
  #appendGroup(order: Int32Array, origin: number): number {
    const { i32 } = this.#views;
    const offsets = this.end + GROUP_TILE_OFFSETS;
    i32[(this.end + GROUP_TILE_COUNT) >> 2] = order.length;
    for (let tile = 0; tile < order.length; tile++) i32[(offsets >> 2) + tile] = 4 * (order[tile] - origin);
    const taps = roundUp(offsets + 4 * order.length, VECTOR_BYTES);
    this.end = taps + TILE_BYTES * order.length;
    return taps;
  }

  /**
   * Writes output m's four taps in each tile of a group, leaving out the precise taps. With a `sign` of 0 they are the
   * taps of eq. 62. With 1 or −1 they are (a + b)/2 or (a − b)/2, where a is the tap for input n and b is the tap for
   * input `reflection` − n.
   */
  #writeTaps(offset: number, m: number, order: Int32Array, reflection: number, sign: number): void {
    const { f32 } = this.#views;
    const { up, down, delay, coefficients: h } = this.#stage;
    const { length } = h;
    const preciseFrom = delay - getPreciseRadius(this.#stage);
    const preciseTo = 2 * delay - preciseFrom;
    for (let tile = 0, at = offset >> 2; tile < order.length; tile++, at += TILE_BYTES >> 2) {
      for (let i = 0, n = order[tile]; i < 4 && 2 * n <= reflection; i++, n++) {
        let k = m * down + delay - n * up;
        let tap = k >= 0 && k < length && (k < preciseFrom || k > preciseTo) ? h[k] : 0;
        if (sign !== 0) {
          k -= (reflection - 2 * n) * up;
          if (k >= 0 && k < length && (k < preciseFrom || k > preciseTo)) tap += sign * h[k];
          // An input at the very centre is paired with itself, so its sum is twice the input.
          tap /= 2 * n === reflection ? 4 : 2;
        }
        // `zeroIfNegligible`, inlined: this loop runs before it is JIT-compiled, when a call per tap adds milliseconds.
        if (tap > NEGLIGIBLE_TAP || tap < -NEGLIGIBLE_TAP) f32[at + i] = tap;
      }
    }
  }

  /** Appends the float64 taps of the four outputs from m on, or of as many as are left in the block. */
  #writePreciseTaps(m: number, outputsLeft: number, windowStart: number): void {
    const views = this.#views;
    const { up, down, delay, coefficients: h } = this.#stage;
    const inputs = countPreciseInputs(this.#stage);
    const radius = getPreciseRadius(this.#stage);
    // The first input within the radius of output m, moved if need be to keep all the inputs inside the window.
    const from = Math.max(
      windowStart,
      Math.min(Math.ceil((m * down - radius) / up), windowStart + this.#width - inputs),
    );
    views.i32[(this.end + PRECISE_START) >> 2] = 4 * (from - windowStart);
    this.end += PRECISE_HEADER;
    for (let n = from; n < from + inputs; n++, this.end += PRECISE_BYTES_PER_INPUT) {
      for (let i = 0; i < 4 && i < outputsLeft; i++) {
        const k = (m + i) * down - n * up;
        if (Math.abs(k) <= radius) views.f64[(this.end >> 3) + i] = h[delay + k] ?? 0;
      }
    }
  }
}
