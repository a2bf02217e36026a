// The commutator, one output at a time: multiply the window by a branch, then follow the ring to the next branch.
import { ROW_ADVANCE, ROW_HEADER, ROW_NEXT, ROW_WIDTH_MULTIPLE } from '../offsets';
import { addInFloat64, addTwoProducts, sumFloat64Lanes } from './vector';

export function filterPolyphaseRows(
  x: usize,
  y: usize,
  stride: usize,
  channels: usize,
  row: usize,
  width: usize,
  blockCount: i32,
): void {
  const bytes = width * 4;
  for (; blockCount > 0; blockCount--) {
    for (let at: usize = 0; at < channels * stride; at += stride) {
      let sum = f64x2.splat(0);
      for (let i: usize = 0; i < bytes; i += 4 * ROW_WIDTH_MULTIPLE) {
        const h = row + ROW_HEADER + i;
        const p = x + at + i;
        const early = addTwoProducts(v128.load(h), v128.load(p), v128.load(h, 16), v128.load(p, 16));
        const late = addTwoProducts(v128.load(h, 32), v128.load(p, 32), v128.load(h, 48), v128.load(p, 48));
        sum = addInFloat64(sum, f32x4.add(early, late));
      }
      store<f32>(y + at, <f32>sumFloat64Lanes(sum));
    }
    x += load<usize>(row, ROW_ADVANCE);
    y += 4;
    row += load<usize>(row, ROW_NEXT);
  }
}
