// What is not linear in a result: a lossy codec, and clipping.
import { framesOf, maxOf, partOf, quantile } from './dsp.ts';
import type { Floor } from './floor.ts';
import { delayAt, isDrifting, type Located, slipOf } from './locate.ts';
import { BURSTS, OVERS } from './probe.ts';

/** A sum that is wrong by more than this share has been through a codec: −50 dB. */
const CODEC_ERROR = 0.003;
/** Errors are compared at this quantile, so that a click, or a hold that rounds another way now and then, is no codec. */
const TYPICAL = 0.3;
/** A peak that is lower than it should be by this share has been cut. */
const CLIPPED_SHARE = 0.02;

/** A drifting converter meets each burst at another phase, so it cannot be checked. */
export function isLossy(probe: Located, { noise }: Floor): boolean {
  if (isDrifting(probe)) return false;
  const { rate, delays } = probe;
  const first = Math.round((BURSTS.at[0] + delays[2]) * rate);
  const burst = (i: number, shift: number): Float64Array =>
    framesOf(
      probe,
      first + Math.round((BURSTS.at[i] - BURSTS.at[0]) * rate) + shift,
      Math.round(BURSTS.seconds * rate),
    );
  // Frames may have been gained or lost before any burst, or after all.
  const slip = Math.round(slipOf(probe, 2, 3));
  const errors = [0, 1, 2, 3].map((slipsBefore) => {
    const [a, b, sum] = [0, 1, 2].map((i) => burst(i, i >= slipsBefore ? slip : 0));
    return quantile(
      sum.map((value, n) => Math.abs(value - a[n] - b[n])),
      TYPICAL,
    );
  });
  const level = quantile(burst(2, 0).map(Math.abs), TYPICAL);
  return Math.min(...errors) > Math.max(CODEC_ERROR * level, 3 * Math.sqrt(noise));
}

export function isClipped(probe: Located, { noise }: Floor): boolean {
  // The middle of the tone, and of the square wave.
  return [0.25, 1.25].some((part) => {
    const [loud, quiet] = OVERS.at.map((at) =>
      maxOf(partOf(probe, at + delayAt(probe, at) + part * OVERS.each, OVERS.each / 2).map(Math.abs)),
    );
    // A tone that the filter has removed shows nothing.
    const isPassed = OVERS.quieter * quiet > Math.abs(probe.gain) / 2;
    return isPassed && loud < OVERS.quieter * ((1 - CLIPPED_SHARE) * quiet - 4 * Math.sqrt(noise));
  });
}
