// Converts a clip as part of an infinite signal, so that the filter sees no discontinuity at either end.
import { allocatePlanes } from '../common/fifo.ts';
import type { Engine } from '../engine/engine.ts';
import type { Designer } from './designer.ts';

export const EDGES = ['silence', 'extend', 'loop'] as const;
export type Edges = (typeof EDGES)[number];

/**
 * Returns `scratch.length` frames of the padded signal from `inputIndex`: a view of `clip` if they are all inside it,
 * or else `scratch`.
 */
function readPadded(
  clip: Float32Array,
  inputIndex: number,
  edges: 'extend' | 'loop',
  scratch: Float32Array,
): Float32Array {
  const { length } = clip;
  if (inputIndex >= 0 && inputIndex + scratch.length <= length)
    return clip.subarray(inputIndex, inputIndex + scratch.length);
  for (let i = 0, n = inputIndex; i < scratch.length; i++, n++) {
    scratch[i] = clip[edges === 'loop' ? ((n % length) + length) % length : Math.max(0, Math.min(length - 1, n))];
  }
  return scratch;
}

/** Fills `output` from a new engine. Output frame 0 lies at the clip's first sample, as it does with silent edges. */
export function convertWithEdges(
  designer: Designer,
  engine: Engine,
  clip: readonly Float32Array[],
  edges: 'extend' | 'loop',
  output: readonly Float32Array[],
): void {
  const { channels, chunkFrames } = engine;
  const { length } = output[0];
  const scratch = allocatePlanes(channels, chunkFrames);
  const converted = allocatePlanes(channels, engine.getMaxOutputFrames(chunkFrames));
  const preRoll = designer.primeFilters(engine);
  // The indices of the next input and output frames, relative to the clip's start.
  for (
    let inputIndex = -preRoll.inputs, outputIndex = -preRoll.outputs;
    outputIndex < length;
    inputIndex += chunkFrames
  ) {
    const block = clip.map((plane, c) => readPadded(plane, inputIndex, edges, scratch[c]));
    const frameCount = engine.process(block, 0, chunkFrames, converted, 0);
    for (const [c, plane] of output.entries()) {
      plane.set(
        converted[c].subarray(Math.max(0, -outputIndex), Math.min(frameCount, length - outputIndex)),
        Math.max(0, outputIndex),
      );
    }
    outputIndex += frameCount;
  }
}
