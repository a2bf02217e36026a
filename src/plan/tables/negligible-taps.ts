/**
 * A tap under this, −260 dB, is a zero crossing that missed zero by float64 rounding. Float32 tables store it as 0,
 * because its products could be denormal numbers, which processors handle slowly.
 */
export const NEGLIGIBLE_TAP = 1e-13;

export function zeroIfNegligible(tap: number): number {
  return Math.abs(tap) < NEGLIGIBLE_TAP ? 0 : tap;
}
