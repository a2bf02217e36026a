// Refuses a file that is damaged between its marks. Errors are clauses that follow "Could not measure NAME: ".
import { meanSquare, partOf, type Sound } from './dsp.ts';
import { delayAt, type Located, tonePowerOf } from './locate.ts';
import { IMPULSES, SWEEPS } from './probe.ts';

/** Over so many seconds, one sweep has a gap if it has under `quiet` of the other's power, and that has `loud` of a tone's. */
const GAP = { seconds: 0.05, quiet: 1e-4, loud: 0.01 };

export function checkNumbers({ samples, rate }: Sound): void {
  for (let n = 0; n < samples.length; n++) {
    if (!Number.isFinite(samples[n]))
      throw new Error(`it has samples that are not numbers, or are infinite, at ${(n / rate).toFixed(2)} s`);
  }
}

export function checkGaps(probe: Located): void {
  const powerFrom = (time: number, seconds: number): number =>
    meanSquare(partOf(probe, time + delayAt(probe, time), seconds));
  const gapAt = (time: number): Error =>
    new Error(`it has a gap, where the probe has sound, at ${(time + probe.delays[0]).toFixed(1)} s`);
  // A filter treats both sweeps alike, but for their very ends, where a sine is near 0 and a cosine is not.
  for (let time = GAP.seconds; time < SWEEPS.seconds - 2 * GAP.seconds; time += GAP.seconds) {
    const powers = SWEEPS.at.map((at) => powerFrom(at + time, GAP.seconds));
    const [least, most] = [Math.min(...powers), Math.max(...powers)];
    if (most > GAP.loud * tonePowerOf(probe) && least < GAP.quiet * most)
      throw gapAt(SWEEPS.at[powers.indexOf(least)] + time);
  }
  // A converter with no filter may skip some impulses, so only the loss of all is a gap.
  if (powerFrom(IMPULSES.at - IMPULSES.every / 2, IMPULSES.count * IMPULSES.every) === 0) throw gapAt(IMPULSES.at);
}
