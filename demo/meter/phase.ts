// Names a converter's phase.
import { maxOf } from './dsp.ts';
import type { Impulses } from './impulses.ts';
import type { Figures } from './measurement.ts';
import { IMPULSES } from './probe.ts';

/** Phase is linear if it strays by under so many radians, and minimum if nothing before the peak swings this far below 0. */
const LINEAR_PHASE = 0.3;
const PRE_RINGING = 0.001;

/** `noise` is the mean square of the file's own. */
export function phaseOf(phases: Float64Array, { trace: { y }, height }: Impulses, noise: number): Figures['phase'] {
  if (maxOf(phases.map(Math.abs)) < LINEAR_PHASE) return 'linear';
  // Neighbouring points are of different impulses, so their mean has less noise.
  const { count } = IMPULSES;
  const rise = y
    .subarray(0, y.indexOf(maxOf(y)))
    .map((_, i) => y.subarray(i, i + count).reduce((a, b) => a + b) / count);
  const least = Math.max(PRE_RINGING, (4 * Math.sqrt(noise / count)) / height);
  return rise.every((value) => value > -least) ? 'minimum' : 'intermediate';
}
