// The figures of an ABX test.
import type { Answer } from '../formats/types.ts';
import { holm, type Interval, pValue, shareBound, shareInterval } from './statistics.ts';

export interface Score {
  readonly name: string;
  readonly correct: number;
  readonly trials: number;
  /** The chance of doing at least this well by guessing. */
  readonly p: number;
  /** With Holm's correction for the other scores of its table. */
  readonly correctedP: number;
  /** These are of the share of right answers, from 0 to 1. */
  readonly interval: Interval;
  readonly bound: number;
}

/** A score for each group of answers, such as each listener's. */
export function scoresOf(groups: readonly { readonly name: string; readonly answers: readonly Answer[] }[]): Score[] {
  const counts = groups.map(({ answers }): [number, number] => [
    answers.filter((answer) => 'x' in answer && answer.x === answer.said).length,
    answers.length,
  ]);
  const corrected = holm(counts.map((count) => pValue(...count)));
  return counts.map(([correct, trials], i) => ({
    name: groups[i].name,
    correct,
    trials,
    p: pValue(correct, trials),
    correctedP: corrected[i],
    interval: shareInterval(correct, trials),
    bound: shareBound(correct, trials),
  }));
}
