// Needs --expose-gc, and a young generation large enough that no collection happens within a round.
import { getHeapSpaceStatistics } from 'node:v8';

const STEPS_PER_ROUND = 2000;
/** What reading the heap's size adds to each step. No further round can do better. */
const NOISE_BYTES = 2;

const getYoungBytes = () =>
  getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space').space_used_size;

/** The bytes that `step` allocates: the least of many rounds, since the first ones run before the compiler has finished. */
export function measureAllocation({ prepare, step }) {
  let least = Number.POSITIVE_INFINITY;
  for (let round = 0; round < 60 && least > NOISE_BYTES; round++) {
    prepare?.();
    globalThis.gc();
    const before = getYoungBytes();
    for (let i = 0; i < STEPS_PER_ROUND; i++) step();
    const used = getYoungBytes() - before;
    if (used >= 0) least = Math.min(least, used / STEPS_PER_ROUND);
  }
  return least;
}
