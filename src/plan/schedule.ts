// The order in which a fixed stage computes its blocks, and the input that each takes: the "control array" that the
// paper describes with Fig. 23.
import type { Layout } from './layout.ts';
import type { Block } from './mirroring.ts';
import { getNewestInputIndex } from './outline.ts';
import type { StageFilter } from './plan.ts';

export interface ScheduledBlock extends Block {
  /** The inputs by which the window moves on after this block. */
  advance: number;
}

/** Cuts a layout's runs into the blocks of one period. */
export function scheduleBlocks(stage: StageFilter, { runs }: Layout): ScheduledBlock[] {
  const blocks: ScheduledBlock[] = [];
  for (const { first, count, blockOutputs, mirrored } of runs) {
    for (let at = 0; at < count; at += blockOutputs) {
      blocks.push({ first: first + at, count: Math.min(blockOutputs, count - at), mirrored, advance: 0 });
    }
  }
  // A window ends at the newest input of its block's last output.
  for (const [b, block] of blocks.entries()) {
    const last = block.first + block.count - 1;
    block.advance =
      getNewestInputIndex(stage, last + blocks[(b + 1) % blocks.length].count) - getNewestInputIndex(stage, last);
  }
  return blocks;
}
