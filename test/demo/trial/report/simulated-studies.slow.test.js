// Thousands of simulated studies, through the lab's own schedules and figures. Prints each rate that it measures.
import { afterAll, describe, expect, test, vi } from 'vitest';
import { scoresOf } from '../../../../demo/trial/report/abx.ts';
import { meanRatings, pairedComparisons } from '../../../../demo/trial/report/ratings.ts';
import { screen } from '../../../../demo/trial/report/screening.ts';
import { errorOf, ONE_CONDITION, PANELS, ratesOf, simulate, TESTS } from '../../../support/simulated-studies.js';

// The binomial figures depend only on two counts, and take most of the time, so each is worked out once by the real code.
vi.mock('../../../../demo/trial/report/statistics.ts', async (importOriginal) => {
  const real = await importOriginal();
  const remembered = (name) => {
    const known = [];
    return (correct, trials) => {
      known[trials] ??= [];
      known[trials][correct] ??= real[name](correct, trials);
      return known[trials][correct];
    };
  };
  return {
    ...real,
    pValue: remembered('pValue'),
    shareInterval: remembered('shareInterval'),
    shareBound: remembered('shareBound'),
  };
});

const sizes = [5, 10, 20, 40];
const NULL_STUDIES = 1500;
const STUDIES = 1000;

const printed = [];
afterAll(() =>
  console.log([`| Simulated listeners | ${sizes.join(' | ')} |`, '|---|---|---|---|---|', ...printed].join('\n')),
);

function measure(name, verdicts, holds) {
  const rates = ratesOf(verdicts, holds);
  printed.push(`| ${name} | ${rates.map((rate) => `${(100 * rate).toFixed(1)}%`).join(' | ')} |`);
  return rates;
}

function expectRare(name, verdicts, holds) {
  const most = 0.05 + errorOf(0.05, verdicts[0].length);
  for (const rate of measure(name, verdicts, holds)) expect.soft(rate, name).toBeLessThan(most);
}

/** `least` has a rate for each size. */
function expectAtLeast(least, name, verdicts, holds) {
  for (const [i, rate] of measure(name, verdicts, holds).entries())
    expect.soft(rate, name).toBeGreaterThan(least[i] - errorOf(least[i], verdicts[i].length));
}

const CLAIMED = sizes.map(() => 0.95);
/**
 * A known limit. A few careless listeners skew a stimulus's own MUSHRA scores, and a t interval then covers less often
 * than it claims. Differences between stimuli are held to the claim.
 */
const SKEWED = [0.7, 0.79, 0.86, 0.9];
/** The power that each method has for the simulated fault, which it must keep. */
const POWER = {
  ABX: { hearing: [0.94, 0.99, 0.99, 0.99], hearingAndCareless: [0.8, 0.94, 0.99, 0.99] },
  'BS.1116': { hearing: [0.18, 0.48, 0.86, 0.99], hearingAndCareless: [0.08, 0.24, 0.46, 0.77] },
  MUSHRA: { hearing: [0.28, 0.82, 0.99, 0.99], hearingAndCareless: [0.11, 0.42, 0.74, 0.95] },
};

const average = (values) => values.reduce((a, b) => a + b) / values.length;
const isFinding = ({ p }) => p < 0.05;
const covers = ({ mean, interval }, truth) => Math.abs(mean - truth) <= interval;
const together = (runs) => scoresOf([{ name: '', answers: [].concat(...runs.map(({ answers }) => answers)) }])[0];

function abxFindings(runs) {
  const items = runs[0].test.items.map((name) => ({ name, answers: [] }));
  for (const { answers } of runs) for (const answer of answers) items[answer.item].answers.push(answer);
  const hasFinding = (groups) => scoresOf(groups).some(({ correctedP }) => correctedP < 0.05);
  return { pooled: isFinding(together(runs)), 'any listener': hasFinding(runs), 'any item': hasFinding(items) };
}

function ratingFindings(runs) {
  const pairs = pairedComparisons(runs);
  // An interval that leaves out 0 is the uncorrected test, which is all that a study of one condition has.
  return { 'one pair': Math.abs(pairs[0].mean) > pairs[0].interval, 'any pair': pairs.some(isFinding) };
}

describe.each(Object.keys(TESTS))('%s with no effect', (method) => {
  test.each([
    ['guessing', false],
    ['careless', false],
    ['habit', true],
  ])('a %s panel (fixed seed: %s) finds one in at most 1 study in 20', (panel, isSeeded) => {
    const study = { test: TESTS[method], panel: PANELS[panel], studies: NULL_STUDIES, sizes, isSeeded };
    const verdicts = simulate(study, method === 'ABX' ? abxFindings : ratingFindings);
    for (const figure of Object.keys(verdicts[0][0]))
      expectRare(`${method}, ${panel}: false finding, ${figure}`, verdicts, (found) => found[figure]);
  });
});

describe('the simulation catches unsound methods', () => {
  test('testing only those who pass BS.1116’s screening', () => {
    const verdicts = simulate({ test: ONE_CONDITION, panel: PANELS.guessing, studies: STUDIES, sizes }, (runs) => {
      const { flags } = screen(runs);
      const passed = runs.filter((run) => !flags.has(run));
      return { all: pairedComparisons(runs)[0], passed: pairedComparisons(passed.length > 0 ? passed : runs)[0] };
    });
    expectRare('BS.1116 of one condition, guessing: false finding', verdicts, ({ all }) => isFinding(all));
    const [, ...rates] = measure('The same, testing only those who pass', verdicts, ({ passed }) => isFinding(passed));
    // The rates that were measured on 2ee102a, which did so.
    for (const [i, rate] of [0.21, 0.33, 0.58].entries())
      expect.soft(Math.abs(rates[i] - rate)).toBeLessThan(errorOf(rate, STUDIES));
  });

  test('hiding X in the same places for listeners who share a habit, as a version 2 seed does', () => {
    const { itemRates, ...version2 } = TESTS.ABX;
    const verdicts = simulate({ test: version2, panel: PANELS.habit, studies: 300, sizes, isSeeded: true }, together);
    for (const rate of measure('ABX of version 2, habit: false finding', verdicts, isFinding))
      expect(rate).toBeGreaterThan(0.1);
  });
});

describe.each(['hearing', 'hearingAndCareless'])('with an effect and a %s panel', (panel) => {
  const study = (method) => ({ test: TESTS[method], panel: PANELS[panel], studies: STUDIES, sizes });

  test('ABX finds it, and its interval and bound cover the share of those who took part', () => {
    const verdicts = simulate(study('ABX'), (runs) => ({
      ...together(runs),
      truth: average(runs.map(({ heardShare }) => (1 + heardShare) / 2)),
    }));
    const name = `ABX, ${panel}`;
    expectAtLeast(POWER.ABX[panel], `${name}: power`, verdicts, isFinding);
    expectAtLeast(
      CLAIMED,
      `${name}: interval covers`,
      verdicts,
      ({ interval: [low, high], truth }) => low <= truth && truth <= high,
    );
    expectAtLeast(CLAIMED, `${name}: bound holds`, verdicts, ({ bound, truth }) => truth <= bound);
    const everyone = average(verdicts.at(-1).map(({ truth }) => truth));
    // It claims nothing of other listeners, and this shows why.
    measure(
      `${name}: interval covers the population's share`,
      verdicts,
      ({ interval: [low, high] }) => low <= everyone && everyone <= high,
    );
  });

  test.each(['BS.1116', 'MUSHRA'])('%s finds it, and its intervals and bound cover it', (method) => {
    const verdicts = simulate(study(method), (runs) => ({ pairs: pairedComparisons(runs), means: meanRatings(runs) }));
    const name = `${method}, ${panel}`;
    // The mean of all 40,000 simulated runs stands for the true one.
    const truthOf = (key, i) => average(verdicts.at(-1).map((each) => each[key].at(i).mean));
    const truth = truthOf('pairs', 1);
    expectAtLeast(POWER[method][panel], `${name}: power`, verdicts, ({ pairs }) => isFinding(pairs[1]));
    expectRare(`${name}: false finding in the identical pair`, verdicts, ({ pairs }) => isFinding(pairs[0]));
    expectAtLeast(CLAIMED, `${name}: a difference's interval covers`, verdicts, ({ pairs }) => covers(pairs[1], truth));
    expectAtLeast(CLAIMED, `${name}: bound holds`, verdicts, ({ pairs }) => -truth <= pairs[1].bound);
    const meanCovers = (i) => {
      const level = truthOf('means', i);
      return ({ means }) => covers(means[i], level);
    };
    for (const [i, { name: stimulus }] of verdicts[0][0].means.entries()) {
      const least = method === 'MUSHRA' && panel === 'hearingAndCareless' ? SKEWED : CLAIMED;
      expectAtLeast(least, `${name}: the interval of ${stimulus} covers`, verdicts, meanCovers(i));
    }
  });
});
