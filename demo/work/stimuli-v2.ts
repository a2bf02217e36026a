// Renders the stimuli of a version 2 test, as its release did: each at the test's source rate, and then to the device's at `best`.
import { loadPlan, resample } from 'polyphase-resampler';
import type { Clip } from '../files/clip.ts';
import { cut, fadeEnds, MARGIN_SECONDS, scaled } from './stimuli.ts';

/** How one stimulus comes from an item: by saved plans, an advance of `lag` frames and a gain; or ready made. */
export type Recipe = { readonly plans: readonly string[]; readonly lag: number; readonly gain: number } | Clip;

function atSourceRate(item: Clip, recipe: Recipe): Float32Array[] {
  if ('channels' in recipe) return recipe.channels;
  const converted = recipe.plans.reduce(
    (channels, plan) => resample(channels, { plan: loadPlan(plan) }),
    item.channels,
  );
  return converted.map((channel) => scaled(cut(channel, recipe.lag, item.channels[0].length), recipe.gain));
}

function withoutMargins(channel: Float32Array, rate: number): Float32Array {
  const margin = Math.round(MARGIN_SECONDS * rate);
  return channel.subarray(margin, channel.length - margin);
}

/** An item's stimuli as they are played, all through the same conversion and the same gain. */
export function renderVersion2(
  item: Clip,
  recipes: readonly Recipe[],
  headroom: number,
  deviceRate: number,
): Float32Array[][] {
  const rates = { inputRate: item.sampleRate, outputRate: deviceRate };
  return recipes.map((recipe) =>
    resample(atSourceRate(item, recipe), { ...rates, quality: 'best' }).map((channel) =>
      fadeEnds(scaled(withoutMargins(channel, deviceRate), headroom), deviceRate),
    ),
  );
}
