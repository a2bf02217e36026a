// Checks the JSON of a set-up or of results, of any version. Errors are clauses that follow "Could not load NAME: ".
import { MAX_RATE, MIN_RATE } from '../../files/clip.ts';
import { isRecord } from '../../filter.ts';
import {
  type Check,
  integerIn,
  isCondition,
  isFlag,
  isText,
  listOf,
  numberIn,
  objectWith,
  oneOf,
  optional,
  requireFields,
  textUpTo,
} from './checks.ts';
import { identityOf, protocolOf, stimuliHashOf, stimulusNames } from './protocol.ts';
import {
  LOW_ANCHOR,
  MAX_ARCHIVE_BYTES,
  MAX_EXCERPT,
  MAX_ITEMS,
  MAX_NAME,
  MAX_SIGNALS,
  MAX_TEXT,
  MAX_TRIALS,
  MID_ANCHOR,
  type NewProtocol,
  type Protocol,
  type ProtocolV3,
  RESULTS_FORMAT,
  type Results,
  SETUP_FORMAT,
  type Setup,
  type SetupV2,
  type SetupV3,
  type StimuliV3,
} from './types.ts';

const isAudioRate = numberIn(MIN_RATE, MAX_RATE);
const isSeed = integerIn(0, 2 ** 32 - 1);
const isNotes = listOf(isText, 0, Infinity);
const isAlignment = objectWith({
  file: isText,
  rate: isAudioRate,
  offset: Number.isInteger,
  gain: Number.isFinite,
  from: optional(Number.isFinite),
  notes: optional(isNotes),
});
const isNamedCondition: Check = (value) =>
  isRecord(value) &&
  textUpTo(MAX_NAME)(value.name) &&
  optional(isFlag)(value.oneWay) &&
  (value.kind === 'file'
    ? listOf(isAlignment, 1, MAX_ITEMS)(value.alignments)
    : isCondition(value) && (value.kind === 'original' || isAudioRate(value.rate)));
/** Base64 of at least 16 characters, which is three samples. */
const isSamples: Check = (value) =>
  typeof value === 'string' && value.length >= 16 && value.length % 4 === 0 && !/[^A-Za-z0-9+/=]/.test(value);

/** The fields that version 2 adds to a test, or changes. */
function checkNewFields(value: unknown): void {
  const { kind, items } = value as Protocol;
  requireFields(value, {
    anchors: listOf(oneOf(LOW_ANCHOR, MID_ANCHOR), 0, kind === 'mushra' ? 2 : 0),
    excerpts: listOf(listOf(Number.isFinite, 2), items.length),
    steps: objectWith({
      instructions: textUpTo(MAX_TEXT),
      volume: isFlag,
      training: isFlag,
      comment: isFlag,
      results: isFlag,
    }),
    library: isText,
    stimuliHash: isText,
  });
  const { anchors, conditions } = value as NewProtocol;
  requireFields(value, {
    conditions:
      kind === 'abx' ? listOf(isNamedCondition, 2) : listOf(isNamedCondition, 1, MAX_SIGNALS - 1 - anchors.length),
    trials: (trials) => kind !== 'bs1116' || (trials as number) % (items.length * conditions.length) === 0,
  });
}

function checkVersion3Fields(value: unknown): void {
  const { items, conditions, excerpts } = value as ProtocolV3;
  requireFields(value, {
    itemRates: listOf(isAudioRate, items.length),
    itemNotes: listOf(isNotes, items.length),
    headroom: numberIn(0, 1),
    excerpts: () => excerpts.every(([from, to]) => from >= 0 && to > from && to - from < MAX_EXCERPT + 1e-3),
    conditions: () => conditions.every(({ alignments }) => optional(listOf(isAlignment, items.length))(alignments)),
  });
}

function checkProtocol(value: unknown, version: number): Protocol {
  requireFields(value, {
    id: isText,
    kind: version === 1 ? oneOf('abx', 'mushra') : oneOf('abx', 'mushra', 'bs1116'),
    items: listOf(isText, 1, MAX_ITEMS),
    seed: (seed) => seed === null || isSeed(seed),
  });
  const { kind, items } = value as Protocol;
  requireFields(value, { trials: kind === 'mushra' ? oneOf(items.length) : integerIn(1, MAX_TRIALS) });
  if (version < 3) requireFields(value, { itemRates: oneOf(undefined) });
  if (version > 1) {
    checkNewFields(value);
    if (version === 2) requireFields(value, { sourceRate: isAudioRate });
    else checkVersion3Fields(value);
  } else {
    const conditions = kind === 'abx' ? listOf(isCondition, 2) : listOf(isCondition, 1, MAX_SIGNALS - 3);
    requireFields(value, { rate: isAudioRate, conditions, stimuliHash: oneOf(undefined) });
  }
  return value as Protocol;
}

/** Parses JSON, and checks its `format` and `version`. `what` names the format for the user. */
function parseVersioned(text: string, format: string, what: string): { version: number } {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new Error('it is not JSON');
  }
  if (!isRecord(value) || value.format !== format) throw new Error(`it is not ${what}`);
  if (!oneOf(1, 2, 3)(value.version)) throw new Error('it is from a newer release of this page');
  return value as { version: number };
}

const audioOf = ({ items }: Protocol, sampleRate: Check): Check =>
  listOf(objectWith({ sampleRate, channels: listOf(isSamples, 1, 2) }), items.length);

function checkVersion2Stimuli(setup: SetupV2): void {
  const audio = audioOf(setup, oneOf(setup.sourceRate));
  const byPlans = objectWith({ plans: listOf(isText, 0, 2), lag: Number.isInteger, gain: Number.isFinite });
  requireFields(setup, {
    audio,
    processing: listOf(
      (each) => (isRecord(each) && 'audio' in each ? audio(each.audio) : byPlans(each)),
      stimulusNames(setup).length,
    ),
    headroom: numberIn(0, 1),
  });
}

function checkVersion3Stimuli(setup: SetupV3): void {
  const isFile = objectWith({ bytes: integerIn(0, MAX_ARCHIVE_BYTES), sha256: isText });
  requireFields(setup, { files: (files) => isRecord(files) && Object.values(files).every(isFile) });
  const { files }: StimuliV3 = setup;
  if (Object.values(files).reduce((sum, { bytes }) => sum + bytes, 0) > MAX_ARCHIVE_BYTES)
    throw new Error('it unpacks to over 1 GB');
  const isPath: Check = (path) => typeof path === 'string' && Object.hasOwn(files, path);
  const isStimulus = objectWith({
    audio: isPath,
    rate: isAudioRate,
    plans: listOf(isPath, 0, 2),
    start: Number.isFinite,
    gain: Number.isFinite,
  });
  requireFields(setup, {
    stimuli: listOf(listOf(isStimulus, stimulusNames(setup).length), setup.items.length),
    references: listOf(isPath, setup.items.length),
    audio: oneOf(undefined),
  });
}

export function parseSetup(text: string): Setup {
  const setup = parseVersioned(text, SETUP_FORMAT, 'a saved test') as Setup;
  checkProtocol(setup, setup.version);
  if (setup.version === 1) {
    requireFields(setup, { audio: audioOf(setup, isAudioRate) });
    return setup;
  }
  if (setup.version === 2) checkVersion2Stimuli(setup);
  else checkVersion3Stimuli(setup);
  if (stimuliHashOf(setup) !== setup.stimuliHash) throw new Error('its audio has changed since it was made');
  // Its other fields may be edited by hand, and it is then another test.
  return { ...setup, id: identityOf(protocolOf(setup)) };
}

export function parseResults(text: string): Results {
  const value = parseVersioned(text, RESULTS_FORMAT, 'a results file');
  const test = checkProtocol((value as Results).test, value.version);
  const [isRating, ratings] =
    test.kind === 'bs1116' ? [numberIn(1, 5), 2] : [integerIn(0, 100), stimulusNames(test).length];
  const fields: Record<string, Check> = {
    abx: { x: oneOf(0, 1), said: oneOf(0, 1) },
    mushra: { scores: listOf(isRating, ratings) },
    bs1116: {
      condition: integerIn(0, test.conditions.length - 1),
      referenceAt: oneOf('B', 'C'),
      grades: listOf(isRating, 2),
    },
  }[test.kind] as Record<string, Check>;
  // An answer's kind is told by its fields, so it must have no other kind's.
  const absent = Object.fromEntries(['x', 'scores', 'grades'].map((key) => [key, oneOf(undefined)]));
  const answer = objectWith({
    ...absent,
    item: integerIn(0, test.items.length - 1),
    seconds: optional(Number.isFinite),
    ...fields,
  });
  requireFields(value, {
    id: isText,
    listener: isText,
    browser: isText,
    started: isText,
    seed: isSeed,
    contextRate: isAudioRate,
    automated: isFlag,
    answers: listOf(answer, 0, test.trials),
    draft: optional(listOf((rating) => rating === null || isRating(rating), ratings)),
    library: value.version > 1 ? isText : optional(isText),
    volume: optional(numberIn(-100, 0)),
    comment: optional(textUpTo(MAX_TEXT)),
    finished: optional(isText),
  });
  return value as Results;
}
