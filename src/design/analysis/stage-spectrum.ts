// The frequency response of one stage, tabulated so that measure.ts can look up any tone's images quickly.

import { Fft } from '../../common/fft.ts';
import { roundUpToPowerOfTwo } from '../../common/ratio.ts';
import { CurveExtent } from '../../plan/curve-extent.ts';
import type { StageFilter } from '../../plan/plan.ts';
import { tabulateFunction } from '../numerics.ts';

/** An interpolated stage is measured as a polyphase filter with about this many branches for each sample. Empirical. */
const CURVE_BRANCHES = 17;
/**
 * Up to this L, every image is tracked through later stages. Above it only the desired image and its two neighbours
 * are, and the rest are summed as one power. A chosen trade-off between time and the tightness of the bound.
 */
const MAX_IMAGES = 8;
/** Bins kept beyond 0 and the Nyquist frequency: half of the eight points that interpolation between bins reads. */
const MARGIN_BINS = 4;
/** For Lagrange interpolation through the points 0 to 7: the product of (i − j) over every j other than i. */
const LAGRANGE_DENOMINATORS = [-5040, 720, -240, 144, -144, 240, -720, 5040];

/**
 * The maximum number of bins, over all branches, cached between the two passes (32 MB). The rest are computed twice.
 */
const MAX_CACHED_BINS = 2 ** 21;

/** A filter at `up` times the input rate, with a gain of `up`. */
export type Prototype = Pick<StageFilter, 'up' | 'coefficients' | 'delay'>;

function countCurveBranches(stretch: number): number {
  return Math.max(3, Math.ceil(CURVE_BRANCHES / stretch)) | 1;
}

/**
 * A stage's filter as plain taps. An interpolated stage's curve is sampled, at the width that it has when outputs are
 * `inputsPerOutput` input samples apart.
 */
export function samplePrototype(stage: StageFilter, inputsPerOutput: number): Prototype {
  if (!stage.curve) return stage;
  const stretch = new CurveExtent(stage).getStretch(inputsPerOutput);
  const up = countCurveBranches(stretch);
  const piecesPerTap = stage.curve.density / stretch / up;
  const c = stage.coefficients;
  const delay = Math.floor(stage.delay / piecesPerTap);
  const coefficients = tabulateFunction(delay + Math.ceil((c.length / 4 - stage.delay) / piecesPerTap), (k) => {
    const position = Math.min(c.length / 4 - 1e-9, Math.max(0, stage.delay + (k - delay) * piecesPerTap));
    const i = 4 * Math.floor(position);
    const u = position % 1;
    return (c[i] + u * (c[i + 1] + u * (c[i + 2] + u * c[i + 3]))) / stretch;
  });
  return { up, coefficients, delay };
}

/**
 * An interpolated stage runs on parabolas that are fitted to its curve. For a tone at f cycles per input sample they
 * err by at most this × f³ of the output: (ωh)³ / 192, for rows that are h inputs apart.
 */
export function computeParabolaError(stage: StageFilter, inputsPerOutput: number): number {
  if (!stage.curve) return 0;
  return ((2 * Math.PI * new CurveExtent(stage).getStretch(inputsPerOutput)) / stage.curve.phases) ** 3 / 192;
}

/**
 * Where a curve ends in a jump, `samplePrototype` misplaces it by up to half a tap. This bounds the error in any gain.
 */
export function computeEdgeError(stage: StageFilter, inputsPerOutput: number): number {
  if (!stage.curve) return 0;
  const stretch = new CurveExtent(stage).getStretch(inputsPerOutput);
  const jumps = Math.abs(stage.coefficients[0]) + Math.abs(stage.coefficients.slice(-4).reduce((a, b) => a + b));
  return jumps / (2 * stretch * countCurveBranches(stretch));
}

/**
 * The gains of a stage for a tone at any frequency f, in cycles per input sample: into the component at f + k for each
 * tracked image k, and into all the other images together. They come from the transforms of the L branches (eq. 75),
 * which is many times less work than one transform of the whole filter.
 */
export class StageSpectrum {
  /** The k of each tracked image, the desired one first. */
  readonly images: number[];
  /** The filter's length, in input samples. */
  readonly span: number;
  /** The complex gain from the last call of `computePower`. */
  re = 0;
  im = 0;
  readonly #size: number;
  /** For each tracked image, its complex gain at each bin, with real and imaginary parts interleaved. */
  readonly #gains: Float64Array[];
  /** At each bin, the total power gain of the images that are not tracked. */
  readonly #untracked: Float64Array;
  readonly #weights = new Float64Array(8);
  #bin = 0;
  #fraction = 0;
  readonly #prototype: Prototype;

  /**
   * With `worstBranch`, only `desiredImage` is tracked, and the others' power is that of the branch that deviates most
   * from it, instead of the mean over the branches. That bounds it for every ratio, whichever branches the outputs use.
   */
  constructor(prototype: Prototype, desiredImage: number, fine: boolean, worstBranch: boolean) {
    this.#prototype = prototype;
    const { up, coefficients } = prototype;
    this.span = Math.ceil(coefficients.length / up);
    // Zero-pad to 16 bins for each lobe, or to 3.5 for a long filter, to save time. One that is not centred has a tail
    // twice as far from time zero, and needs more. The figures are empirical.
    const fewest = 2 * prototype.delay + 2 >= coefficients.length ? 3.5 : 6;
    this.#size = roundUpToPowerOfTwo(
      Math.max(64, this.span * (coefficients.length < (fine ? 2 ** 18 : 8192) ? 16 : fewest)),
    );
    const count = worstBranch ? 1 : up > MAX_IMAGES ? 3 : up;
    this.images = Array.from({ length: count }, (_, i) => desiredImage + (i % 2 ? -(i + 1) / 2 : i / 2));
    const bins = this.#size / 2 + 1 + 2 * MARGIN_BINS;
    this.#gains = this.images.map(() => new Float64Array(2 * bins));
    this.#untracked = new Float64Array(bins);

    const fft = new Fft(this.#size);
    const cachedPairs: Float64Array[][] = [];
    const visitBranches = (use: (branch: Float64Array, phase: number) => void): void => {
      for (let phase = 0; phase < up; phase += 2) {
        const pair = cachedPairs[phase / 2] ?? this.#transformBranchPair(fft, phase, bins);
        if (up * bins < MAX_CACHED_BINS) cachedPairs[phase / 2] = pair;
        for (let i = 0; i < 2 && phase + i < up; i++) use(pair[i], phase + i);
      }
    };
    visitBranches((branch, phase) => {
      for (const [i, k] of this.images.entries())
        addRotated(this.#gains[i], branch, -k * this.#getBranchTime(phase), 1 / up);
    });
    if (count === up) return;
    // The power of the untracked images is what is left in the branches once the tracked ones are subtracted. Taking it
    // as a difference of total powers, with no second pass, would lose everything under −150 dB to rounding.
    visitBranches((branch, phase) => {
      for (const [i, k] of this.images.entries())
        addRotated(branch, this.#gains[i], k * this.#getBranchTime(phase), -1);
      if (worstBranch) updateMaxPower(this.#untracked, branch);
      else addPower(this.#untracked, branch, 1 / up);
    });
  }

  /**
   * Sets the frequency for `computePower` and `computeUntrackedPower`, by computing the weights that interpolate
   * between bins.
   */
  setFrequency(f: number): void {
    const position = f * this.#size;
    this.#bin = (position | 0) + MARGIN_BINS;
    // Keep just off a bin, where the formula for the weights is 0 / 0.
    this.#fraction = Math.min(1 - 1e-12, Math.max(1e-12, position % 1));
    const x = this.#fraction + 3;
    let product = 1;
    for (let i = 0; i < 8; i++) product *= x - i;
    for (let i = 0; i < 8; i++) this.#weights[i] = product / ((x - i) * LAGRANGE_DENOMINATORS[i]);
  }

  /** The power gain into `images[index]`. */
  computePower(index: number): number {
    const gains = this.#gains[index];
    let re = 0;
    let im = 0;
    for (let i = 0, at = 2 * (this.#bin - 3); i < 8; i++, at += 2) {
      re += this.#weights[i] * gains[at];
      im += this.#weights[i] * gains[at + 1];
    }
    this.re = re;
    this.im = im;
    return re * re + im * im;
  }

  /** The power gain into all the untracked images together. */
  computeUntrackedPower(): number {
    return this.#untracked[this.#bin] + this.#fraction * (this.#untracked[this.#bin + 1] - this.#untracked[this.#bin]);
  }

  /** When a branch's first tap falls, in input samples after time zero. */
  #getBranchTime(phase: number): number {
    return (phase - this.#prototype.delay) / this.#prototype.up;
  }

  /** The responses of two branches, from one complex transform, each with its own delay taken out. */
  #transformBranchPair(fft: Fft, phase: number, bins: number): Float64Array[] {
    const { up, coefficients } = this.#prototype;
    const re = new Float64Array(this.#size);
    const im = new Float64Array(this.#size);
    for (let n = 0, k = phase; k < coefficients.length; n++, k += up) {
      re[n] = coefficients[k];
      if (phase + 1 < up && k + 1 < coefficients.length) im[n] = coefficients[k + 1];
    }
    fft.transform(re, im);
    return [
      extractSpectrum(re, im, 1, -this.#getBranchTime(phase) / this.#size, bins),
      extractSpectrum(im, re, -1, -this.#getBranchTime(phase + 1) / this.#size, bins),
    ];
  }
}

/**
 * Extracts one spectrum from the transform Z of two real signals packed as real and imaginary parts: (Z(k) + Z*(−k)) /
 * 2 for the first, and with the arrays swapped and `sign` −1, the second. Bin k is then rotated by k × `turns` cycles,
 * which removes the branch's delay.
 */
function extractSpectrum(
  own: Float64Array,
  other: Float64Array,
  sign: number,
  turns: number,
  bins: number,
): Float64Array {
  const spectrum = new Float64Array(2 * bins);
  const mask = own.length - 1;
  const rotationRe = Math.cos(2 * Math.PI * turns);
  const rotationIm = Math.sin(2 * Math.PI * turns);
  let re = Math.cos(2 * Math.PI * turns * MARGIN_BINS) / 2;
  let im = -Math.sin(2 * Math.PI * turns * MARGIN_BINS) / 2;
  for (let bin = 0; bin < bins; bin++) {
    const x = own[(bin - MARGIN_BINS) & mask] + own[(MARGIN_BINS - bin) & mask];
    const y = sign * (other[(bin - MARGIN_BINS) & mask] - other[(MARGIN_BINS - bin) & mask]);
    spectrum[2 * bin] = x * re - y * im;
    spectrum[2 * bin + 1] = y * re + x * im;
    const next = re * rotationRe - im * rotationIm;
    im = im * rotationRe + re * rotationIm;
    re = next;
  }
  return spectrum;
}

/** sum += scale · e^(2πj·turns) · part, on interleaved complex numbers. */
function addRotated(sum: Float64Array, part: Float64Array, turns: number, scale: number): void {
  const re = scale * Math.cos(2 * Math.PI * turns);
  const im = scale * Math.sin(2 * Math.PI * turns);
  for (let i = 0; i < sum.length; i += 2) {
    sum[i] += part[i] * re - part[i + 1] * im;
    sum[i + 1] += part[i + 1] * re + part[i] * im;
  }
}

/** sum += scale · |part|², where `part` holds interleaved complex numbers. */
function addPower(sum: Float64Array, part: Float64Array, scale: number): void {
  for (let i = 0; i < sum.length; i++)
    sum[i] += scale * (part[2 * i] * part[2 * i] + part[2 * i + 1] * part[2 * i + 1]);
}

/** greatest = max(greatest, |part|²), where `part` holds interleaved complex numbers. */
function updateMaxPower(greatest: Float64Array, part: Float64Array): void {
  for (let i = 0; i < greatest.length; i++)
    greatest[i] = Math.max(greatest[i], part[2 * i] * part[2 * i] + part[2 * i + 1] * part[2 * i + 1]);
}
