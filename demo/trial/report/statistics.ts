// The statistics of listening tests: binomial ones for ABX, and Student's t for ratings.

/** The level of every test. */
export const SIGNIFICANCE = 0.05;

export type Interval = readonly [low: number, high: number];

/** The point between `low` and `high` at which `isAbove` turns true, to float64's precision. */
function bisect(low: number, high: number, isAbove: (x: number) => boolean): number {
  for (let i = 0; i < 60; i++) {
    const middle = (low + high) / 2;
    if (isAbove(middle)) high = middle;
    else low = middle;
  }
  return low;
}

/** The exact chance of getting at least `correct` of `trials` right. By default that is by guessing: ABX's p-value. */
export function pValue(correct: number, trials: number, chance: number = 0.5): number {
  let sum = 0;
  // Sums the terms from k = n down. `log` is a term's base-2 logarithm, since the term itself underflows in a large pool.
  for (let k = trials, log = trials * Math.log2(chance); k >= correct; k--) {
    sum += 2 ** log;
    log += Math.log2((k / (trials - k + 1)) * ((1 - chance) / chance));
  }
  return Math.min(1, sum);
}

/** The least share of right answers that makes `correct` or more as likely as `tail`. */
function leastShare(correct: number, trials: number, tail: number): number {
  return correct === 0 ? 0 : bisect(0, 1, (chance) => pValue(correct, trials, chance) > tail);
}

/** Clopper and Pearson's exact 95% interval for the share of right answers. */
export function shareInterval(correct: number, trials: number): Interval {
  return [leastShare(correct, trials, 0.025), 1 - leastShare(trials - correct, trials, 0.025)];
}

/** The share of right answers is under this, with 95% confidence. */
export const shareBound = (correct: number, trials: number): number => 1 - leastShare(trials - correct, trials, 0.05);

/**
 * The chance that Student's t lies within ±√ν·tan θ, for a whole number ν of degrees of freedom. The density of θ is
 * proportional to cos^(ν−1) θ, and integrating by parts gives this finite series.
 */
function chanceWithin(theta: number, freedom: number): number {
  const isOdd = freedom % 2 === 1;
  const cosine = Math.cos(theta);
  let sum = 0;
  for (let power = freedom % 2, term = isOdd ? cosine : 1; power < freedom - 1; power += 2) {
    sum += term;
    term *= (cosine * cosine * (power + 1)) / (power + 2);
  }
  return isOdd ? (2 / Math.PI) * (theta + Math.sin(theta) * sum) : Math.sin(theta) * sum;
}

export const mean = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0) / values.length;

function standardError(values: readonly number[]): number {
  const centre = mean(values);
  return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)) / (values.length - 1));
}

/** Whether the values differ by more than rounding. If not, a t-test has nothing to go on. */
export const hasSpread = (values: readonly number[]): boolean =>
  values.some((value) => Math.abs(value - values[0]) > 1e-9);

/** Half the width of the mean's confidence interval, or undefined if the values have no spread. */
export function confidenceHalfWidth(values: readonly number[], level: number = 0.95): number | undefined {
  const freedom = values.length - 1;
  if (!hasSpread(values)) return undefined;
  const theta = bisect(0, Math.PI / 2, (angle) => chanceWithin(angle, freedom) > level);
  return Math.sqrt(freedom) * Math.tan(theta) * standardError(values);
}

/** The p-value of a t-test of whether the mean is 0, against its being anything else or only less. It takes two values or more. */
export function tTest(values: readonly number[], alternative: 'other' | 'less'): number {
  const freedom = values.length - 1;
  // Grades are in tenths, so a mean this small is a zero that has been rounded.
  const centre = Math.abs(mean(values)) < 1e-12 ? 0 : mean(values);
  const theta = Math.atan2(Math.abs(centre), standardError(values) * Math.sqrt(freedom));
  const outside = Math.max(0, 1 - chanceWithin(theta, freedom));
  if (alternative === 'other') return outside;
  return centre < 0 ? outside / 2 : 1 - outside / 2;
}

/** Holm's correction: p-values that hold however many comparisons there are. The order is kept. */
export function holm(pValues: readonly number[]): number[] {
  const sorted = pValues.toSorted((a, b) => a - b);
  const scaled = sorted.map((p, rank) => Math.min(1, p * (sorted.length - rank)));
  return pValues.map((p) => Math.max(...scaled.slice(0, sorted.lastIndexOf(p) + 1)));
}

/** Tukey's box plot. Whiskers end at the last values within 1.5 times the box's length of it. */
export interface Box {
  readonly median: number;
  readonly quartiles: Interval;
  readonly whiskers: Interval;
  readonly outliers: readonly number[];
}

/** Quartiles are interpolated between the sorted values, as by NumPy's default. */
export function boxOf(values: readonly number[]): Box {
  const sorted = values.toSorted((a, b) => a - b);
  const [low, median, high] = [0.25, 0.5, 0.75].map((share) => {
    const place = share * (sorted.length - 1);
    const below = sorted[Math.floor(place)];
    return below + (place % 1) * (sorted[Math.ceil(place)] - below);
  });
  const reach = 1.5 * (high - low) + 1e-9;
  const isInside = (value: number): boolean => value >= low - reach && value <= high + reach;
  const inside = sorted.filter(isInside);
  return {
    median,
    quartiles: [low, high],
    whiskers: [Math.min(low, inside[0]), Math.max(high, inside[inside.length - 1])],
    outliers: sorted.filter((value) => !isInside(value)),
  };
}
