// The figures of a MUSHRA or BS.1116 test. In BS.1116 a rating is a difference grade: the condition's less the hidden
// reference's, so that 0 is transparent and −4 is very annoying.
import { anchorsOf, stimulusNames } from '../formats/protocol.ts';
import type { Results } from '../formats/types.ts';
import { type Box, boxOf, confidenceHalfWidth, hasSpread, holm, mean, tTest } from './statistics.ts';

export interface Rating {
  readonly item: number;
  readonly stimulus: number;
  readonly value: number;
}

export interface Estimate {
  readonly name: string;
  readonly mean: number;
  /** How many independent values there are. */
  readonly count: number;
  /** Half of the 95% interval, if they have any spread. */
  readonly interval?: number;
}

export interface Comparison extends Estimate {
  /** With Holm's correction. Like `bound`, it is undefined if there is no spread to test. */
  readonly p?: number;
  /** The true difference is smaller than this, whatever its sign, with 95% confidence. */
  readonly bound?: number;
}

/** Grades are in tenths, and so is their difference. */
export const differenceGrade = ([reference, condition]: readonly number[]): number =>
  Math.round(10 * (condition - reference)) / 10;

export function ratingsOf({ answers }: Results): Rating[] {
  return answers.flatMap((answer) => {
    const { item } = answer;
    if ('scores' in answer) return answer.scores.map((value, stimulus) => ({ item, stimulus, value }));
    return 'grades' in answer ? { item, stimulus: 1 + answer.condition, value: differenceGrade(answer.grades) } : [];
  });
}

/** One run's ratings of a stimulus, on one item or on all. */
function valuesOf({ answers }: Results, stimulus: number, item?: number): number[] {
  const values: number[] = [];
  for (const answer of answers) {
    if (item !== undefined && answer.item !== item) continue;
    if ('scores' in answer) values.push(answer.scores[stimulus]);
    else if ('grades' in answer && 1 + answer.condition === stimulus) values.push(differenceGrade(answer.grades));
  }
  return values;
}

/**
 * The independent observations of a stimulus, in an order that pairs them with any other's: each listener's mean, or with
 * only one listener, each item's. One listener on one item has only their repeats.
 */
function observationsOf(runs: readonly Results[], stimulus: number, item?: number): number[] {
  const [run] = runs;
  const meanOf = (each: Results, on?: number): number => mean(valuesOf(each, stimulus, on));
  if (runs.length > 1) return runs.map((each) => meanOf(each, item));
  const { items } = run.test;
  return item === undefined && items.length > 1 ? items.map((_, i) => meanOf(run, i)) : valuesOf(run, stimulus, item);
}

function estimate(name: string, values: readonly number[]): Estimate {
  return { name, mean: mean(values), count: values.length, interval: confidenceHalfWidth(values) };
}

/** Each rated stimulus's mean, and the box of all of its single ratings, on one item or on all. */
export function meanRatings(runs: readonly Results[], item?: number): (Estimate & { readonly box: Box })[] {
  const { test } = runs[0];
  return stimulusNames(test).flatMap((name, stimulus) => {
    if (test.kind === 'bs1116' && stimulus === 0) return [];
    const box = boxOf(runs.flatMap((run) => valuesOf(run, stimulus, item)));
    return { ...estimate(name, observationsOf(runs, stimulus, item)), box };
  });
}

/** Paired t-tests among the hidden reference and the conditions. Anchors are not under test. */
export function pairedComparisons(runs: readonly Results[]): Comparison[] {
  const { test } = runs[0];
  const compared = stimulusNames(test).flatMap((name, stimulus) => {
    if (stimulus > 0 && stimulus <= anchorsOf(test).length) return [];
    // The hidden reference has no difference grades, since its own would all be 0.
    return { name, values: test.kind === 'bs1116' && stimulus === 0 ? [] : observationsOf(runs, stimulus) };
  });
  const pairs = compared.flatMap((first, i) =>
    compared.slice(i + 1).map((second) => ({
      name: `${second.name} minus ${first.name}`,
      differences: second.values.map((value, n) => value - (first.values[n] ?? 0)),
    })),
  );
  if (pairs[0].differences.length < 2) return [];
  const corrected = holm(pairs.map(({ differences }) => (hasSpread(differences) ? tTest(differences, 'other') : 1)));
  return pairs.map(({ name, differences }, i) => {
    // One side of a 90% interval holds with 95% confidence.
    const margin = confidenceHalfWidth(differences, 0.9);
    const tested = margin !== undefined && { p: corrected[i], bound: Math.abs(mean(differences)) + margin };
    return { ...estimate(name, differences), ...tested };
  });
}
