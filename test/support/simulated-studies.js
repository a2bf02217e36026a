// Simulated listening tests: seeded models answer the lab's own schedules. They stand for no real listener.
import { seededRandom } from '../../demo/random.ts';
import { scheduleOf } from '../../demo/trial/run/schedule.ts';
import { abxRun, mushraRun, tripleRun } from './runs.js';

const listOf = (length, value) => Array.from({ length }, (_, i) => value(i));
const between = (low, high, random) => low + Math.floor(random() * (high - low + 1));

/** The last condition is the one that a model may hear. Any other is identical to the reference. */
export const TESTS = {
  ABX: abxRun(
    listOf(12, (trial) => [trial % 4, true]),
    { version: 3 },
  ).test,
  'BS.1116': tripleRun(Array(4).fill([0, 0]), { version: 3 }).test,
  MUSHRA: mushraRun(Array(4).fill(Array(5).fill(0)), { version: 3 }).test,
};

/** One condition, graded twice on each of four items. */
export const ONE_CONDITION = { ...tripleRun(Array(4).fill([0]), { version: 3 }).test, trials: 8 };

/** BS.1116: the grades of B and C, with one of them marked down. */
const markDown = (position, tenths) => (position === 0 ? [5 - tenths / 10, 5] : [5, 5 - tenths / 10]);

/**
 * Each model gives what is entered, by position on the screen: A or B, the grades of B and C, or the sliders' scores.
 * `order` is what hides at each position, and `hears` is whether the last condition's fault was heard in this trial.
 */
const MODELS = {
  /** Guesses whatever it does not hear, but always knows MUSHRA's anchors. */
  attentive: {
    abx: (random, order, hears) => (hears ? order[0] : between(0, 1, random)),
    bs1116: (random, order, hears) =>
      markDown(hears && order.includes(2) ? order.indexOf(2) : between(0, 1, random), between(1, 15, random)),
    mushra(random, order, hears) {
      const levels = [100, 30, 60, 100, hears ? 80 : 100];
      return order.map((stimulus) => levels[stimulus] - between(0, 20, random));
    },
  },
  randomSliders: {
    abx: (random) => between(0, 1, random),
    bs1116: (random) => markDown(between(0, 1, random), between(0, 40, random)),
    mushra: (random, order) => order.map(() => between(0, 100, random)),
  },
  samePosition: {
    abx: () => 0,
    bs1116: (random) => markDown(1, between(5, 15, random)),
    mushra: (random, order) => order.map((_, position) => (position === 0 ? 100 : between(60, 80, random))),
  },
  oneGrade: {
    abx: () => 1,
    bs1116: () => [5, 5],
    mushra: (_, order) => order.map(() => 100),
  },
};

/** Listeners are drawn evenly from `models`. Each hears the fault in a share of trials that is drawn from 0 to `skill`. */
export const PANELS = {
  guessing: { models: ['attentive'], skill: 0 },
  careless: { models: Object.keys(MODELS), skill: 0 },
  habit: { models: ['samePosition'], skill: 0 },
  hearing: { models: ['attentive'], skill: 1 },
  hearingAndCareless: { models: [...Array(8).fill('attentive'), ...Object.keys(MODELS)], skill: 1 },
};

function answerOf(kind, { item, order }, entered) {
  if (kind === 'abx') return { item, x: order[0], said: entered };
  if (kind === 'mushra') return { item, scores: order.map((_, stimulus) => entered[order.indexOf(stimulus)]) };
  const at = order.indexOf(0);
  return { item, condition: order[1 - at] - 1, referenceAt: 'BC'[at], grades: [entered[at], entered[1 - at]] };
}

function simulatedRun(test, { models, skill }, random) {
  const model = models[between(0, models.length - 1, random)];
  const heardShare = model === 'attentive' ? skill * random() : 0;
  const ownSeed = between(0, 2 ** 32 - 1, random);
  // As when a run starts: before version 3, it takes the test's seed.
  const seed = 'itemRates' in test ? ownSeed : (test.seed ?? ownSeed);
  const answers = scheduleOf({ test, seed }).map((trial) =>
    answerOf(test.kind, trial, MODELS[model][test.kind](random, trial.order, random() < heardShare)),
  );
  return { test, answers, heardShare };
}

/**
 * Simulates `studies` studies, and gives `judge` the first runs of each, once for each of `sizes`. Returns its verdicts:
 * a list for each size. With `isSeeded`, each study's test has a fixed seed.
 */
export function simulate({ test, panel, studies, sizes, isSeeded = false }, judge) {
  const random = seededRandom(1);
  const verdicts = sizes.map(() => []);
  for (let study = 0; study < studies; study++) {
    const own = { ...test, seed: isSeeded ? between(0, 2 ** 32 - 1, random) : null };
    const runs = listOf(Math.max(...sizes), () => simulatedRun(own, panel, random));
    for (const [i, size] of sizes.entries()) verdicts[i].push(judge(runs.slice(0, size)));
  }
  return verdicts;
}

/** For each size, the share of studies whose verdict `holds`. */
export const ratesOf = (verdicts, holds) => verdicts.map((each) => each.filter(holds).length / each.length);

/** Three standard errors of a rate that is measured on this many studies. */
export const errorOf = (rate, studies) => 3 * Math.sqrt((rate * (1 - rate)) / studies);
