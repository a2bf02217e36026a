// Post-screening: the listeners whose ratings the standards leave out of their means. Never test those who pass: they were
// chosen by the very grades that would be tested, so a few lucky guessers would make a result.
import { anchorsOf } from '../formats/protocol.ts';
import { MID_ANCHOR, type Results } from '../formats/types.ts';
import { type Rating, ratingsOf } from './ratings.ts';
import { mean, SIGNIFICANCE, tTest } from './statistics.ts';

/** ITU-R BS.1534-3 excludes a listener who puts the hidden reference under 90, or the mid anchor over it, on over 15% of items. */
const TOP_SCORE = 90;
const MAX_MISSED_PERCENT = 15;
/** An item whose mid anchor more than this share of listeners put over 90 has lost too little to it, and is not counted. */
const MAX_FOOLED_SHARE = 0.25;

/** An item in a condition with a mean difference grade this low is obvious, and says nothing of a listener's skill. */
const OBVIOUS_GRADE = -2;

export interface Screening {
  /** Why each run that failed did so. */
  readonly flags: ReadonlyMap<Results, string>;
  /** What the screening left out, or could not do. */
  readonly notes: readonly string[];
}

function screenMushra(runs: readonly Results[]): Screening {
  const { test } = runs[0];
  const anchors = anchorsOf(test);
  const flags = new Map<Results, string>();
  const itemsWhere = (run: Results, stimulus: number, holds: (score: number) => boolean): number[] =>
    ratingsOf(run).flatMap((rating) => (rating.stimulus === stimulus && holds(rating.value) ? rating.item : []));
  const isTooMany = (missed: number, of: number): boolean => 100 * missed > MAX_MISSED_PERCENT * of;
  // In a small pool such a listener is over a quarter of it, and so would excuse every item and pass.
  const isBlank = ({ answers }: Results): boolean =>
    anchors.length > 0 && answers.every((answer) => 'scores' in answer && new Set(answer.scores).size === 1);
  for (const run of runs) {
    const missed = itemsWhere(run, 0, (score) => score < TOP_SCORE);
    if (isTooMany(missed.length, run.answers.length)) flags.set(run, 'hidden reference under 90 on over 15% of items');
    else if (isBlank(run)) flags.set(run, 'one score for everything, anchors included');
  }
  if (!anchors.includes(MID_ANCHOR))
    return { flags, notes: ['With no 7 kHz anchor, listeners are not screened by it.'] };

  const raters = runs.filter((run) => !isBlank(run));
  const fooled = raters.map((run) => itemsWhere(run, 1 + anchors.indexOf(MID_ANCHOR), (score) => score > TOP_SCORE));
  const isExcused = (item: number): boolean =>
    fooled.filter((items) => items.includes(item)).length > MAX_FOOLED_SHARE * raters.length;
  const excused = test.items.filter((_, item) => isExcused(item));
  for (const [i, run] of raters.entries()) {
    const missed = fooled[i].filter((item) => !isExcused(item));
    if (!flags.has(run) && isTooMany(missed.length, test.items.length - excused.length))
      flags.set(run, '7 kHz anchor over 90 on over 15% of items');
  }
  const note = `Over a quarter of listeners put the 7 kHz anchor over 90 on ${excused.join(', ')}, so no one is flagged for that there.`;
  return { flags, notes: excused.length > 0 ? [note] : [] };
}

/** ITU-R BS.1116 keeps a listener whose difference grades are below 0, by a one-sided t-test. */
function screenTriples(runs: readonly Results[]): Screening {
  const keyOf = ({ item, stimulus }: Rating): string => `${item}/${stimulus}`;
  const ratingsByKey = Map.groupBy(runs.flatMap(ratingsOf), keyOf);
  const isSubtle = (rating: Rating): boolean =>
    mean(ratingsByKey.get(keyOf(rating))?.map(({ value }) => value) ?? []) > OBVIOUS_GRADE;
  const { length: trials } = runs[0].answers;
  const subtle = ratingsOf(runs[0]).filter(isSubtle).length;
  if (trials < 2) return { flags: new Map(), notes: ['One trial is too few to screen anyone.'] };
  const flags = new Map<Results, string>();
  for (const run of runs) {
    const p = tTest(
      ratingsOf(run).flatMap((rating) => (subtle < 2 || isSubtle(rating) ? rating.value : [])),
      'less',
    );
    if (p >= SIGNIFICANCE) flags.set(run, `does not reliably find the hidden reference (p = ${p.toPrecision(2)})`);
  }
  const obvious = `${trials - subtle} of ${trials} trials have an obvious fault, with a mean difference grade of −2 or less`;
  const note =
    subtle < 2
      ? `${obvious}. Too few are left, so screening uses them all. MUSHRA suits such faults better.`
      : `${obvious}, and are left out of the screening.`;
  return { flags, notes: subtle < trials ? [note] : [] };
}

export function screen(runs: readonly Results[]): Screening {
  const kind = runs[0]?.test.kind;
  if (kind === 'mushra') return screenMushra(runs);
  return kind === 'bs1116' ? screenTriples(runs) : { flags: new Map(), notes: [] };
}
