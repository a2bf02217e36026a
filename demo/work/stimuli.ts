// Renders a listening test's stimuli. Each is made at its own rate, and only then taken to the device's, so every listener
// hears the same conditions.
import { loadPlan, resample } from 'polyphase-resampler';
import type { Clip } from '../files/clip.ts';

/** The lab's widest filter, for a conversion that is not under test. It is within ±0.01 dB up to its passband's edge. */
export const WIDEST = {
  quality: { passband: 0.995, attenuation: 140 },
  method: 'kaiser',
  maxLatency: Infinity,
} as const;
/** The fade at each end of a stimulus and on each side of a switch: the 5 ms that ITU-R BS.1534 asks for. */
export const FADE_SECONDS = 0.005;
/** Audio is stored with so much more on each side of its excerpt, so that no filter rings against the excerpt's ends. */
export const MARGIN_SECONDS = 0.1;

/** Where a stimulus's excerpt starts in its audio, in seconds, and the gain that gives it the item's level. */
export interface Placement {
  readonly start: number;
  readonly gain: number;
}

/** A stimulus with all that it is made from: audio, and the JSON of any plans that it goes through. */
export interface StimulusSource extends Placement {
  readonly clip: Clip;
  readonly plans: readonly string[];
}

/** So many frames from `from` on, with silence for any that lie outside. */
export function cut(channel: Float32Array, from: number, frames: number): Float32Array {
  const part = new Float32Array(frames);
  part.set(channel.subarray(Math.max(0, from), Math.max(0, from + frames)), Math.min(frames, Math.max(0, -from)));
  return part;
}

export const scaled = (channel: Float32Array, gain: number): Float32Array => channel.map((value) => value * gain);

/** Fades both ends in place, by a raised cosine. */
export function fadeEnds(channel: Float32Array, rate: number): Float32Array {
  const frames = Math.min(Math.round(FADE_SECONDS * rate), channel.length >> 1);
  for (let n = 0; n < frames; n++) {
    const gain = Math.sin((Math.PI * n) / frames / 2) ** 2;
    channel[n] *= gain;
    channel[channel.length - 1 - n] *= gain;
  }
  return channel;
}

/**
 * A stimulus as it is played: `seconds` of it at `rate`. Its ends are faded first, since the widest filter would ring
 * against a sudden one.
 */
export function renderStimulus({ clip, plans, start, gain }: StimulusSource, seconds: number, rate: number): Clip {
  const made = plans
    .map((json) => loadPlan(json))
    .reduce((from, plan) => ({ sampleRate: plan.outputRate, channels: resample(from.channels, { plan }) }), clip);
  const faded = made.channels.map((channel) => {
    const samples = new Float32Array(channel.length);
    for (let n = 0; n < samples.length; n++) {
      const time = n / made.sampleRate - start;
      const inside = Math.min(time, seconds - time) / FADE_SECONDS;
      if (inside > 0) samples[n] = gain * channel[n] * (inside < 1 ? Math.sin((Math.PI * inside) / 2) ** 2 : 1);
    }
    return samples;
  });
  const carried =
    made.sampleRate === rate ? faded : resample(faded, { inputRate: made.sampleRate, outputRate: rate, ...WIDEST });
  const [first, frames] = [start, seconds].map((time) => Math.round(time * rate));
  return { sampleRate: rate, channels: carried.map((channel) => cut(channel, first, frames)) };
}
