import { expect, test } from 'vitest';
import { seededRandom } from '../../../../demo/random.ts';
import { scheduleOf, shuffled } from '../../../../demo/trial/run/schedule.ts';
import { abxRun, mushraRun, tripleRun } from '../../../support/runs.js';
import { distance } from '../../../support/signals.js';

test('every order is as likely, from the first draw of any seed', () => {
  const counts = {};
  for (let seed = 0; seed < 6000; seed++) {
    const order = shuffled(3, seededRandom(seed)).join();
    counts[order] = (counts[order] ?? 0) + 1;
  }
  expect(distance(Object.values(counts), Array(6).fill(1000))).toBeLessThan(100);
});

test('every condition meets every item in each round, and the reference hides on both sides', () => {
  const test = { ...tripleRun(Array(3).fill([0, 0])).test, trials: 24 };
  const trials = scheduleOf({ test, seed: 3 });
  for (let at = 0; at < 24; at += 6) {
    expect(new Set(trials.slice(at, at + 6).map(({ item, order }) => `${item} ${Math.max(...order)}`)).size).toBe(6);
  }
  expect(new Set(trials.map(({ order }) => order.indexOf(0)))).toEqual(new Set([0, 1]));
  // A stored run holds only its seed, so this order must never change.
  expect(
    trials
      .slice(0, 6)
      .map(({ item, order }) => `${item}${order.join('')}`)
      .join(' '),
  ).toMatchInlineSnapshot(`"202 210 002 102 101 010"`);
});

const VERSION_3 = {
  abx: abxRun(
    [0, 1, 2, 0, 1, 2].map((item) => [item, true]),
    { version: 3 },
  ).test,
  bs1116: tripleRun(Array(3).fill([0, 0]), { version: 3 }).test,
  mushra: mushraRun(Array(3).fill(Array(5).fill(0)), { version: 3 }).test,
};
const spelled = (trials) => trials.map(({ item, order }) => `${item}:${order.join('')}`).join(' ');

test('a version 3 schedule never changes, with or without a seed of the test’s own', () => {
  const schedules = Object.values(VERSION_3).flatMap((test) =>
    [null, 0, 7].map((seed) => `${test.kind}, ${seed}: ${spelled(scheduleOf({ test: { ...test, seed }, seed: 3 }))}`),
  );
  expect(schedules).toMatchInlineSnapshot(`
    [
      "abx, null: 2:10 1:10 0:10 2:10 1:01 0:10",
      "abx, 0: 2:10 1:10 0:10 2:10 1:10 0:01",
      "abx, 7: 1:10 0:10 2:10 1:10 0:10 2:01",
      "bs1116, null: 2:02 2:01 0:02 1:02 1:01 0:10",
      "bs1116, 0: 2:10 1:02 0:02 1:01 0:01 2:02",
      "bs1116, 7: 1:10 2:02 0:01 1:02 0:02 2:01",
      "mushra, null: 2:34210 1:21430 0:41023",
      "mushra, 0: 2:23410 1:42310 0:40213",
      "mushra, 7: 1:23410 0:42310 2:40213",
    ]
  `);
});

test.each(Object.keys(VERSION_3))(
  'a version 3 %s test’s seed orders the trials, and each run hides the stimuli',
  (kind) => {
    const runs = Array.from({ length: 20 }, (_, seed) => scheduleOf({ test: { ...VERSION_3[kind], seed: 7 }, seed }));
    const presented = (trials) => spelled(trials.map(({ item, order }) => ({ item, order: order.toSorted() })));
    expect(new Set(runs.map(presented)).size).toBe(1);
    expect(new Set(runs.map(spelled)).size).toBeGreaterThan(10);
  },
);
