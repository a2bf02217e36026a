// Makes a draft of a saved test, so that it can be changed. Its audio keeps its place in the original files' time, so a
// new converter's version of a whole item can still be added.
import type { Clip } from '../../files/clip.ts';
import type { Progress } from '../../ui/task.ts';
import { inWorker } from '../../work/index.ts';
import { MARGIN_SECONDS } from '../../work/stimuli.ts';
import { decodeAudio } from '../formats/audio-encoding.ts';
import { anchorsOf, stepsOf, stimulusNames } from '../formats/protocol.ts';
import { loading } from '../formats/read-json.ts';
import type { SavedTest } from '../formats/saved-test.ts';
import type { NamedCondition, Setup } from '../formats/types.ts';
import { type Draft, type DraftCondition, type DraftFile, emptyDraft, newKey, storeFile } from './draft.ts';
import { roundedPeaks } from './sources.ts';

/** Audio that a saved test holds, with where it begins in the file that it came from, in seconds. */
interface Held {
  readonly clip: Clip;
  readonly origin: number;
  readonly notes: readonly string[];
}

const marginOf = (rate: number): number => Math.round(MARGIN_SECONDS * rate) / rate;
const originOf = (from: number, rate: number): number => Math.round(from * rate) / rate - marginOf(rate);

async function readClip({ file, name }: SavedTest, path: string, rate: number, signal: AbortSignal): Promise<Clip> {
  const read = async (): Promise<Clip> => inWorker('unpack', [await file(path), rate], { signal });
  return loading(name, read);
}

async function heldItem(test: SavedTest, item: number, signal: AbortSignal): Promise<Held> {
  const { setup } = test;
  if (setup.version === 1) return { clip: decodeAudio(setup.audio[item]), origin: 0, notes: [] };
  const [from] = setup.excerpts[item];
  if (setup.version === 2)
    return { clip: decodeAudio(setup.audio[item]), origin: originOf(from, setup.sourceRate), notes: [] };
  const rate = setup.itemRates[item];
  const clip = await readClip(test, setup.references[item], rate, signal);
  return { clip, origin: originOf(from, rate), notes: setup.itemNotes[item] };
}

/** `stimulus` is one that was made from the user's files. */
async function heldFile(
  test: SavedTest,
  item: number,
  stimulus: number,
  condition: NamedCondition,
  signal: AbortSignal,
): Promise<Held> {
  const { setup } = test;
  if (setup.version === 3) {
    const { audio, rate, start } = setup.stimuli[item][stimulus];
    const { from = 0, notes = [] } = condition.alignments?.[item] ?? {};
    return { clip: await readClip(test, audio, rate, signal), origin: from - start, notes };
  }
  const processing = setup.version === 2 && setup.processing[stimulus];
  if (!processing || !('audio' in processing)) throw new Error(`${test.name} has no audio for “${condition.name}”.`);
  const note =
    'The saved test had taken it to the source rate at “best”, which cuts above 0.95 of its Nyquist frequency. Choose the original file to hear it as it is.';
  return {
    clip: decodeAudio(processing.audio[item]),
    origin: originOf(setup.excerpts[item][0], setup.sourceRate),
    notes: [note],
  };
}

async function store(name: string, { clip, origin, notes }: Held, signal: AbortSignal): Promise<DraftFile> {
  const { blob } = await inWorker('pack', [clip], { signal });
  return {
    key: await storeFile(blob),
    name,
    sampleRate: clip.sampleRate,
    channels: clip.channels.length,
    origin,
    notes,
  };
}

function conditionsOf(setup: Setup): readonly NamedCondition[] {
  if (setup.version !== 1) return setup.conditions;
  const names = stimulusNames(setup).slice(-setup.conditions.length);
  return setup.conditions.map((condition, i) => ({ ...condition, name: names[i], rate: setup.rate }));
}

export async function draftOf(test: SavedTest, { signal, report }: Progress): Promise<Draft> {
  const { setup } = test;
  const { kind, seed, trials, items } = setup;
  const conditions = conditionsOf(setup);
  const controls = stimulusNames(setup).length - conditions.length;
  const draft: Draft = {
    ...emptyDraft(),
    ...(kind === 'abx' && { trials }),
    ...(kind === 'bs1116' && { repeats: trials / (items.length * conditions.length) }),
    ...(kind === 'mushra' && { anchors: [...anchorsOf(setup)] }),
    kind,
    seed,
    steps: stepsOf(setup),
    conditions: conditions.map(
      ({ alignments: _, rate = null, oneWay = false, ...row }): DraftCondition => ({ ...row, rate, oneWay, files: {} }),
    ),
  };
  for (const [i, name] of items.entries()) {
    report(`Opening ${name} (${i + 1} of ${items.length})`, i / items.length);
    const held = await heldItem(test, i, signal);
    const { sampleRate, channels } = held.clip;
    const excerpt = setup.version === 1 ? undefined : setup.excerpts[i];
    const span = excerpt ?? [0, channels[0].length / sampleRate];
    const [first, end] = span.map((time) => Math.round((time - held.origin) * sampleRate));
    const peaks = roundedPeaks(channels.map((channel) => channel.subarray(first, end)));
    const id = newKey();
    draft.items.push({ id, name, ticked: true, excerpt, file: { ...(await store(name, held, signal)), span, peaks } });
    for (const [c, condition] of conditions.entries()) {
      if (condition.kind !== 'file') continue;
      const file = await heldFile(test, i, controls + c, condition, signal);
      draft.conditions[c].files[id] = await store(condition.alignments?.[i]?.file ?? name, file, signal);
    }
  }
  return draft;
}
