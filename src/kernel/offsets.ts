// The layout of every table in a kernel's memory. The plan predicts sizes and writes the tables by these names, and
// both kernels read by them. AssemblyScript compiles this file too, so it holds only constants.
//
// Offsets and sizes are in bytes. A field is an int32 unless it is marked f32 or f64. The letters are the paper's: the
// rate changes by L/M, and the filter h has N taps. A "window" is the run of inputs that one block of outputs reads.

/** A SIMD vector: four f32 or two f64. */
export const VECTOR_BYTES = 16;

// ---- Polyphase table: a ring of rows, one for each block of outputs in a period ----
//
//   0         4        8      12       16        20       24       28        32
//   | advance | output | next | groups | precise | folded | fold   | scratch | body ...
//   |         | bytes  |      |        | inputs  | bytes  | start  |         |
//
// For `filterPolyphaseRows` a block is one output. Only the first three fields are set, and the body is one branch of the
// filter as f32, oldest input first, with zeros in front to fill the window.
//
// For `filterPolyphaseBlocks` the body is:   | groups | precise taps, if the stage is precise | scratch, if mirrored |

/** Bytes of input by which the window moves on after this block. */
export const ROW_ADVANCE = 0;
/** Bytes of output that the block gives. */
export const ROW_OUTPUT_BYTES = 4;
/** Bytes from this row to the next. The last row leads back to the first. */
export const ROW_NEXT = 8;
/** The number of groups in the body. */
export const ROW_GROUPS = 12;
/** The number of inputs that each set of precise taps reads, or 0 if there are none. */
export const ROW_PRECISE_INPUTS = 16;
/** The size of a mirrored block's array of input sums, and of its array of differences. 0 marks a plain block. */
export const ROW_FOLDED_BYTES = 20;
/** Where, in a mirrored block's window, the first input lies that is paired with the window's last. */
export const ROW_FOLD_START = 24;
/** Bytes from the row to a mirrored block's scratch space. */
export const ROW_SCRATCH = 28;
export const ROW_HEADER = 32;
/** The window of `filterPolyphaseRows` is a multiple of this many inputs: its loop takes four vectors at a time. */
export const ROW_WIDTH_MULTIPLE = 16;

// A group gives four consecutive outputs, one SIMD vector. Its taps are cut into tiles of 4 outputs × 4 inputs, stored
// in the order in which they are to be summed. Each tile has the offset of its four inputs in the signal.
//
//   0            4
//   | tile count | an offset for each tile | padding to 16 bytes | tile | tile | ...
//
//           0                      16         32         48         64
//   tile:   | 4 f32 for output 0   | output 1 | output 2 | output 3 |
//
// In a plain block the signal is the window. In a mirrored block (see plan/mirroring.ts) it is the sums and then the
// differences of paired inputs, and the groups alternate: S, then D, of the same four outputs, outermost outputs first.
// The kernel works on two signals at once, so the scratch space holds this twice:
//
//   | sums, f32 | differences, f32 | 4 f32 results for each group |

export const GROUP_TILE_COUNT = 0;
export const GROUP_TILE_OFFSETS = 4;
export const GROUP_RESULT_BYTES = 16;
export const TILE_BYTES_PER_OUTPUT = 16;
export const TILE_BYTES = 64;

// A precise stage leaves the large taps near the filter's centre out of its tiles, and adds their terms in float64.
// There is one set of these precise taps for every four outputs of the block:
//
//   0                 16                            48
//   | start | padding | 4 f64 for the first input,  | the same for the next input | ...
//   |       |         | one for each output         |

/** Where, in the window, the first of the inputs lies. */
export const PRECISE_START = 0;
export const PRECISE_HEADER = 16;
export const PRECISE_BYTES_PER_INPUT = 32;

// ---- Half-band table: N = 4P − 1 taps, of which the centre and P symmetric pairs are not zero ----
//
//   0                                  4P           4P + 4
//   | P f32: h[0], h[2], ... h[2P − 2] | f32 centre | scratch, as long as a channel's buffer |
//
// There is no header: the kernel works out P from the window's width.

/** Samples at the lower rate in each block: two vectors. */
export const HALF_BAND_BLOCK = 8;
/** A decimator's window is 4P + 13 inputs: 4P − 1 for the first output, and 2 more for each of the other 7. */
export const HALF_BAND_DOWN_EXTRA_INPUTS = 13;
/** An interpolator's window is 2P + 7 inputs: 2P for the first two outputs, and 1 more for each of the other 7 twos. */
export const HALF_BAND_UP_EXTRA_INPUTS = 7;

// ---- Symmetric tables: the first ⌈N/2⌉ taps. A centre tap is halved, since the kernel pairs it with itself ----
//
//                   0                   16
//   decimator:      | advance | padding | taps, f32 |
//
//                   0   4   8           12             16
//   interpolator:   | L | N | first sum | accumulators | taps, f64 | padding |
//
// An interpolator adds each input's whole response into running sums. These accumulators are part of the stream, so
// they lie outside the table. For each channel:
//
//   0                   16
//   | started | padding | L f64 sums for each input of the window |

/** Bytes of input from one output of a decimator to the next: 4M. */
export const SYMMETRIC_ADVANCE = 0;
export const SYMMETRIC_UP = 0;
export const SYMMETRIC_TAP_COUNT = 4;
/** The index of the running sum that h[0] feeds. */
export const SYMMETRIC_FIRST_SUM = 8;
/** A pointer to the first channel's accumulators, which each engine sets in its own copy. */
export const SYMMETRIC_ACCUMULATORS = 12;
export const SYMMETRIC_HEADER = 16;
/** One zero tap after an interpolator's taps, which the SIMD kernel reads two at a time. */
export const SYMMETRIC_UP_PADDING = 8;
/** 0 until the stream's first block has been computed. */
export const ACCUMULATOR_STARTED = 0;
export const ACCUMULATOR_HEADER = 16;

// ---- FFT table, for W lanes and transforms of K rows. plan/segments.ts explains them ----
//
//   0        32
//   | header | radix-2 twiddle factors, | w, w², w³ for each of | spectra,           | scratch |
//   |        | K/2 complex f64          | the first K/4 factors | L·K·WM wide points |         |
//
// The third and fourth parts are f32 for four lanes, and f64 for two. A wide point is a vector of real parts and one of
// imaginary parts, with an output column in each lane. The spectra go by vector of output columns, then by frequency
// in bit-reversed order, then by input column. The radix-2 factors serve the JavaScript kernel.

export const SEGMENTS_SIZE = 0;
export const SEGMENTS_UP = 4;
export const SEGMENTS_DOWN = 8;
export const SEGMENTS_HOP = 12;
export const SEGMENTS_LANES = 16;
/** The offsets of the last three parts. */
export const SEGMENTS_TWIDDLES = 20;
export const SEGMENTS_SPECTRA = 24;
export const SEGMENTS_SCRATCH = 28;
export const SEGMENTS_HEADER = 32;
/** A complex number of two f64, and a wide point. */
export const COMPLEX_BYTES = 16;
export const POINT_BYTES = 32;

// ---- Interpolated stage: a curve, rows of parabolas that are fitted to it, and the state of `filterInterpolated` ----
//
// The curve is the impulse response as cubic pieces. One piece of zeros follows, for positions outside the curve.
//
//   | f32 c0, c1, c2, c3 of piece 0 | piece 1 | ... | zeros |

export const PIECE_BYTES = 16;

// The interval between two inputs is divided into equal parts, with one row for each. A row gives every tap as a parabola
// c0 + c1·u + c2·u², where u is the output's distance from the middle of that part. Taps are stored in fours:
//
//   0          16         32         48
//   | 4 f32 c0 | 4 f32 c1 | 4 f32 c2 | the next four taps ...

export const PARABOLA_C0 = 0;
export const PARABOLA_C1 = 16;
export const PARABOLA_C2 = 32;
/** The three coefficients of one tap. */
export const PARABOLA_BYTES = 12;
/**
 * A parabola passes through the curve at the middle of its part, u = 0, and this fraction of the part to each side,
 * u = ±1. These are the three Chebyshev nodes, which keep the largest error near its least: cos(π/6) / 2 = √3 / 4.
 */
export const CHEBYSHEV_NODE = 1.7320508075688772 / 4;

// The state of `filterInterpolated`. The first three fields and the index increment are copied from the Clock.
//
//   0           8           16            24      32          36     40        44       48       52       56      60
//   | numerator | increment | denominator | row   | index     | rows | missing | second | first  | second | fold  | a flag
//   | f64       | f64       | f64         | scale | increment |      | row     | start  | stride | stride | steps | per row

/** The output lies numerator / denominator of the way from one input to the next. */
export const STATE_NUMERATOR = 0;
export const STATE_NUMERATOR_INCREMENT = 8;
export const STATE_DENOMINATOR = 16;
/** An f64. The numerator times this is the row's index, with the position within the row as the fraction. */
export const STATE_ROW_SCALE = 24;
/** Bytes of input by which the window moves for each output, before any carry from the numerator. */
export const STATE_INDEX_INCREMENT = 32;
/** A pointer to the first row. */
export const STATE_ROWS = 36;
/** Set by the kernel when it stops early: the index of the row that it needs. */
export const STATE_MISSING_ROW = 40;
/**
 * The order of summing. The SIMD kernel walks the window with two cursors, each reading four inputs at a time. The
 * first starts at byte 0 and the second at this byte, and each moves by its own stride.
 */
export const STATE_SECOND_START = 44;
export const STATE_FIRST_STRIDE = 48;
export const STATE_SECOND_STRIDE = 52;
/** The interval, in cursor steps, at which the SIMD kernel moves its float32 sums into a float64 total. 0 for never. */
export const STATE_FOLD_STEPS = 56;
/** The flags. A row's flag is 0 until the row has been filled. */
export const STATE_ROW_FLAGS = 60;

// The request that `sampleCurve` reads. Positions are counted in pieces of the curve.
//
//   0                    8                          16         24
//   | first position f64 | change for each tap, f64 | gain f64 |

export const SAMPLING_POSITION = 0;
export const SAMPLING_SLOPE = 8;
export const SAMPLING_GAIN = 16;
export const SAMPLING_BYTES = 24;

/** Subtracted from the limits that `sanitizeSamples` is passed, so that they fit the 31 bits that Chromium passes unboxed. */
export const MAGNITUDE_BIAS = 1 << 30;
