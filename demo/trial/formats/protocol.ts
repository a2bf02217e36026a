// What a test of any version says: its stimuli's names, its steps, and what makes it the same test as another.
import { sha256 } from '@noble/hashes/sha2.js';
import { describeFilter, isRecord } from '../../filter.ts';
import {
  type Condition,
  type Kind,
  LOW_ANCHOR,
  MID_ANCHOR,
  type NewProtocol,
  type OldProtocol,
  type Protocol,
  type ProtocolV3,
  type Results,
  type Setup,
  type Steps,
  type StimuliV2,
  type StimuliV3,
} from './types.ts';

export const KIND_NAMES: Record<Kind, string> = { abx: 'ABX', mushra: 'MUSHRA', bs1116: 'BS.1116' };

export const isOld = (test: Protocol): test is OldProtocol => !('stimuliHash' in test);

export const isVersion3 = (test: Protocol): test is ProtocolV3 => 'itemRates' in test;

export function protocolOf(setup: Setup): Protocol {
  const stimuli = setup.version === 3 ? ['files', 'stimuli', 'references'] : ['audio', 'processing', 'headroom'];
  const fields = Object.entries(setup).filter(([key]) => !['format', 'version', ...stimuli].includes(key));
  return Object.fromEntries(fields) as Protocol;
}

/** The rate from which an item's conditions start. */
export const itemRateOf = (test: NewProtocol, item: number): number =>
  isVersion3(test) ? test.itemRates[item] : test.sourceRate;

/** The rates at which an item's stimuli are held, before they are taken to the device's. */
export function stimulusRatesOf(test: NewProtocol, item: number): number[] {
  const own = itemRateOf(test, item);
  if (!isVersion3(test)) return [own];
  const rates = test.conditions.map(
    ({ oneWay, rate = own, alignments }) => alignments?.[item].rate ?? (oneWay ? rate : own),
  );
  return test.kind === 'abx' ? rates : [own, ...rates];
}

export function anchorsOf(test: Protocol): readonly number[] {
  if (!isOld(test)) return test.anchors;
  return test.kind === 'mushra' ? [LOW_ANCHOR, MID_ANCHOR] : [];
}

export function stepsOf(test: Protocol): Steps {
  if (!isOld(test)) return test.steps;
  return { instructions: '', volume: false, training: test.kind === 'mushra', comment: false, results: true };
}

export function describeCondition(condition: Condition, withRipple: boolean = true): string {
  if (condition.kind === 'design') return describeFilter(condition.filter, withRipple);
  if (condition.kind === 'browser' && condition.byDecoding) return 'Browser decoding';
  return { original: 'Original', browser: 'Browser', file: 'Your files' }[condition.kind];
}

/** Version 1 stored no names. Its reports left the ripple out, so that is given only where it tells two apart. */
function oldNames({ conditions }: OldProtocol): string[] {
  const names = conditions.map((condition) => describeCondition(condition, false));
  return names.map((name, i) =>
    names.indexOf(name) === names.lastIndexOf(name) ? name : describeCondition(conditions[i]),
  );
}

/** The stimuli that come before the conditions. */
export function controlNames(kind: Kind, anchors: readonly number[]): string[] {
  return kind === 'abx' ? [] : ['Hidden reference', ...anchors.map((cutoff) => `${cutoff / 1000} kHz anchor`)];
}

/** The name of each stimulus of an item. Stimuli and scores are indexed in this order everywhere. */
export function stimulusNames(test: Protocol): string[] {
  const conditions = isOld(test) ? oldNames(test) : test.conditions.map(({ name }) => name);
  return [...controlNames(test.kind, anchorsOf(test)), ...conditions];
}

/** JSON with its keys sorted, so that equal data gives equal text. */
export function canonicalJson(value: unknown): string {
  const sorted = (_: string, part: unknown): unknown =>
    isRecord(part) ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1))) : part;
  return JSON.stringify(value, sorted);
}

export const hashOf = (value: unknown): string => sha256(new TextEncoder().encode(canonicalJson(value))).toHex();

export function stimuliHashOf(setup: StimuliV2 | (StimuliV3 & Pick<ProtocolV3, 'headroom'>)): string {
  const { headroom } = setup;
  return 'audio' in setup
    ? hashOf({ audio: setup.audio, processing: setup.processing, headroom })
    : hashOf({ files: setup.files, stimuli: setup.stimuli, references: setup.references, headroom });
}

/** What makes two runs comparable. It leaves out the id, the library that made the test, and what follows its last trial. */
export function identityOf(test: Omit<ProtocolV3, 'id'> | Protocol): string {
  const { steps } = test as Partial<NewProtocol>;
  const before = steps && { ...steps, comment: undefined, results: undefined };
  return hashOf({ ...test, id: undefined, library: undefined, steps: before }).slice(0, 24);
}

export function isFinished({ version, answers, test, finished }: Results): boolean {
  return answers.length === test.trials && (version === 1 || finished !== undefined);
}
