// Lays out the table of a symmetric stage, which kernel/offsets.ts draws.
import { roundUp } from '../../common/ratio.ts';
import {
  SYMMETRIC_ADVANCE,
  SYMMETRIC_FIRST_SUM,
  SYMMETRIC_HEADER,
  SYMMETRIC_TAP_COUNT,
  SYMMETRIC_UP,
  SYMMETRIC_UP_PADDING,
} from '../../kernel/offsets.ts';
import type { StageFilter } from '../plan.ts';
import { zeroIfNegligible } from './negligible-taps.ts';
import type { TableViews } from './table-views.ts';

export function writeSymmetricTable(
  { f32, f64, i32 }: TableViews,
  { up, down, delay, coefficients }: StageFilter,
): number {
  const { length } = coefficients;
  // A centre tap is halved, since the kernel pairs it with itself.
  const half = coefficients
    .slice(0, Math.ceil(length / 2))
    .map((tap, k) => zeroIfNegligible(tap) / (2 * k + 1 === length ? 2 : 1));
  if (up === 1) {
    i32[SYMMETRIC_ADVANCE >> 2] = 4 * down;
    f32.set(half, SYMMETRIC_HEADER >> 2);
    return SYMMETRIC_HEADER + 4 * half.length;
  }
  i32[SYMMETRIC_UP >> 2] = up;
  i32[SYMMETRIC_TAP_COUNT >> 2] = length;
  i32[SYMMETRIC_FIRST_SUM >> 2] = roundUp(delay, up) - delay;
  f64.set(half, SYMMETRIC_HEADER >> 3);
  return SYMMETRIC_HEADER + half.byteLength + SYMMETRIC_UP_PADDING;
}
