// The SIMD kernel, in AssemblyScript. `Kernel` in ../kernel.ts documents each function, and ../offsets.ts lays out the
// tables. Pointers and loop counters are in bytes: a sample is 4, and a vector of four samples is 16.
export { filterPolyphaseBlocks } from './blocks';
export { decimateHalfBand, interpolateHalfBand } from './half-band';
export { averageChannels, sanitizeSamples } from './input';
export { filterInterpolated, fitRow, sampleCurve } from './interpolated';
export { filterPolyphaseRows } from './rows';
export { convolveSegments } from './segments';
export { decimateSymmetric, interpolateSymmetric } from './symmetric';
