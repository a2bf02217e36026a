// Makes a version 3 test with no browser.
import { createHash } from 'node:crypto';
import { createArchive } from '../../demo/trial/formats/archive.ts';
import { identityOf, stimuliHashOf } from '../../demo/trial/formats/protocol.ts';
import { tone } from './signals.js';
import { encodeWav } from './wav.js';

const RATE = 48000;

/** The frequency of the tone that is an item's stimulus. */
export const frequencyOf = (item, stimulus) => 1000 * (item + 1) + 500 * stimulus;

/** Puts the hashes right after a change to an index. */
export function sealed({ format, version, id: _, files, stimuli, references, ...fields }) {
  const sound = { files, stimuli, references };
  const test = { ...fields, stimuliHash: stimuliHashOf({ ...sound, headroom: fields.headroom }) };
  return { format, version, id: identityOf(test), ...test, ...sound };
}

/**
 * An ABX test with a trial for each item: its index, and the bytes of its other files by path. With `plan`, a plan's JSON,
 * each B goes through that.
 */
export function tonesTest({ items = 1, seconds = 0.5, plan } = {}) {
  const contents = plan ? { 'plans/plan.json': Buffer.from(plan) } : {};
  const each = (make) => Array.from({ length: items }, (_, item) => make(item));
  const stimuli = each((item) =>
    ['reference', 'condition-2'].map((name, stimulus) => {
      const audio = `item-${item + 1}/${name}.wav`;
      const samples = tone(frequencyOf(item, stimulus), RATE, seconds * RATE, { amplitude: 0.25 });
      contents[audio] = encodeWav([samples, samples], RATE);
      return { audio, rate: RATE, plans: plan && stimulus ? ['plans/plan.json'] : [], start: 0, gain: 1 };
    }),
  );
  const describe = (bytes) => ({ bytes: bytes.length, sha256: createHash('sha256').update(bytes).digest('hex') });
  const alignments = each((item) => ({ file: `${item}.wav`, rate: RATE, offset: 0, gain: 1, from: 0, notes: [] }));
  const setup = sealed({
    format: 'polyphase-resampler/test',
    version: 3,
    kind: 'abx',
    trials: items,
    seed: 1,
    conditions: [
      { kind: 'original', name: 'Original' },
      { kind: 'file', name: 'Other', alignments },
    ],
    anchors: [],
    items: each((item) => `item ${item + 1}`),
    itemRates: each(() => RATE),
    itemNotes: each(() => []),
    excerpts: each(() => [0, seconds]),
    steps: { instructions: '', volume: false, training: false, comment: false, results: false },
    headroom: 1,
    library: '0.2.0',
    files: Object.fromEntries(Object.entries(contents).map(([path, bytes]) => [path, describe(bytes)])),
    stimuli,
    references: stimuli.map(([{ audio }]) => audio),
  });
  return { setup, contents };
}

/** The bytes of a test's archive. */
export async function zipOf({ setup, contents }) {
  const archive = createArchive();
  for (const [path, bytes] of Object.entries({ ...contents, ...(setup && { 'test.json': JSON.stringify(setup) }) }))
    await archive.add(path, new Blob([bytes]));
  return Buffer.from(await (await archive.close()).arrayBuffer());
}
