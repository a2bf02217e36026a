import { concatPlanar } from './signals.js';

/** The same cases on every run. */
export const SEEDED = { seed: 20261217, numRuns: 60 };

export const KERNELS = ['wasm-simd', 'js'];

/** Cuts an array by the given sizes, over and over. At least one size must be above 0. */
export function* cut(length, sizes) {
  for (let from = 0, i = 0; from < length; i++) {
    const to = Math.min(length, from + sizes[i % sizes.length]);
    yield [from, to];
    from = to;
  }
}

export function inChunks(resampler, planes, sizes) {
  const chunks = [...cut(planes[0].length, sizes)].map(([from, to]) =>
    resampler.process(planes.map((plane) => plane.subarray(from, to))),
  );
  return concatPlanar([...chunks, resampler.flush()]);
}

export const planesOf = (channels, frames) => Array.from({ length: channels }, () => new Float32Array(frames));

/** A typed array's bytes, for comparing bit by bit, and quickly. */
export const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);

export const sameBits = (a, b) => a.length === b.length && a.every((plane, c) => bytesOf(plane).equals(bytesOf(b[c])));
