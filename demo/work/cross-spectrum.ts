// Compares two versions of some audio band by band, by Welch's method. What follows the reference in phase is the
// converter's response. The rest, such as aliases, is noise to these estimates, and never counts as level.
import FFT from 'fft.js';

/** A segment lasts about this long, and a band has so many of its bins: about 190 Hz. */
const SEGMENT_SECONDS = 1 / 12;
const BAND_BINS = 16;
/** A band with under this share of the reference's energy holds only leakage from others. */
const EMPTY_SHARE = 1e-8;
/** Hann windows that overlap by half give about twice as many bins as are independent. */
const BINS_PER_INDEPENDENT = 2.1;

/** Gain is measured where any converter is flat, up to here, and further only while too little is known. */
const FLAT_HZ = 1000;
/** Enough is known from this share of the other audio's energy, with this standard error: 0.1 dB. */
const ENOUGH_SHARE = 1e-3;
const ENOUGH_ERROR = 0.0116;
/** Gains that differ by fewer standard errors than this cannot be told apart. */
const ERRORS = 3;
/** The furthest that `residualLag` looks, in seconds. */
const NEAR_SECONDS = 0.01;

interface Band {
  readonly firstBin: number;
  /** The energy of the reference and of the other audio, and the size of their cross-spectrum. */
  readonly reference: number;
  readonly other: number;
  readonly cross: number;
  /** The share of the other's energy that follows the reference, from 0 to 1. */
  readonly coherence: number;
  /** The variance of `cross / reference`, which estimates the gain. */
  readonly variance: number;
}

export interface Spectra {
  readonly rate: number;
  /** Interleaved real and imaginary parts, as fft.js has them. */
  readonly cross: Float64Array;
  /** From the lowest up, less those that are empty. */
  readonly bands: readonly Band[];
}

export interface Gain {
  readonly gain: number;
  /** How far off the gain may be, in dB. */
  readonly doubt: number;
}

const sum = (values: Iterable<number>): number => [...values].reduce((a, b) => a + b, 0);

/** The two have one length, and are roughly aligned. */
export function compareSpectra(
  reference: readonly Float32Array[],
  other: readonly Float32Array[],
  rate: number,
): Spectra {
  const size = 2 ** Math.round(Math.log2(rate * SEGMENT_SECONDS));
  const fft = new FFT(size);
  const count = size / 2 / BAND_BINS;
  const hann = new Float64Array(size).map((_, n) => Math.sin((Math.PI * n) / size) ** 2);
  const windowed = new Float64Array(size);
  const [x, y, cross] = [0, 1, 2].map(() => new Float64Array(2 * size));
  const [xNow, yNow, xEnergy, yEnergy, overlap] = [0, 1, 2, 3, 4].map(() => new Float64Array(count));
  const transform = (spectrum: Float64Array, samples: Float32Array, at: number): void => {
    for (let n = 0; n < size; n++) windowed[n] = hann[n] * samples[at + n];
    fft.realTransform(spectrum, windowed);
  };
  for (let at = 0; at + size <= reference[0].length; at += size / 2) {
    xNow.fill(0);
    yNow.fill(0);
    for (const [c, channel] of reference.entries()) {
      transform(x, channel, at);
      transform(y, other[c], at);
      // The first two bins hold DC, which some converters block.
      for (let bin = 2; bin < size / 2; bin++) {
        const k = 2 * bin;
        const band = Math.floor(bin / BAND_BINS);
        cross[k] += y[k] * x[k] + y[k + 1] * x[k + 1];
        cross[k + 1] += y[k + 1] * x[k] - y[k] * x[k + 1];
        xNow[band] += x[k] ** 2 + x[k + 1] ** 2;
        yNow[band] += y[k] ** 2 + y[k + 1] ** 2;
      }
    }
    for (let band = 0; band < count; band++) {
      xEnergy[band] += xNow[band];
      yEnergy[band] += yNow[band];
      // Noise disturbs the estimate only while the reference sounds too.
      overlap[band] += xNow[band] * yNow[band];
    }
  }
  const least = EMPTY_SHARE * sum(xEnergy);
  const bands = [...xEnergy].flatMap((energy, band): Band[] => {
    if (!(energy > least)) return [];
    const firstBin = band * BAND_BINS;
    const part = cross.subarray(2 * firstBin, 2 * (firstBin + BAND_BINS));
    const length = Math.hypot(...[0, 1].map((side) => sum(part.filter((_, i) => i % 2 === side))));
    const coherence = Math.min(1, length ** 2 / (energy * yEnergy[band]) || 0);
    const variance = (BINS_PER_INDEPENDENT * (1 - coherence) * overlap[band]) / (2 * BAND_BINS * energy ** 2);
    return [{ firstBin, reference: energy, other: yEnergy[band], cross: length, coherence, variance }];
  });
  return { rate, cross, bands };
}

export const energyOf = ({ bands }: Spectra, side: 'reference' | 'other'): number =>
  sum(bands.map((band) => band[side]));

/** From 0 to 1. It is 1 for any clean linear-phase filter, however much that removes. */
export function similarity({ cross, bands }: Spectra): number {
  const inPhase = sum(cross.filter((_, i) => i % 2 === 0));
  return Math.abs(inPhase) / sum(bands.map(({ reference, other }) => Math.sqrt(reference * other)));
}

/**
 * The frames by which the other audio is still late, and its polarity. Every band counts by how clean it is and not by
 * how loud, since the correlation of a bright sound has neighbouring peaks of both signs that are nearly as high.
 */
export function residualLag({ rate, cross, bands }: Spectra): { lag: number; sign: number } {
  const fft = new FFT(cross.length / 2);
  const [weighted, sums] = [0, 1].map(() => new Float64Array(cross.length));
  for (const band of bands) {
    const weight = band.coherence / (1.01 - band.coherence) / band.cross;
    for (let k = 2 * band.firstBin; k < 2 * (band.firstBin + BAND_BINS); k++) weighted[k] = weight * cross[k] || 0;
  }
  fft.completeSpectrum(weighted);
  fft.inverseTransform(sums, weighted);
  const heightAt = (lag: number): number => sums.at(2 * lag) as number;
  const near = Math.round(NEAR_SECONDS * rate);
  let lag = 0;
  for (let at = -near; at <= near; at++) if (Math.abs(heightAt(at)) > Math.abs(heightAt(lag))) lag = at;
  return { lag, sign: heightAt(lag) < 0 ? -1 : 1 };
}

/**
 * The gain that gives the other audio the reference's level in the passband, whatever it has lost or gained above.
 * One that cannot be told from 1 is 1, so that an error of measurement never becomes a cue.
 */
export function passbandGain(spectra: Spectra): Gain | undefined {
  const { rate, cross, bands } = spectra;
  const [referenceEnergy, otherEnergy] = [energyOf(spectra, 'reference'), energyOf(spectra, 'other')];
  let [weights, weighted, variances, energy] = [0, 0, 0, 0];
  for (const band of bands) {
    // Noise adds to the size of a cross-spectrum as well.
    const own = Math.sqrt(Math.max(0, (band.cross / band.reference) ** 2 - band.variance));
    if ((band.firstBin * rate) / (cross.length / 2) >= FLAT_HZ && weights > 0) {
      const [level, error] = [weighted / weights, Math.sqrt(variances) / weights];
      const isKnown = error < ENOUGH_ERROR * level;
      const isPastEdge =
        error < level / ERRORS &&
        Math.abs(own - level) > ERRORS * Math.hypot(error, Math.sqrt(band.variance), ENOUGH_ERROR * level);
      if (energy >= ENOUGH_SHARE * otherEnergy && (isKnown || isPastEdge)) break;
    }
    // Noisy bands count by their precision, and clean ones by their energy.
    const weight = 1 / (band.variance + (EMPTY_SHARE * referenceEnergy) / band.reference);
    weights += weight;
    weighted += weight * own;
    variances += weight ** 2 * band.variance;
    energy += band.other;
  }
  const level = weighted / weights;
  if (!(level > 0)) return undefined;
  const margin = (ERRORS * Math.sqrt(variances)) / weights;
  return { gain: Math.abs(level - 1) <= margin ? 1 : 1 / level, doubt: 20 * Math.log10(1 + margin / level) };
}
