// Lists the ways to split a conversion into a cascade of stages (section V). Only rates are chosen here, no filters.
//
// Every cascade has one sharp stage, whose narrow transition band sets the edge of the passband. A filter's length
// grows with its sample rate over its transition width (eq. 120), so the sharp stage runs at as low a rate as it can.
// The other stages are relaxed: they only keep aliases out of the final band, so their transitions are wide and their
// filters short.
//
// An interpolator is planned as the decimator that it is the transpose of (Fig. 38), and then reversed. Rates and
// frequencies are in units of the conversion's lower rate, so every chain of rates ends at 1.

import { gcd } from '../../common/ratio.ts';
import {
  type Cascade,
  type CascadeStage,
  type ConversionSpec,
  canCascade,
  getProtectedEdge,
} from '../conversion-spec.ts';
import { listVariableSpeedCascades } from './variable-speed.ts';

type Fraction = readonly [numerator: number, denominator: number];

/**
 * Candidate rates between a relaxed stage that converts the fractional ratio and the sharp stage. Their terms are
 * small, so that the long, sharp filter has few branches.
 */
const INTERMEDIATE_RATES: Fraction[] = [
  [2, 1],
  [3, 2],
  [4, 3],
  [5, 4],
];
const ONE: Fraction = [1, 1];

/** The largest factor tried for one relaxed stage: half of the largest ratio, 1024, leaving 2 for the sharp stage. */
const MAX_FACTOR = 512;
/** A fractional stage with L and M both up to this has so few branches that interpolating them is not tried. */
const MAX_SMALL_TERM = 8;

function reduceFraction(numerator: number, denominator: number): Fraction {
  const common = gcd(numerator, denominator);
  return [numerator / common, denominator / common];
}

function divideFraction([numerator, denominator]: Fraction, factor: number): Fraction {
  const common = gcd(numerator, factor);
  return [numerator / common, (denominator * factor) / common];
}

/** Every sequence of rates, from the higher rate down to 1, that the options allow. */
function listRateChains(spec: ConversionSpec): Fraction[][] {
  const { up, down, stages } = spec;
  const start: Fraction = up < down ? [down, up] : [up, down];
  if (typeof stages !== 'string') {
    const chain = [start];
    for (const factor of up < down ? stages : stages.toReversed())
      chain.push(divideFraction(chain[chain.length - 1], factor));
    return [chain];
  }
  const free = canCascade(spec);
  if (!free && (stages === 'auto' || stages === 'single')) return [[start, ONE]];

  const fractionsAllowed = getProtectedEdge(spec) >= 0.5;
  const found: Fraction[][] = [];
  /** Records the ways to finish `chain`, then extends it by each factor up to `largest`. */
  const extendChain = (chain: Fraction[], largest: number): void => {
    const rate = chain[chain.length - 1];
    const value = rate[0] / rate[1];
    found.push([...chain, ONE]);
    // The 'symmetric' and 'fft' structures need an integer ratio in the sharp stage. So a fractional conversion gets an
    // intermediate rate even with a fixed kind of cascade, once halvings have brought the rate under 8.
    const mayUseIntermediate = free || (['symmetric', 'fft'].includes(spec.structure) && start[1] > 1 && value < 8);
    if (mayUseIntermediate && fractionsAllowed) {
      for (const intermediate of INTERMEDIATE_RATES) {
        if (value !== intermediate[0] / intermediate[1]) found.push([...chain, intermediate, ONE]);
      }
    }
    // A relaxed stage needs a transition band, so its output rate stays 10% above both 1 and twice the protected edge.
    // Good factors fall from stage to stage (eq. 135), so the next one is tried only up to twice this one.
    for (let factor = 2; factor <= largest && value / factor > Math.max(1.1, 2.2 * getProtectedEdge(spec)); factor++) {
      if ((factor === 2 && fractionsAllowed) || rate[0] % factor === 0)
        extendChain([...chain, divideFraction(rate, factor)], Math.min(largest, 2 * factor));
    }
  };
  // For speed, only halvings are tried: the kernel runs half-band stages best.
  extendChain([start], free && spec.optimize !== 'speed' ? MAX_FACTOR : 2);
  if (stages === 'goodman-carey') {
    // F1, the moving average, may take the first stage if it leaves a rate of 4 or more. Its length is its factor, and
    // only an odd length delays by a whole number of samples.
    for (let factor = 3; start[0] / start[1] / factor >= 4; factor += 2) {
      if (start[0] % factor === 0 && isMovingAverageSufficient(spec, start[0] / start[1] / factor))
        extendChain([start, divideFraction(start, factor)], 2);
    }
  }
  const multistage = found.filter((chain) => chain.length > 2);
  return free || multistage.length === 0 ? found : multistage;
}

/**
 * Whether a moving average that decimates to `rate` meets the attenuation. Its first null is at `rate`, and at the edge
 * of the band that aliases, 0.5 from that null, its gain is about 1 / (2·rate). Testing 1 / rate leaves 6 dB spare.
 */
function isMovingAverageSufficient({ quality }: ConversionSpec, rate: number): boolean {
  return 20 * Math.log10(rate) > quality.attenuation;
}

/** Returns the cascade, and a variant with its fractional stage interpolated if the options allow that. */
function addInterpolatedVariant(cascade: Cascade, spec: ConversionSpec): Cascade[] {
  const fraction = cascade.findIndex(({ up, down }) => Math.max(up, down) > MAX_SMALL_TERM && Math.min(up, down) > 1);
  if (fraction < 0 || spec.structure === 'polyphase') return [cascade];
  if (spec.structure === 'symmetric' && cascade[fraction].sharp) return [cascade];
  return [cascade, cascade.map((stage, i) => ({ ...stage, interpolated: i === fraction }))];
}

function listFixedRatioCascades(spec: ConversionSpec): Cascade[] {
  const decimating = spec.up < spec.down;
  const halfBandsAllowed = spec.stages === 'half-band' || spec.stages === 'goodman-carey' || canCascade(spec);
  return listRateChains(spec).flatMap((chain) => {
    const cascade = chain.slice(1).map(([numerator, denominator], i): CascadeStage => {
      const [previousNumerator, previousDenominator] = chain[i];
      const [small, large] = reduceFraction(numerator * previousDenominator, denominator * previousNumerator);
      const sharp = i === chain.length - 2;
      // A half-band filter is only 6 dB down at the lower Nyquist frequency, and has linear phase. So it can be the
      // sharp stage only where aliases may land in the transition band.
      const suits = !sharp || (spec.aliasing === 'transition' && spec.phase === 'linear' && !spec.speedRange);
      return {
        up: decimating ? small : large,
        down: decimating ? large : small,
        rateBefore: previousNumerator / previousDenominator,
        rateAfter: numerator / denominator,
        sharp,
        interpolated: false,
        halfBand: halfBandsAllowed && suits && small === 1 && large === 2,
      };
    });
    return addInterpolatedVariant(decimating ? cascade : cascade.toReversed(), spec);
  });
}

/** Every way of splitting the ratio that the options allow (section V). */
export function listCascades(spec: ConversionSpec): Cascade[] {
  return spec.speedRange ? listVariableSpeedCascades(spec, spec.speedRange) : listFixedRatioCascades(spec);
}
