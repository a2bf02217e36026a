/** The number of dither seeds created on this thread. */
let seedCount = 0;

/**
 * Returns a seed for a new converter's dither, or 0 if it is disabled. Seeds differ, so that converters' noise is
 * uncorrelated in a mix. They derive from a counter, so that a program's output is reproducible.
 */
export function createDitherSeed(isEnabled: boolean): number {
  if (!isEnabled) return 0;
  // The generator is linear, so similar seeds would give correlated noise. Hashing the counter prevents that.
  let hash = Math.imul(seedCount++, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
  return hash ^ (hash >>> 13) ^ 0x2545f491 || 1;
}
