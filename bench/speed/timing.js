import { noise } from '../../test/support/signals.js';

const ROUNDS = 15;
const TURN_MS = 8;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

export function withNoise(contender) {
  for (const [c, plane] of contender.input.entries()) plane.set(noise(plane.length, c));
  return contender;
}

function turn({ run }, calls) {
  const start = performance.now();
  for (let i = 0; i < calls; i++) run();
  return (performance.now() - start) / calls;
}

/**
 * Microseconds a call for each contender. They take short turns, so that a change in the machine's speed falls on all
 * alike, and each gets the median of its turns' means.
 */
export function race(contenders, turnMs = TURN_MS) {
  const calls = contenders.map((contender) => {
    let count = 1;
    while (turn(contender, count) * count < 2 * turnMs) count *= 2;
    return Math.ceil(turnMs / turn(contender, count));
  });
  const rounds = Array.from({ length: ROUNDS }, () => contenders.map((contender, i) => turn(contender, calls[i])));
  return contenders.map((_, i) => 1000 * median(rounds.map((round) => round[i])));
}

/** The 99.9th percentile of single calls, in microseconds. It includes reading the clock, and is no finer than that. */
export function slowQuantum({ run }) {
  const times = new Float64Array(20000);
  for (let i = 0, last = performance.now(); i < times.length; i++) {
    run();
    times[i] = performance.now() - last;
    last += times[i];
  }
  return 1000 * times.sort()[Math.floor(0.999 * times.length)];
}
