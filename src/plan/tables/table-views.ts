// The memory in which a table is laid out.

/** Typed views of one table. Shift an offset right by 2 to index `f32` or `i32`, and by 3 for `f64`. */
export interface TableViews {
  readonly f32: Float32Array;
  readonly f64: Float64Array;
  readonly i32: Int32Array;
}

/**
 * Allocates a zeroed table of the size that its plan predicts, and calls `write` to fill it. `write` returns the end
 * offset of what it wrote. The kernels do no bounds checking, so any size other than `bytes` is an error.
 */
export function writeTable(bytes: number, write: (views: TableViews) => number): Int32Array {
  const i32 = new Int32Array(bytes >> 2);
  const written = write({ i32, f32: new Float32Array(i32.buffer), f64: new Float64Array(i32.buffer, 0, bytes >> 3) });
  if (written !== bytes) throw new Error(`Internal error: a table of ${bytes} bytes was filled with ${written}`);
  return i32;
}
