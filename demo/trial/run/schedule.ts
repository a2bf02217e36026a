// The order in which a test presents its items and conditions.
//
// A stored run holds only its seed, and the schedule is worked out again when it resumes. So neither the generator, the
// shuffle nor the order of the draws may ever change. test/released/182fa87/lab/schedules.json pins all three.
import { seededRandom } from '../../random.ts';
import { isVersion3, stimulusNames } from '../formats/protocol.ts';
import type { Results } from '../formats/types.ts';

export interface Trial {
  /** An index of the test's `items`. */
  readonly item: number;
  /** The stimuli's indices, shuffled. In MUSHRA, slider i rates `order[i]`. In ABX, X is `order[0]`. In BS.1116 it is B and C. */
  readonly order: number[];
}

/** The integers from 0 to count − 1, with every order equally likely. */
export function shuffled(count: number, random: () => number): number[] {
  const order: number[] = [];
  for (let i = 0; i < count; i++) order.splice(Math.floor(random() * (i + 1)), 0, i);
  return order;
}

/** BS.1116: every condition meets every item once, in a shuffled order, before any pair comes again. */
function triplesOf({ items, conditions, trials }: Results['test'], random: () => number, hide: () => number): Trial[] {
  const count = items.length * conditions.length;
  const pairs = Array.from({ length: trials / count }, () => shuffled(count, random)).flat();
  return pairs.map((pair) => {
    const stimulus = 1 + Math.floor(pair / items.length);
    return { item: pair % items.length, order: hide() < 0.5 ? [0, stimulus] : [stimulus, 0] };
  });
}

/**
 * Every trial of a run. In ABX and MUSHRA the items are shuffled once, and repeat in that order if need be.
 *
 * From version 3, a test's own seed orders the trials and no more. If it hid the stimuli too, listeners who share a habit,
 * such as answering A when unsure, would agree with each other as if they had heard something.
 */
export function scheduleOf({ test, seed }: Pick<Results, 'test' | 'seed'>): Trial[] {
  const hide = seededRandom(seed);
  const random = isVersion3(test) && test.seed !== null ? seededRandom(test.seed) : hide;
  if (test.kind === 'bs1116') return triplesOf(test, random, hide);
  const items = shuffled(test.items.length, random);
  return Array.from({ length: test.trials }, (_, trial) => ({
    item: items[trial % items.length],
    order: shuffled(stimulusNames(test).length, hide),
  }));
}
