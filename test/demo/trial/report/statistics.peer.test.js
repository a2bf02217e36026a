// The lab's statistics against SciPy's, on fixed cases. The ratings are made up.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { seededRandom } from '../../../../demo/random.ts';
import { scoresOf } from '../../../../demo/trial/report/abx.ts';
import { meanRatings, pairedComparisons } from '../../../../demo/trial/report/ratings.ts';
import {
  boxOf,
  confidenceHalfWidth,
  pValue,
  shareBound,
  shareInterval,
  tTest,
} from '../../../../demo/trial/report/statistics.ts';
import { abxRun, mushraRun, tripleRun } from '../../../support/runs.js';

/** Debian's python3-scipy is for the system's own Python. */
const PYTHON = existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3';

/** SciPy has no Holm's correction, so `holm` here is its textbook definition. */
const PRELUDE = `
import json, sys, itertools, numpy as np
from scipy import stats
data = json.load(sys.stdin)
half = lambda x: stats.t.ppf(0.975, len(x) - 1) * stats.sem(x)
def holm(p):
    order = np.argsort(p)
    adjusted = np.empty(len(p))
    adjusted[order] = np.minimum(1, np.maximum.accumulate(np.array(p)[order] * np.arange(len(p), 0, -1)))
    return list(adjusted)
def box(x):
    low, median, high = np.percentile(x, [25, 50, 75])
    is_inside = (x >= low - 1.5 * stats.iqr(x)) & (x <= high + 1.5 * stats.iqr(x))
    return [median, low, high, min(low, x[is_inside].min()), max(high, x[is_inside].max()), sorted(x[~is_inside])]
`;

function expectScipy(ours, data, expression) {
  const theirs = JSON.parse(
    execFileSync(PYTHON, ['-c', `${PRELUDE}print(json.dumps(${expression}))`], { input: JSON.stringify(data) }),
  ).flat(9);
  expect(ours.flat(9)).toHaveLength(theirs.length);
  for (const [i, value] of ours.flat(9).entries())
    expect(Math.abs(value - theirs[i])).toBeLessThan(1e-12 + 1e-6 * Math.abs(theirs[i]));
}

const random = seededRandom(1);
const listOf = (length, value) => Array.from({ length }, (_, i) => value(i));

test('t intervals and t-tests', () => {
  const samples = [2, 3, 4, 5, 12, 31, 200].flatMap((length) =>
    [-0.9, -0.5, 0.1].map((shift) => listOf(length, () => random() + shift)),
  );
  expectScipy(
    samples.map((values) => [confidenceHalfWidth(values), tTest(values, 'other'), tTest(values, 'less')]),
    samples,
    "[[half(x), stats.ttest_1samp(x, 0).pvalue, stats.ttest_1samp(x, 0, alternative='less').pvalue] for x in data]",
  );
});

test('binomial p-values, intervals and bounds', () => {
  const cases = [
    [0, 1],
    [1, 1],
    [0, 16],
    [12, 16],
    [16, 16],
    [113, 200],
    [2100, 4000],
  ];
  expectScipy(
    cases.map((counts) => [pValue(...counts), shareInterval(...counts), shareBound(...counts)]),
    cases,
    "[[stats.binomtest(k, n, alternative='greater').pvalue, list(stats.binomtest(k, n).proportion_ci()), stats.binomtest(k, n, alternative='less').proportion_ci().high] for k, n in data]",
  );
});

test('a MUSHRA pool: means, intervals on an item, and paired comparisons', () => {
  const scores = listOf(9, () =>
    listOf(4, () => [85, 10, 40, 70, 74, 55].map((level) => level + Math.round(15 * random()))),
  );
  const runs = scores.map((each) => mushraRun(each, { conditions: ['a', 'b', 'c'] }));
  const figures = (estimates) => estimates.map(({ mean, interval }) => [mean, interval]);
  expectScipy(
    [figures(meanRatings(runs)), figures(meanRatings(runs, 2)), pairedComparisons(runs).map(({ p }) => p)],
    scores,
    `(lambda x, m: [[[c.mean(), half(c)] for c in m], [[c.mean(), half(c)] for c in x[:, 2].T],
      holm([stats.ttest_rel(m[a], m[b]).pvalue for a, b in itertools.combinations([0, 3, 4, 5], 2)])])(np.array(data), np.mean(data, axis=1).T)`,
  );
});

test('a BS.1116 pool: each condition against the reference, and against the other', () => {
  const grades = listOf(7, () => listOf(3, () => [-5, -9].map((level) => (level + Math.round(9 * random())) / 10)));
  expectScipy(
    pairedComparisons(grades.map((each) => tripleRun(each))).map(({ p }) => p),
    grades,
    '(lambda a, b: holm([stats.ttest_1samp(a, 0).pvalue, stats.ttest_1samp(b, 0).pvalue, stats.ttest_rel(a, b).pvalue]))(*np.mean(data, axis=1).T)',
  );
});

const boxFigures = ({ median, quartiles, whiskers, outliers }) => [median, quartiles, whiskers, outliers];

test('box plots, with ties, outliers and a value on the fence', () => {
  const samples = [
    [7],
    [100, 100, 100, 100, 40],
    [0, 0, 0, 100],
    [-1, 2, 3, 4, 7],
    [-1.5, 2, 3, 4, 7.5],
    ...[2, 3, 6, 7, 8, 9, 101].map((length) => listOf(length, () => (2 * random() - 1) ** 5)),
  ];
  expectScipy(samples.map(boxOf).map(boxFigures), samples, '[box(np.array(x, float)) for x in data]');
});

test.each([2, 9])('%i MUSHRA runs: boxes of all ratings, and upper bounds of either sign', (count) => {
  const scores = listOf(count, () =>
    listOf(3, () => [70, 10, 40, 75, 60].map((level) => level + Math.round(25 * random()))),
  );
  const runs = scores.map((each) => mushraRun(each, { version: 3 }));
  expectScipy(
    [meanRatings(runs).map(({ box }) => boxFigures(box)), pairedComparisons(runs).map(({ bound }) => bound)],
    scores,
    `(lambda x, m: [[box(c.ravel()) for c in x.T],
      [max(np.abs(stats.ttest_rel(m[a], m[b]).confidence_interval(0.9))) for a, b in itertools.combinations([0, 3, 4], 2)]])(np.array(data, float), np.mean(data, axis=1).T)`,
  );
});

test('ABX scores: corrected p-values, with ties and unequal groups', () => {
  const counts = [
    [15, 16],
    [12, 16],
    [12, 16],
    [8, 16],
    [0, 4],
    [9, 10],
    [31, 40],
  ];
  const groups = counts.map(([correct, trials]) => ({
    name: '',
    answers: abxRun(listOf(trials, (i) => [0, i < correct])).answers,
  }));
  expectScipy(
    scoresOf(groups).map(({ correctedP }) => correctedP),
    counts,
    "holm([stats.binomtest(k, n, alternative='greater').pvalue for k, n in data])",
  );
});
