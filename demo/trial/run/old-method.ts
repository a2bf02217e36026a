// Renders the stimuli of a version 1 test, as its release did, so that its runs still pool with each other. Conditions
// start from the device's rate and are matched in power, which is why new tests do neither.
import type { Clip } from '../../files/clip.ts';
import { thereAndBack } from '../../filter.ts';
import { convertInBrowser } from '../../work/browser.ts';
import { delayProbe, lagOf } from '../../work/delay-probe.ts';
import { convertClip } from '../../work/index.ts';
import { anchorPlan } from '../../work/recipes.ts';
import { cut, fadeEnds, scaled } from '../../work/stimuli.ts';
import { decodeAudio } from '../formats/audio-encoding.ts';
import { anchorsOf } from '../formats/protocol.ts';
import type { Condition, OldSetup } from '../formats/types.ts';

/** 12 dB. Without a limit, a condition that removes nearly all of a signal would have its noise raised to full level. */
const MAX_GAIN = 4;
/** −1 dBFS, the highest peak allowed in any stimulus. */
const MAX_PEAK = 10 ** (-1 / 20);

/** The sum of the squares of all samples. */
const energy = (channels: readonly Float32Array[]): number =>
  channels.reduce((total, channel) => total + channel.reduce((sum, value) => sum + value * value, 0), 0);

/**
 * Advances each stimulus by its `lag` in frames, cuts it to the reference's length, fades its ends and matches its
 * energy to the reference's. If any would then peak too high, all are turned down by the same gain.
 */
export function matchStimuli(
  reference: readonly Float32Array[],
  stimuli: readonly { readonly channels: readonly Float32Array[]; readonly lag: number }[],
  rate: number,
): Float32Array[][] {
  const alignAndFade = (channels: readonly Float32Array[], lag: number): Float32Array[] =>
    channels.map((channel) => fadeEnds(cut(channel, lag, reference[0].length), rate));
  const referenceEnergy = energy(alignAndFade(reference, 0));
  const aligned = stimuli.map(({ channels, lag }) => alignAndFade(channels, lag));
  const gains = aligned.map((channels) => Math.min(MAX_GAIN, Math.sqrt(referenceEnergy / energy(channels)) || 1));
  const peaks = aligned.flatMap((channels, i) =>
    channels.map((channel) => gains[i] * channel.reduce((most, value) => Math.max(most, Math.abs(value)), 0)),
  );
  const headroom = Math.min(1, MAX_PEAK / Math.max(...peaks));
  return aligned.map((channels, i) => channels.map((channel) => scaled(channel, gains[i] * headroom)));
}

async function roundTrip(clip: Clip, condition: Condition, rate: number): Promise<Clip> {
  if (condition.kind === 'browser') return convertInBrowser(await convertInBrowser(clip, rate), clip.sampleRate);
  if (condition.kind !== 'design') return clip;
  const [there, back] = thereAndBack(condition.filter);
  return convertClip(clip, [
    { rate, filter: there },
    { rate: clip.sampleRate, filter: back },
  ]);
}

/** The device's rate, unless a design's stage factors or band suit only another. */
function startingRate({ conditions, rate }: OldSetup, deviceRate: number): number {
  const filters = conditions.flatMap((condition) => (condition.kind === 'design' ? condition.filter : []));
  const factors = filters.map(({ stages }) => stages).find((stages) => Array.isArray(stages));
  if (factors) {
    const ratio = factors.reduce((a, b) => a * b, 1);
    return rate > deviceRate ? rate / ratio : rate * ratio;
  }
  const band = Math.max(0, ...filters.map((filter) => filter.band ?? 0));
  return band > 0 && rate < deviceRate ? rate * Math.max(band + 1, Math.ceil(deviceRate / rate)) : deviceRate;
}

export async function renderOldItem(setup: OldSetup, item: number, deviceRate: number): Promise<Float32Array[][]> {
  const best = { quality: 'best' } as const;
  const sampleRate = startingRate(setup, deviceRate);
  const reference = await convertClip(decodeAudio(setup.audio[item]), [{ rate: sampleRate, filter: best }]);
  const stimuli = setup.kind === 'mushra' ? [{ ...reference, lag: 0 }] : [];
  for (const cutoff of anchorsOf(setup)) {
    const plan = anchorPlan(cutoff, sampleRate);
    stimuli.push({ ...(plan ? await convertClip(reference, [{ plan }]) : reference), lag: 0 });
  }
  const probe = delayProbe(sampleRate / setup.rate);
  for (const condition of setup.conditions) {
    const clips = [reference, { sampleRate, channels: [probe] }];
    const [converted, delayed] = await Promise.all(clips.map((clip) => roundTrip(clip, condition, setup.rate)));
    // A design for a higher band rejects the low-frequency probe, so its delay cannot be measured this way.
    const isBandPass = condition.kind === 'design' && condition.filter.band;
    stimuli.push({ ...converted, lag: isBandPass ? 0 : lagOf(probe, delayed.channels[0]) });
  }
  const matched = matchStimuli(reference.channels, stimuli, sampleRate);
  if (sampleRate === deviceRate) return matched;
  const toDevice = async (channels: Float32Array[]): Promise<Float32Array[]> =>
    (await convertClip({ sampleRate, channels }, [{ rate: deviceRate, filter: best }])).channels;
  return Promise.all(matched.map(toDevice));
}
