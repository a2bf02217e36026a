// The Remez exchange (Parks and McClellan's method, section IV-F): the symmetric filter with the least peak weighted
// error. Start at `runRemezExchange`, at the bottom.
//
// The response of such a filter is a polynomial in x = cos 2πf. By the alternation theorem, the best one's error
// reaches its peak, with alternating signs, at one more frequency than it has free coefficients. The exchange guesses
// those frequencies (the reference), solves for the filter whose error is ±δ on them, moves them to the peaks of that
// filter's error, and repeats until no peak is above δ.
//
// Grid densities and thresholds of convergence in this file are empirical.

import { computeAmplitude } from '../analysis/amplitude.ts';
import { tabulateFunction } from '../numerics.ts';

/** A range of frequencies, in cycles per sample, with its desired gain and the weight of an error. */
export interface WeightedBand {
  readonly from: number;
  readonly to: number;
  readonly gain: number;
  readonly weight: (frequency: number) => number;
}

export interface RemezSolution {
  readonly coefficients: Float64Array;
  /** The largest weighted error. */
  readonly deviation: number;
  /** The frequencies at which the error alternates. */
  readonly extremals: number[];
  /** Whether `deviation` is within 1% of δ. No filter of this length can do better than δ. */
  readonly optimal: boolean;
}

/** A band, with a `bound` of 0, or a gap between bands. In a gap any gain up to ±`bound` is free of error. */
interface Region extends WeightedBand {
  readonly bound: number;
}

/** A frequency, and the error there as a multiple of what δ allows: ±1 at a point of the reference. */
interface ErrorPoint {
  readonly f: number;
  readonly region: Region;
  readonly error: number;
}

/** Each iteration takes time in the square of the length. */
export const MAX_REMEZ_TAPS = 4097;
const MAX_ITERATIONS = 100;

/** A symmetric filter's response is a polynomial in cos 2πf times this: 1 for an odd length, cos πf for an even one. */
function getParityFactor(numTaps: number, f: number): number {
  return numTaps % 2 ? 1 : Math.cos(Math.PI * f);
}

/**
 * The filter whose weighted error is +δ and −δ in turn on a reference. It is held as the polynomial's `values` at the
 * reference's points `x`, with the barycentric weights `gamma` that interpolate between them.
 */
class Approximation {
  readonly delta: number;
  readonly #x: Float64Array;
  readonly #gamma: Float64Array;
  readonly #values: Float64Array;
  readonly #sign: number;
  readonly #numTaps: number;
  readonly reference: readonly ErrorPoint[];

  constructor(numTaps: number, reference: readonly ErrorPoint[]) {
    this.#numTaps = numTaps;
    this.reference = reference;
    this.#x = tabulateFunction(reference.length, (i) => Math.cos(2 * Math.PI * reference[i].f));
    this.#gamma = computeBarycentricWeights(this.#x);
    const desired = this.#computeWeightedSum((i) => this.#getAlternationSign(i) * reference[i].region.gain);
    const slack = this.#computeWeightedSum((i) => reference[i].region.bound);
    this.#sign = desired < 0 ? -1 : 1;
    this.delta = Math.max(
      1e-30,
      (Math.abs(desired) - slack) / this.#computeWeightedSum((i) => this.#getTolerance(reference[i])),
    );
    this.#values = tabulateFunction(
      reference.length,
      (i) => this.#computeReferenceResponse(i) / getParityFactor(numTaps, reference[i].f),
    );
  }

  /** The error at a frequency, as a multiple of what δ allows there. */
  computeError(f: number, region: Region): number {
    return (region.gain - this.#computeResponse(f, this.#values)) / (this.delta / region.weight(f) + region.bound);
  }

  /** The error at point i of the reference: +1 or −1. */
  getExpectedError(i: number): number {
    return this.#sign * this.#getAlternationSign(i);
  }

  /**
   * The taps, and the weighted error that rounding leaves in them. Taps come from samples of the response, and samples
   * inside a gap are ill-conditioned: at 150 dB their noise would fill the stopband. So two rounds of iterative
   * refinement follow, each fitting what the taps miss on the reference and adding that fit to them.
   */
  toTaps(): [coefficients: Float64Array, residual: number] {
    const { reference } = this;
    const numTaps = this.#numTaps;
    const h = this.#computeTaps(this.#values);
    for (let round = 0; ; round++) {
      const residuals = tabulateFunction(
        reference.length,
        (i) => this.#computeReferenceResponse(i) - computeAmplitude(h, reference[i].f),
      );
      if (round === 2) return [h, Math.max(...residuals.map((m, i) => Math.abs(m) / this.#getTolerance(reference[i])))];
      const level =
        this.#computeWeightedSum((i) => this.#getAlternationSign(i) * residuals[i]) /
        this.#computeWeightedSum((i) => this.#getTolerance(reference[i]));
      const rest = residuals.map(
        (m, i) =>
          (m - level * this.#getAlternationSign(i) * this.#getTolerance(reference[i])) /
          getParityFactor(numTaps, reference[i].f),
      );
      for (const [n, tap] of this.#computeTaps(rest).entries()) h[n] += tap;
    }
  }

  #getAlternationSign(i: number): number {
    return i % 2 ? -1 : 1;
  }

  #getTolerance({ f, region }: ErrorPoint): number {
    return 1 / region.weight(f);
  }

  /** The response at point i of the reference: the desired gain minus the error there. */
  #computeReferenceResponse(i: number): number {
    const point = this.reference[i];
    return point.region.gain - this.getExpectedError(i) * (this.delta * this.#getTolerance(point) + point.region.bound);
  }

  /** Σ |γᵢ|·term(i) / `getParityFactor` over the reference. δ is a ratio of such sums. */
  #computeWeightedSum(term: (i: number) => number): number {
    return this.reference.reduce(
      (sum, { f }, i) => sum + (Math.abs(this.#gamma[i]) * term(i)) / getParityFactor(this.#numTaps, f),
      0,
    );
  }

  /** The response at `f` of the polynomial through `values`, by the barycentric formula. */
  #computeResponse(f: number, values: Float64Array): number {
    const x = this.#x;
    const gamma = this.#gamma;
    const at = Math.cos(2 * Math.PI * f);
    let numerator = 0;
    let denominator = 0;
    for (let i = 0; i < x.length; i++) {
      if (at === x[i]) return values[i] * getParityFactor(this.#numTaps, f);
      const term = gamma[i] / (at - x[i]);
      numerator += term * values[i];
      denominator += term;
    }
    return (numerator / denominator) * getParityFactor(this.#numTaps, f);
  }

  /** The taps of that response: the inverse DFT of its samples at f = k / numTaps. */
  #computeTaps(values: Float64Array): Float64Array {
    const numTaps = this.#numTaps;
    const samples = tabulateFunction(
      Math.ceil(numTaps / 2),
      (k) => ((k ? 2 : 1) * this.#computeResponse(k / numTaps, values)) / numTaps,
    );
    const cosines = tabulateFunction(2 * numTaps, (k) => Math.cos((Math.PI * k) / numTaps));
    const half = samples.map((_, n) => {
      let sum = 0;
      for (let k = 0; k < samples.length; k++) sum += samples[k] * cosines[(k * (numTaps - 1 - 2 * n)) % (2 * numTaps)];
      return sum;
    });
    return tabulateFunction(numTaps, (n) => half[Math.min(n, numTaps - 1 - n)]);
  }
}

/**
 * γᵢ = 1 / Π (xᵢ − xⱼ) over j ≠ i, up to a common scale. A product of a thousand differences leaves the range of a
 * float64, so its power of two is kept apart.
 */
function computeBarycentricWeights(x: Float64Array): Float64Array {
  const exponents = new Float64Array(x.length);
  const mantissas = x.map((own, i) => {
    let product = 1;
    for (let j = 0; j < x.length; j++) {
      if (j !== i) product *= Math.abs(own - x[j]);
      if (product < 1e-100 || product > 1e100) {
        const exponent = Math.round(Math.log2(product));
        exponents[i] += exponent;
        product *= 2 ** -exponent;
      }
    }
    return product;
  });
  const lowest = Math.min(...exponents);
  return mantissas.map((product, i) => ((i % 2 ? -1 : 1) * 2 ** (lowest - exponents[i])) / product);
}

/**
 * A first reference of Leja points: each is where the weighted product of the distances to those before it is largest.
 * They crowd toward band edges as the optimum's extremals do. From an even spread, long designs fail to converge.
 */
function createInitialReference(numTaps: number, count: number, regions: readonly Region[]): ErrorPoint[] {
  const bands = regions.filter(({ bound }) => bound === 0);
  const width = bands.reduce((sum, { from, to }) => sum + to - from, 0);
  const grid = bands.flatMap((region) => {
    const intervals = region.to > region.from ? 16 + Math.ceil((12 * count * (region.to - region.from)) / width) : 0;
    return Array.from({ length: intervals + 1 }, (_, i): ErrorPoint => {
      const along = Math.sin((Math.PI * i) / (2 * intervals || 1)) ** 2;
      return { f: region.from + along * (region.to - region.from), region, error: 0 };
    });
  });
  const x = tabulateFunction(grid.length, (i) => Math.cos(2 * Math.PI * grid[i].f));
  const size = tabulateFunction(
    grid.length,
    (i) => grid[i].region.weight(grid[i].f) * getParityFactor(numTaps, grid[i].f),
  );
  const chosen: ErrorPoint[] = [];
  for (let next = size.indexOf(size.reduce((a, b) => Math.max(a, b))); chosen.length < count;) {
    chosen.push(grid[next]);
    const at = x[next];
    const scale = 1 / size[next];
    for (let i = 0, most = 0; i < x.length; i++) {
      size[i] *= Math.abs(x[i] - at) * scale;
      if (size[i] > most) {
        most = size[i];
        next = i;
      }
    }
  }
  return chosen.sort((a, b) => a.f - b.f);
}

/** Locates the peak of the error between `a` and `c`, starting from `b`, by two rounds of parabolic interpolation. */
function refinePeak(approximation: Approximation, a: ErrorPoint, b: ErrorPoint, c: ErrorPoint): ErrorPoint {
  for (let round = 0; round < 2; round++) {
    const left = (b.f - a.f) * (b.error - c.error);
    const right = (b.f - c.f) * (b.error - a.error);
    const f = b.f - ((b.f - a.f) * left - (b.f - c.f) * right) / (2 * (left - right));
    if (!(f > a.f && f < c.f) || f === b.f) break;
    const point = { f, region: b.region, error: approximation.computeError(f, b.region) };
    if (point.error / b.error > 1) [a, b, c] = f < b.f ? [a, point, b] : [b, point, c];
    else if (f < b.f) a = point;
    else c = point;
  }
  return b;
}

/**
 * The peaks of the error in a region that reach δ. The grid subdivides the reference, so it is finest where lobes are.
 */
function findPeaks(approximation: Approximation, region: Region): ErrorPoint[] {
  const createPoint = (f: number): ErrorPoint => ({ f, region, error: approximation.computeError(f, region) });
  const knots = approximation.reference.flatMap((point, i) =>
    point.region === region ? [{ ...point, error: approximation.getExpectedError(i) }] : [],
  );
  if (knots[0]?.f !== region.from) knots.unshift(createPoint(region.from));
  if (knots[knots.length - 1].f !== region.to) knots.push(createPoint(region.to));

  const grid = [knots[0]];
  for (let k = 1; k < knots.length; k++) {
    const from = knots[k - 1].f;
    const width = knots[k].f - from;
    const intervals = Math.max(4, Math.ceil(6 * width * approximation.reference.length));
    // A sample just inside each edge shows whether the peak is at the edge or only near it.
    if (k === 1) grid.push(createPoint(from + width / intervals / 64));
    for (let i = 1; i < intervals; i++) grid.push(createPoint(from + (width * i) / intervals));
    if (k === knots.length - 1) grid.push(createPoint(knots[k].f - width / intervals / 64));
    grid.push(knots[k]);
  }
  return grid.flatMap((point, i) => {
    const [before, after] = [grid[i - 1], grid[i + 1]];
    if (before?.error / point.error > 1 || after?.error / point.error >= 1) return [];
    // A gap's edge belongs to the band beside it.
    if (!(before && after) && region.bound > 0 && point.f > 0 && point.f < 0.4999) return [];
    const peak = before && after ? refinePeak(approximation, before, point, after) : point;
    return Math.abs(peak.error) >= 0.999 ? [peak] : [];
  });
}

/** The next reference: at most `count` of the largest peaks, alternating in sign. */
function selectAlternatingPeaks(peaks: readonly ErrorPoint[], count: number): ErrorPoint[] {
  const kept: ErrorPoint[] = [];
  const getMagnitude = (i: number): number => Math.abs(kept[i].error);
  for (const peak of peaks) {
    const last = kept.length - 1;
    if (last < 0 || kept[last].error * peak.error < 0) kept.push(peak);
    else if (Math.abs(peak.error) > getMagnitude(last)) kept[last] = peak;
  }
  // Drop the smallest. To keep the signs alternating, an end goes alone, and an inner peak with its smaller neighbour.
  while (kept.length > count) {
    const last = kept.length - 1;
    let i = getMagnitude(0) < getMagnitude(last) ? 0 : last;
    for (let j = 1; kept.length > count + 1 && j < last; j++) if (getMagnitude(j) < getMagnitude(i)) i = j;
    if (i === 0 || i === last) kept.splice(i, 1);
    else kept.splice(getMagnitude(i - 1) < getMagnitude(i + 1) ? i - 1 : i, 2);
  }
  return kept;
}

/**
 * Designs a symmetric filter of `numTaps` taps. Peaks are sought on continuous frequency, not on a fixed grid. Between
 * the bands, the gain is held within ±`maxGain` plus the passband's own error. δ only rises, so the result is undefined
 * as soon as δ passes `abandonAbove`, which makes a search over lengths quick.
 */
export function runRemezExchange(
  numTaps: number,
  bands: readonly WeightedBand[],
  maxGain: number,
  abandonAbove = Infinity,
): RemezSolution | undefined {
  // An even length has a zero at the Nyquist frequency, where nothing can be fitted.
  const top = numTaps % 2 ? 0.5 : 0.5 - 1e-4 / numTaps;
  const minWeight = Math.min(...bands.map((band) => (band.gain ? band.weight(band.to) : Infinity)));
  const getGapWeight = (): number => minWeight;
  const regions: Region[] = [];
  for (let i = 0, from = 0; i <= bands.length; i++) {
    const band = bands[i];
    const to = Math.min(top, band?.from ?? top);
    if (to > from && maxGain < Infinity) regions.push({ from, to, gain: 0, weight: getGapWeight, bound: maxGain });
    from = Math.min(top, band?.to);
    if (band) regions.push({ ...band, from: to, to: from, bound: 0 });
  }

  const count = Math.ceil(numTaps / 2) + 1;
  let approximation = new Approximation(numTaps, createInitialReference(numTaps, count, regions));
  let best = { approximation, worst: Infinity };
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    if (approximation.delta > abandonAbove) return undefined;
    const peaks = regions.flatMap((region) => findPeaks(approximation, region));
    const worst = Math.max(1, ...peaks.map(({ error }) => Math.abs(error)));
    if (worst < best.worst) best = { approximation, worst };
    const reference = selectAlternatingPeaks(peaks, count);
    if (worst < 1 + 1e-6 || reference.length < count) break;
    const next = new Approximation(numTaps, reference);
    // In exact arithmetic δ only rises. If it falls, rounding error dominates.
    if (!(next.delta > approximation.delta * (worst < 1.001 ? 1 : 0.99))) break;
    approximation = next;
  }

  const [coefficients, residual] = best.approximation.toTaps();
  const deviation = best.approximation.delta * best.worst + residual;
  const extremals = best.approximation.reference.map(({ f }) => f);
  return { coefficients, deviation, extremals, optimal: deviation <= 1.01 * best.approximation.delta };
}
