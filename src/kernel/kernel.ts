// The kernel interface: the inner loops of every structure. It is implemented as WebAssembly SIMD in assembly/ and as plain
// JavaScript in js/. Both read the same tables, which offsets.ts lays out. Figures are the paper's.

/**
 * Computes `blockCount` blocks of output for every channel. `x` points to the first block's window of `width` inputs and
 * `y` to its first output, both in the first channel. Each further channel is `stride` bytes on.
 */
export type FilterLoop = (
  x: number,
  y: number,
  stride: number,
  channels: number,
  table: number,
  width: number,
  blockCount: number,
) => void;

/**
 * Pointers are byte offsets into the kernel's one memory. The functions check nothing, allocate nothing, and may write
 * up to seven samples past the last output.
 */
export interface Kernel {
  /** Zeroes every sample whose magnitude is outside `min` to `max`, given as a float32's bits less `MAGNITUDE_BIAS`. */
  sanitizeSamples(x: number, stride: number, channels: number, frames: number, min: number, max: number): void;
  /** Replaces one channel by its mean with another. */
  averageChannels(x: number, other: number, frames: number): void;
  /** The commutator of Fig. 22: each block is one output, the product of one branch and the window (eq. 65). */
  filterPolyphaseRows: FilterLoop;
  /** The same sums in blocks, as in Fig. 23, and four outputs at a time. plan/mirroring.ts explains the blocks. */
  filterPolyphaseBlocks: FilterLoop;
  /** Halves the rate with a half-band filter, skipping its zero taps. A block is 8 outputs. */
  decimateHalfBand: FilterLoop;
  /** Doubles the rate with a half-band filter. A block is 16 outputs. */
  interpolateHalfBand: FilterLoop;
  /** The decimator of Fig. 12: the two inputs that meet equal taps are added, then multiplied once. */
  decimateSymmetric: FilterLoop;
  /** The transpose of Fig. 12, an interpolator: each product of an input and a tap is added to two outputs. */
  interpolateSymmetric: FilterLoop;
  /** Overlap-save for a small L·M, in whole vectors. plan/segments.ts explains it. */
  convolveSegments: FilterLoop;
  /**
   * Computes outputs at evenly spaced positions between the inputs, with taps from rows of parabolas, and returns their
   * count. After the first output it continues while the window has moved by at most `maxAdvanceBytes` bytes. It stops early
   * at a row that is not filled, and leaves that row's index in `state`. `width` is a multiple of 8, or
   * 20 if the cursors close in from the ends and nothing is folded.
   */
  filterInterpolated(
    x: number,
    y: number,
    stride: number,
    channels: number,
    state: number,
    width: number,
    maxAdvanceBytes: number,
  ): number;
  /**
   * Reads `width` taps off a curve of cubic pieces, at the falling positions that `sampling` points to. Stores them at
   * `out` in fours, `outStride` bytes apart.
   */
  sampleCurve(out: number, outStride: number, width: number, curve: number, pieceCount: number, sampling: number): void;
  /** Replaces a row's three values of each tap, at u = 0, −1 and 1, by c0, c1 and c2 of the parabola through them. */
  fitRow(row: number, width: number): void;
}

/** The compiled SIMD kernel, or null for the JavaScript one. */
export type KernelModule = WebAssembly.Module | null;

/** Typed views of a kernel's memory. Shift a pointer right by 2 to index `f32` or `i32`, and by 3 for `f64`. */
export interface Heap {
  readonly f32: Float32Array;
  readonly f64: Float64Array;
  readonly i32: Int32Array;
}

/** A `FilterLoop` of the JavaScript kernel, before it is bound to its memory. */
export type JsFilterLoop = (this: Heap, ...parameters: Parameters<FilterLoop>) => void;
