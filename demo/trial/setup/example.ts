// The set-up that the form starts with, and how a converter from the Measure view joins that or any other.
import type { HandedConverter } from '../../hand-over.ts';
import { kilohertz } from '../../ui/dom.ts';
import { unusedName } from '../../unused-name.ts';
import { canonicalJson } from '../formats/protocol.ts';
import { MAX_NAME } from '../formats/types.ts';
import { conditionRule } from './choices.ts';
import { addCondition } from './condition-list.ts';
import { type Draft, emptyDraft } from './draft.ts';
import { startingRateOf } from './sources.ts';

/** A test that can be taken at once: a good filter against a poor one. */
export function exampleDraft(): Draft {
  const draft = emptyDraft();
  draft.items[0].ticked = true;
  for (const choice of ['best', 'linear']) addCondition(draft, choice);
  return draft;
}

/** Excerpts do not count, since showing an item sets its own. */
function isExample(draft: Draft): boolean {
  const textOf = ({ items, ...rest }: Draft): string =>
    canonicalJson({ ...rest, items: items.map(({ excerpt: _, ...item }) => item) });
  return textOf(draft) === textOf(exampleDraft());
}

/**
 * Adds a one-way condition. The example's own give way to it and the original, and any other draft loses nothing. Returns
 * sentences on what was done, and what is left to do.
 */
export function addConverter(draft: Draft, { name: wanted, maker, inputRate, outputRate }: HandedConverter): string[] {
  if (isExample(draft)) {
    draft.conditions = [];
    draft.sourceRate = inputRate;
    addCondition(draft, 'Original');
  }
  // Room is left for a number after it.
  const name = unusedName(wanted.slice(0, MAX_NAME - 5), draft.conditions);
  draft.conditions.push({ ...maker, name, rate: maker.kind === 'file' ? null : outputRate, oneWay: true, files: {} });
  const [least, most, rule] = conditionRule(draft);
  const notes: [boolean, string][] = [
    [true, `“${name}” is now a condition of this test.`],
    [
      maker.kind === 'file',
      `Press Save WAV on each ticked item, convert that to ${kilohertz(outputRate)} with the same program and settings as the probe, and choose the result under “${name}”.`,
    ],
    [
      draft.items.some((item) => item.ticked && startingRateOf(item, draft) !== inputRate),
      `It was measured from ${kilohertz(inputRate)}. To hear that very conversion, set the source rate to ${inputRate} Hz.`,
    ],
    [
      draft.conditions.length < least || draft.conditions.length > most,
      `${rule} This one has ${draft.conditions.length}, so change them or the method.`,
    ],
  ];
  return notes.flatMap(([holds, note]) => (holds ? note : []));
}
