// The fallback kernel, for where WebAssembly SIMD cannot compile. `Kernel` in ../kernel.ts documents each function.
import type { Heap, Kernel } from '../kernel.ts';
import { MAGNITUDE_BIAS } from '../offsets.ts';
import { filterInterpolated, fitRow, sampleCurve } from './interpolated.ts';
import { filterPolyphaseBlocks, filterPolyphaseRows } from './polyphase.ts';
import { convolveSegments } from './segments.ts';
import { decimateHalfBand, decimateSymmetric, interpolateHalfBand, interpolateSymmetric } from './symmetric.ts';

function sanitizeSamples(
  this: Heap,
  x: number,
  stride: number,
  channels: number,
  frames: number,
  min: number,
  max: number,
): void {
  const { i32 } = this;
  for (; channels > 0; channels--, x += stride) {
    for (let i = x >> 2, end = i + frames; i < end; i++) {
      const magnitudeBits = (i32[i] & 0x7fffffff) - MAGNITUDE_BIAS;
      if (magnitudeBits < min || magnitudeBits > max) i32[i] = 0;
    }
  }
}

function averageChannels(this: Heap, x: number, other: number, frames: number): void {
  const { f32 } = this;
  for (let i = x >> 2, j = other >> 2; frames > 0; frames--, i++, j++) f32[i] = (f32[i] + f32[j]) / 2;
}

/** The kernel in plain JavaScript. It sums in float64, so it need not follow the SIMD kernel's order of summing. */
export function createJsKernel(heap: Heap): Kernel {
  return {
    sanitizeSamples: sanitizeSamples.bind(heap),
    averageChannels: averageChannels.bind(heap),
    filterPolyphaseBlocks: filterPolyphaseBlocks.bind(heap),
    filterPolyphaseRows: filterPolyphaseRows.bind(heap),
    decimateHalfBand: decimateHalfBand.bind(heap),
    interpolateHalfBand: interpolateHalfBand.bind(heap),
    decimateSymmetric: decimateSymmetric.bind(heap),
    interpolateSymmetric: interpolateSymmetric.bind(heap),
    convolveSegments: convolveSegments.bind(heap),
    filterInterpolated: filterInterpolated.bind(heap),
    sampleCurve: sampleCurve.bind(heap),
    fitRow: fitRow.bind(heap),
  };
}
