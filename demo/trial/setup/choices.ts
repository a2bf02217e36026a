// Checks that a draft describes a test that can be made, before any audio is touched.
import { MAX_RATE, MIN_RATE } from '../../files/clip.ts';
import { controlNames } from '../formats/protocol.ts';
import { MAX_ITEMS, MAX_SIGNALS, MAX_TRIALS, type NamedCondition, type ProtocolV3 } from '../formats/types.ts';
import { hasRate } from './condition-list.ts';
import type { Draft, DraftCondition, DraftFile, DraftItem } from './draft.ts';
import { startingRateOf } from './sources.ts';

export interface ChosenItem extends DraftItem {
  readonly excerpt: readonly [from: number, to: number];
  /** The rate from which its conditions start. */
  readonly rate: number;
}

/** A condition of `kind: 'file'` has a file for each item. */
export type ChosenCondition = NamedCondition & { readonly files?: readonly DraftFile[] };

export interface Choices extends Pick<ProtocolV3, 'kind' | 'trials' | 'seed' | 'anchors' | 'steps'> {
  readonly conditions: readonly ChosenCondition[];
  readonly items: readonly ChosenItem[];
}

const isAudioRate = (rate: number | null): boolean => rate !== null && rate >= MIN_RATE && rate <= MAX_RATE;

function check(isValid: boolean, message: string): void {
  if (!isValid) throw new Error(message);
}

const anchorsOf = ({ kind, anchors }: Draft): number[] => (kind === 'mushra' ? anchors : []);

/** The least and the most conditions, and the rule in words. */
export function conditionRule(draft: Draft): [number, number, string] {
  if (draft.kind === 'abx') return [2, 2, 'ABX takes exactly two conditions.'];
  const most = MAX_SIGNALS - 1 - anchorsOf(draft).length;
  return [1, most, `This test takes 1 to ${most} conditions. A hidden reference is added.`];
}

function trialsOf({ kind, trials, repeats, conditions }: Draft, items: number): number {
  check(kind !== 'bs1116' || Number.isInteger(repeats), 'Repeats must be a whole number.');
  const count = { abx: trials ?? 0, mushra: items, bs1116: (repeats ?? 0) * items * conditions.length }[kind];
  check(
    Number.isInteger(count) && count >= 1 && count <= MAX_TRIALS,
    `A test has a whole number of trials from 1 to ${MAX_TRIALS}; this one would have ${count}.`,
  );
  return count;
}

function conditionOf({ rate, oneWay, files, ...row }: DraftCondition, items: readonly DraftItem[]): ChosenCondition {
  const name = row.name.trim();
  check(name !== '', 'Every condition needs a name.');
  if (hasRate(row)) {
    check(isAudioRate(rate), `The rate of “${name}” must be between ${MIN_RATE} and ${MAX_RATE} Hz.`);
    return { ...row, name, rate: rate as number, oneWay };
  }
  if (row.kind !== 'file') return { ...row, name };
  const lacking = items.filter(({ id }) => !files[id]).map((item) => item.name);
  check(lacking.length === 0, `“${name}” needs a file for ${lacking.join(', ')}.`);
  return { ...row, name, files: items.map(({ id }) => files[id]) };
}

function checkUnique(names: readonly string[], what: string, cure: string): void {
  const twice = names.find((name, i) => names.indexOf(name) !== i);
  check(twice === undefined, `Two ${what} are named “${twice}”. ${cure}`);
}

/** Throws a message for the user if the draft describes no valid test. */
export function choicesOf(draft: Draft): Choices {
  const { kind, sourceRate, seed, steps } = draft;
  check(seed === null || seed >>> 0 === seed, 'The seed must be a whole number from 0 to 4294967295, or empty.');
  const items = draft.items
    .filter(({ ticked }) => ticked)
    .map((item) => ({ ...item, rate: startingRateOf(item, draft) }) as ChosenItem);
  check(items.length > 0 && items.length <= MAX_ITEMS, `Tick 1 to ${MAX_ITEMS} items.`);
  check(
    Number.isInteger(sourceRate ?? 0) && items.every(({ rate }) => isAudioRate(rate)),
    `The source rate must be a whole number from ${MIN_RATE} to ${MAX_RATE} Hz.`,
  );
  checkUnique(
    items.map(({ name }) => name),
    'items',
    'Untick one.',
  );
  const [least, most, rule] = conditionRule(draft);
  check(draft.conditions.length >= least && draft.conditions.length <= most, rule);
  const conditions = draft.conditions.map((row) => conditionOf(row, items));
  const anchors = anchorsOf(draft);
  checkUnique(
    [...controlNames(kind, anchors), ...conditions.map(({ name }) => name)],
    'stimuli',
    'Give each its own name.',
  );
  const trials = trialsOf(draft, items.length);
  return {
    kind,
    trials,
    seed,
    anchors,
    steps: { ...steps, instructions: steps.instructions.trim() },
    conditions,
    items,
  };
}
