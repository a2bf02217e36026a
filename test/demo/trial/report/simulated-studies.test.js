// One quick case of simulated-studies.slow.test.js.
import { expect, test } from 'vitest';
import { pairedComparisons } from '../../../../demo/trial/report/ratings.ts';
import { errorOf, ONE_CONDITION, PANELS, ratesOf, simulate } from '../../../support/simulated-studies.js';

test('40 simulated guessers find a fault in identical audio in at most 5% of BS.1116 studies', () => {
  const studies = 500;
  const verdicts = simulate({ test: ONE_CONDITION, panel: PANELS.guessing, studies, sizes: [40] }, pairedComparisons);
  const [rate] = ratesOf(verdicts, ([{ p }]) => p < 0.05);
  expect(Math.abs(rate - 0.05)).toBeLessThan(errorOf(0.05, studies));
});
