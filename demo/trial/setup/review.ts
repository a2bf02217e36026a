// What the experimenter is told of a test: before it is made, that it is too large, and afterwards, what may be pointless.
import { MARGIN_SECONDS } from '../../work/stimuli.ts';
import { SAME_DECIBELS, type Survey } from '../../work/survey.ts';
import { stimulusNames } from '../formats/protocol.ts';
import { MAX_AUDIO_BYTES, type ProtocolV3 } from '../formats/types.ts';
import type { Choices } from './choices.ts';

const BYTES_PER_SAMPLE = 4;

export function checkSize({ items, conditions }: Choices): void {
  let bytes = 0;
  for (const [i, { excerpt, rate, file }] of items.entries()) {
    const held = conditions.map(
      (each) =>
        each.files?.[i].sampleRate ?? (each.kind !== 'browser' ? 0 : each.oneWay ? (each.rate as number) : rate),
    );
    const frames = (excerpt[1] - excerpt[0] + 2 * MARGIN_SECONDS) * held.reduce((a, b) => a + b, rate);
    bytes += BYTES_PER_SAMPLE * frames * (file?.channels ?? 1);
  }
  if (bytes > MAX_AUDIO_BYTES)
    throw new Error(
      `This test would hold ${Math.ceil(bytes / 1e6)} MB of audio, and the limit is ${Math.floor(MAX_AUDIO_BYTES / 1e6)} MB. Use fewer or shorter excerpts.`,
    );
}

/** Points out the stimuli that no listener could tell apart. */
function sameStimuli(test: ProtocolV3, surveys: readonly Survey[]): string[] {
  const names = stimulusNames(test);
  const matches = surveys.flatMap(({ same }, index) =>
    same.map(([first, second]) => ({ pair: `“${names[first]}” and “${names[second]}”`, item: test.items[index] })),
  );
  return [...Map.groupBy(matches, ({ pair }) => pair)].map(([pair, group]) => {
    const items = group.map(({ item }) => item).join(', ');
    return `${pair} are the same audio, to within ${SAME_DECIBELS} dB, on ${items}.`;
  });
}

function unevenItems({ kind, trials, items, seed }: ProtocolV3): string[] {
  const { length } = items;
  if (kind !== 'abx' || trials % length === 0) return [];
  const even = `Use a multiple of ${length} trials to have all heard equally.`;
  if (trials > length)
    return [`With ${trials} trials for ${length} items, some items are heard once more than others. ${even}`];
  const whom = seed === null ? 'for each listener, by chance' : 'for every listener alike, by the seed';
  return [`With ${trials} trial(s) for ${length} items, ${length - trials} item(s) are left out ${whom}. ${even}`];
}

export const warningsOf = (test: ProtocolV3, surveys: readonly Survey[]): string[] => [
  ...unevenItems(test),
  ...sameStimuli(test, surveys),
];
