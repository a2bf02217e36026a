// Two searches, which the designers use to find the smallest parameter that meets a specification.

/** The point between `low` and `high` at which `above` turns true, to within 2^−halvings of their distance. */
export function bisectInterval(low: number, high: number, above: (x: number) => boolean, halvings = 40): number {
  for (; halvings > 0; halvings--) {
    const middle = (low + high) / 2;
    if (above(middle)) high = middle;
    else low = middle;
  }
  return (low + high) / 2;
}

/**
 * Finds the smallest n from 1 to `max` for which `attempt` returns a result, and returns that result. Every larger n is
 * assumed to succeed too. An attempt is a whole filter design, so the search starts at `guess`, moves in doubling
 * strides until it has seen both a success and a failure, and then bisects.
 */
export function findSmallestPassing<T>(
  guess: number,
  max: number,
  attempt: (n: number) => T | undefined,
): T | undefined {
  let fails = 0;
  let passes = max + 1;
  let best: T | undefined;
  let n = Math.max(1, Math.min(max, Math.round(guess)));
  // The first stride, 1/80 of the guess, is empirical: estimates of a filter's length are usually close.
  for (let stride = Math.ceil(n / 80); passes - fails > 1; stride *= 2) {
    const result = attempt(n);
    if (result) [passes, best] = [n, result];
    else fails = n;
    if (best && fails) n = (fails + passes) >> 1;
    else n = best ? Math.max(1, n - stride) : Math.min(max, n + stride);
  }
  return best;
}
