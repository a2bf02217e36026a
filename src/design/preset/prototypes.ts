import { PROTOTYPES } from '../../generated/prototypes.ts';
import { tabulateFunction } from '../numerics.ts';
import type { Preset } from '../presets.ts';

/** A preset's sharp filter at twice the lower rate. The build designs it by the Remez exchange. */
export function getStoredPrototype(preset: Preset): Float64Array {
  // It is symmetric, so only the taps up to its centre are stored.
  const half = PROTOTYPES[preset];
  return tabulateFunction(2 * half.length - 1, (n) => half[Math.min(n, 2 * half.length - 2 - n)]);
}
