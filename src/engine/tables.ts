// Copies a fixed stage's table into the kernel's memory, and picks the loop that reads it.
import type { Arena } from '../kernel/arena.ts';
import type { FilterLoop } from '../kernel/kernel.ts';
import { ACCUMULATOR_HEADER, SYMMETRIC_ACCUMULATORS, VECTOR_BYTES } from '../kernel/offsets.ts';
import type { PreparedStage, Schedule } from '../plan/prepare.ts';
import type { Buffers } from './running-stage.ts';

/** A table in the kernel's memory, and the loop that reads it. */
export interface Table {
  readonly loop: FilterLoop;
  readonly pointer: number;
  /** A symmetric interpolator's running sums. They are part of the stream, and must be zero at its start. */
  readonly accumulators?: { readonly pointer: number; readonly bytesPerChannel: number };
}

export function loadTable(arena: Arena, stage: PreparedStage, { channels, stride }: Buffers): Table {
  const { kernel } = arena;
  const { structure, table, up } = stage;
  const { blockOutputs, width } = stage.schedule as Schedule;
  if (structure === 'half-band') {
    return {
      loop: up === 1 ? kernel.decimateHalfBand : kernel.interpolateHalfBand,
      pointer: arena.copyTable(table, stride),
    };
  }
  if (structure === 'symmetric' && up > 1) {
    const bytesPerChannel = ACCUMULATOR_HEADER + 8 * width * up;
    // The SIMD kernel's last vector may overhang the sums.
    const accumulators = { pointer: arena.allocate(channels * bytesPerChannel + VECTOR_BYTES), bytesPerChannel };
    const pointer = arena.copyTable(table);
    arena.i32[(pointer + SYMMETRIC_ACCUMULATORS) >> 2] = accumulators.pointer;
    return { loop: kernel.interpolateSymmetric, pointer, accumulators };
  }
  const pointer = arena.shareTable(table);
  if (structure === 'symmetric') return { loop: kernel.decimateSymmetric, pointer };
  if (structure === 'fft') return { loop: kernel.convolveSegments, pointer };
  return { loop: blockOutputs === 1 ? kernel.filterPolyphaseRows : kernel.filterPolyphaseBlocks, pointer };
}
