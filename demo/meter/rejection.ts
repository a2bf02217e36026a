// Finds the worst tone of the sweeps. Short spectra cannot part a tone from its alias next to the Nyquist frequency, where
// most filters are at their worst, so the frequency response is used there.
import { maxOf } from './dsp.ts';
import { type Located, lowerNyquistOf } from './locate.ts';
import { sweepSpeed } from './probe.ts';
import { powerAt, type Response } from './response.ts';
import { ECHO_SECONDS, heardLimitOf, type SweepFrames } from './sweep-frames.ts';
import { sweepResponse } from './sweep-response.ts';

/** Noise is averaged over so many moments. Its highest single moment would be a decibel worse than it is. */
const NOISE_MOMENTS = 32;
/** Anything under so many times the floor's power counts as noise. */
const NOISE_POWER = 4;
/** The response is followed this far past the lower Nyquist frequency, as a share of it. */
export const BEYOND = 0.4;

export interface Stopband {
  /** The filter's power gain at every `step` Hz from the lower Nyquist frequency up. */
  readonly powers: Float64Array;
  readonly step: number;
}

/**
 * Over `width` Hz. When the rate falls, that is the gain of the tones there, which alias; `whole` saves finding it again.
 * When the rate rises, it is the gain of images.
 */
export function stopbandOf(probe: Located, frames: SweepFrames, width: number, whole?: Response): Stopband | undefined {
  const nyquist = lowerNyquistOf(probe);
  const isImage = probe.rate >= probe.label.rate;
  const band = isImage
    ? ([nyquist - width, nyquist] as const)
    : ([nyquist, Math.min(nyquist + width, probe.label.rate / 2)] as const);
  const response = isImage ? sweepResponse(probe, frames, band, -1) : (whole ?? sweepResponse(probe, frames, band));
  if (!response) return undefined;
  const { step } = response;
  const powers = new Float64Array(Math.floor((band[1] - band[0]) / step) + 1).map(
    (_, k) => powerAt(response, nyquist + (isImage ? -k : k) * step) / probe.gain ** 2,
  );
  return { powers, step };
}

/**
 * The power of the alias or image that lands just at the top of the band that is heard, or 0 if that is not known. It is the
 * worst in the band if the filter is still falling there, and short spectra would count only a part of it.
 */
function powerAtHeardEdge(probe: Located, frames: SweepFrames): number {
  const sent = probe.rate - heardLimitOf(probe);
  const rates = Math.round(sent / probe.label.rate);
  const offset = sent - rates * probe.label.rate;
  const tone = Math.abs(offset);
  const response = sweepResponse(probe, frames, [tone, tone], offset < 0 ? -rates : rates);
  return response ? powerAt(response, tone) / probe.gain ** 2 : 0;
}

/** As `worstOfSweeps`, counting only what lands in the band that is heard. Short spectra blur a stopband's narrow lobes. */
export function worstInBand(
  probe: Located,
  frames: SweepFrames,
  stopband: Stopband | undefined,
  floor: number,
): number {
  const gap = probe.rate - heardLimitOf(probe) - lowerNyquistOf(probe);
  const lobes = stopband ? maxOf(stopband.powers.subarray(Math.ceil(gap / stopband.step))) : 0;
  return Math.max(worstOf(frames.unwantedInBand, floor), powerAtHeardEdge(probe, frames), lobes);
}

/** How far past the Nyquist frequency the response is trusted over the short spectra, in Hz. */
export const nearWidthOf = (probe: Located): number =>
  0.03 * lowerNyquistOf(probe) + 1.5 * ECHO_SECONDS * sweepSpeed(probe.label.rate);

/** The highest of the sweeps' powers. `floor` is that of the file's own noise. */
function worstOf(powers: Float64Array, floor: number): number {
  const highest = Math.max(0, maxOf(powers));
  if (highest > NOISE_POWER * floor || powers.length < NOISE_MOMENTS) return highest;
  const sums = powers
    .subarray(NOISE_MOMENTS - 1)
    .map((_, i) => powers.subarray(i, i + NOISE_MOMENTS).reduce((a, b) => a + b));
  return maxOf(sums) / NOISE_MOMENTS;
}

/** The power of all but the tone, for the worst one. `floor` is the power of the file's own noise. Both have a tone's as 1. */
export function worstOfSweeps(
  probe: Located,
  frames: SweepFrames,
  stopband: Stopband | undefined,
  floor: number,
): number {
  const { frequencies, unwanted, hop } = frames;
  const [nyquist, near] = [lowerNyquistOf(probe), nearWidthOf(probe)];
  const between = (from: number, to: number): Float64Array =>
    unwanted.filter((_, i) => frequencies[i] >= from && frequencies[i] < to);
  const elsewhere = Math.max(worstOf(between(0, nyquist), floor), worstOf(between(nyquist + near, Infinity), floor));
  const byResponse = stopband && Math.max(0, maxOf(stopband.powers.subarray(0, Math.ceil(near / stopband.step))));
  if (probe.rate >= probe.label.rate) return Math.max(elsewhere, byResponse ?? 0);
  // Short spectra just past the edge still hold some of the tone from before it, so they can only read too high there.
  const byFrames = (from: number): number => worstOf(between(from, nyquist + near), floor);
  const isSound = byResponse !== undefined && byResponse <= NOISE_POWER * byFrames(nyquist);
  return Math.max(elsewhere, isSound ? byResponse : byFrames(nyquist + hop * sweepSpeed(probe.label.rate)));
}
