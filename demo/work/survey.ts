// Looks over an item's finished stimuli, for what the experimenter should know.
import { resample } from 'polyphase-resampler';
import type { Clip } from '../files/clip.ts';

/** Peaks are found at this multiple of the rate, since a device's samples may fall between the stimulus's. */
const OVERSAMPLING = 4;
/** Two stimuli count as the same if their difference is this many dB under the first. */
export const SAME_DECIBELS = 110;

export interface Survey {
  readonly peak: number;
  /** The pairs of stimuli that are the same audio, by index. */
  readonly same: readonly (readonly [first: number, second: number])[];
}

function peakOf({ sampleRate, channels }: Clip): number {
  const fine = resample(channels, { inputRate: sampleRate, outputRate: OVERSAMPLING * sampleRate, quality: 'medium' });
  let peak = 0;
  for (const samples of [...channels, ...fine])
    for (let n = 0; n < samples.length; n++) peak = Math.max(peak, Math.abs(samples[n]));
  return peak;
}

/** The energy of the difference of two clips, or of one alone. It stops counting once that passes `limit`. */
function energyBetween(a: Clip, b: Clip | undefined, limit: number): number {
  let sum = 0;
  for (const [c, channel] of a.channels.entries()) {
    const other = b?.channels[c];
    for (let n = 0; n < channel.length && sum <= limit; n++) sum += (channel[n] - (other ? other[n] : 0)) ** 2;
  }
  return sum;
}

/** The stimuli have one rate and one length. */
export function surveyStimuli(stimuli: readonly Clip[], onProgress?: (done: number) => void): Survey {
  const same = stimuli.flatMap((a, first) => {
    const limit = energyBetween(a, undefined, Infinity) * 10 ** (-SAME_DECIBELS / 10);
    return stimuli.flatMap((b, second) =>
      second > first && energyBetween(a, b, limit) <= limit ? [[first, second] as const] : [],
    );
  });
  const peaks = stimuli.map((stimulus, i) => {
    onProgress?.(i / stimuli.length);
    return peakOf(stimulus);
  });
  return { peak: Math.max(...peaks), same };
}
