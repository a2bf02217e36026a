// The study's audio: noise for each item, and versions of it at another rate that each carry their own quiet tone.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { resample } from 'polyphase-resampler';
import { noise, tone } from '../../test/support/signals.js';
import { encodeWav } from '../../test/support/wav.js';

export const SECONDS = 20;
/** The frequency of each condition's tone. The noise ends below them all. */
export const MARKS = Array.from({ length: 8 }, (_, i) => 14000 + 500 * i);
const [NOISE_RATE, ITEM_RATE, FILE_RATE] = [24000, 44100, 48000];

/** Writes the WAV files, and returns their paths. */
export function writeMaterial(folder, itemCount) {
  const write = (name, channels, rate) => {
    writeFileSync(join(folder, name), encodeWav(channels, rate));
    return join(folder, name);
  };
  const marks = MARKS.map((frequency) => tone(frequency, FILE_RATE, SECONDS * FILE_RATE, { amplitude: 0.01 }));
  const [items, conditions] = [[], []];
  for (let item = 1; item <= itemCount; item++) {
    const source = [0, 1].map((side) => noise(SECONDS * NOISE_RATE, 2 * item + side).map((value) => 0.2 * value));
    const at = (outputRate) => resample(source, { inputRate: NOISE_RATE, outputRate });
    items.push(write(`item${item}.wav`, at(ITEM_RATE), ITEM_RATE));
    const converted = at(FILE_RATE);
    for (const [i, mark] of marks.entries()) {
      const marked = converted.map((channel) => channel.map((value, n) => value + mark[n]));
      conditions.push(write(`item${item}-conv${i + 1}.wav`, marked, FILE_RATE));
    }
  }
  return { items, conditions };
}
