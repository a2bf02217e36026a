// A set-up that is being made. Every change is stored at once, so a reload loses nothing: the draft in localStorage, and
// its audio files in IndexedDB. Later releases must open it, so no field may change its name or meaning.
import { createStore, delMany, get, keys, set } from 'idb-keyval';
import { SIGNALS } from '../../signals.ts';
import {
  type Check,
  isCondition,
  isFlag,
  isText,
  listOf,
  objectWith,
  oneOf,
  optional,
  requireFields,
} from '../formats/checks.ts';
import { type Condition, type Kind, LOW_ANCHOR, MID_ANCHOR, type Steps } from '../formats/types.ts';

export const DRAFT_KEY = 'polyphase-resampler/draft';

export interface DraftFile {
  /** Where its bytes are stored. */
  readonly key: string;
  readonly name: string;
  readonly sampleRate: number;
  /** As it is played: 1 or 2. */
  readonly channels: number;
  /** How far into the user's file these bytes begin, in seconds. A saved test has kept only a part of each. */
  readonly origin: number;
  /** A sentence on each thing that the lab does to it. */
  readonly notes: readonly string[];
}

export interface DraftItem {
  readonly id: string;
  readonly name: string;
  ticked: boolean;
  /** The part to play, in seconds. It is set when the item is first shown. */
  excerpt?: readonly [from: number, to: number];
  /** With none, `id` is a key of `SIGNALS`. `span` is the part that may be played, and `peaks` are its waveform's. */
  readonly file?: DraftFile & { readonly span: readonly [from: number, to: number]; readonly peaks: readonly number[] };
}

export type DraftCondition = Condition & {
  name: string;
  rate: number | null;
  oneWay: boolean;
  /** By item id. */
  readonly files: Record<string, DraftFile>;
};

/** A number is null where its field is empty. */
export interface Draft {
  readonly version: 1;
  kind: Kind;
  sourceRate: number | null;
  trials: number | null;
  repeats: number | null;
  seed: number | null;
  anchors: number[];
  steps: Steps;
  items: DraftItem[];
  conditions: DraftCondition[];
  /** The names of files that have been chosen and are still to be read. */
  unread: string[];
}

/** 64 random bits. `crypto.randomUUID` would need a secure origin. */
export const newKey = (): string => crypto.getRandomValues(new Uint32Array(2)).join('-');

/** It has no conditions, and no item is ticked. */
export const emptyDraft = (): Draft => ({
  version: 1,
  kind: 'abx',
  sourceRate: null,
  trials: 16,
  repeats: 4,
  seed: null,
  anchors: [LOW_ANCHOR, MID_ANCHOR],
  steps: { instructions: '', volume: false, training: true, comment: false, results: true },
  items: Object.entries(SIGNALS).map(([id, { label }]) => ({ id, name: label, ticked: false })),
  conditions: [],
  unread: [],
});

const anyNumberOf = (check: Check): Check => listOf(check, 0, Infinity);
const isField: Check = (value) => value === null || Number.isFinite(value);
const isSpan = listOf(Number.isFinite, 2);
const FILE = {
  key: isText,
  name: isText,
  sampleRate: Number.isFinite,
  channels: oneOf(1, 2),
  origin: Number.isFinite,
  notes: anyNumberOf(isText),
};
const isItem = objectWith({
  id: isText,
  name: isText,
  ticked: isFlag,
  excerpt: optional(isSpan),
  file: optional(objectWith({ ...FILE, span: isSpan, peaks: anyNumberOf(Number.isFinite) })),
});
const isRow = objectWith({
  name: isText,
  rate: isField,
  oneWay: isFlag,
  files: (files) => objectWith({})(files) && Object.values(files as object).every(objectWith(FILE)),
});

export function storedDraft(): Draft | undefined {
  const text = localStorage.getItem(DRAFT_KEY);
  if (text === null) return undefined;
  try {
    const draft = JSON.parse(text);
    requireFields(draft, {
      version: oneOf(1),
      kind: oneOf('abx', 'mushra', 'bs1116'),
      ...{ sourceRate: isField, trials: isField, repeats: isField, seed: isField },
      unread: anyNumberOf(isText),
      anchors: anyNumberOf(Number.isFinite),
      steps: objectWith({ instructions: isText }),
      items: anyNumberOf(
        (item) => isItem(item) && ('file' in (item as DraftItem) || (item as DraftItem).id in SIGNALS),
      ),
      conditions: anyNumberOf((row) => isCondition(row) || objectWith({ kind: oneOf('file') })(row)),
    });
    requireFields(draft, { conditions: anyNumberOf(isRow) });
    return draft;
  } catch (cause) {
    throw new Error(`Could not open your last set-up: ${(cause as Error).message}. Any change here will replace it.`, {
      cause,
    });
  }
}

export function storeDraft(draft: Draft): void {
  try {
    localStorage.setItem(DRAFT_KEY, JSON.stringify(draft));
  } catch (cause) {
    throw new Error('This browser would not store the set-up, so a reload would lose it.', { cause });
  }
}

const store = createStore('polyphase-resampler-draft', 'files');
/** The files for which the browser had no room. They last until the page is closed. */
const unstored = new Map<string, Blob>();

/** Resolves to the file's key. */
export async function storeFile(file: Blob): Promise<string> {
  const key = newKey();
  await set(key, file, store).catch(() => unstored.set(key, file));
  return key;
}

export async function storedFile({ key, name }: DraftFile): Promise<File> {
  const blob = unstored.get(key) ?? (await get<Blob>(key, store));
  if (!blob) throw new Error(`This browser no longer has ${name}. Choose it again.`);
  return new File([blob], name);
}

const filesOf = ({ items, conditions }: Draft): DraftFile[] => [
  ...items.flatMap(({ file }) => file ?? []),
  ...conditions.flatMap(({ files }) => Object.values(files)),
];

/** The names of the files that a reload would lose. */
export const unstoredNames = (draft: Draft): string[] =>
  filesOf(draft).flatMap(({ key, name }) => (unstored.has(key) ? name : []));

/** Deletes the stored files that the draft no longer uses. */
export async function pruneFiles(draft: Draft): Promise<void> {
  const used = new Set(filesOf(draft).map(({ key }) => key));
  await delMany(
    (await keys<string>(store)).filter((key) => !used.has(key)),
    store,
  );
}
