// Shares a conversion's quality among its stages: the band edges and tolerances of each stage's filter (section V-B).
// Passband ripples add along a cascade, so each stage gets a part of δp; every stage needs the whole attenuation.

import {
  type Cascade,
  type CascadeStage,
  type ConversionSpec,
  getFlatPreset,
  getFlatRange,
  getProtectedEdge,
} from '../conversion-spec.ts';
import { type LowPassSpec, scaleSpecToRate, toPassbandRipple, toStopbandRipple } from '../numerics.ts';
import {
  getDesignAttenuation,
  getFlatnessSpec,
  PRESETS,
  RELAXED_FLATNESS_SHARE,
  SHARP_RIPPLE_SHARE,
} from '../presets.ts';

/** Extra tightening of the tolerances, which the planner increases when a measured plan does not meet its quality. */
export interface Margins {
  /** Decibels added to the attenuation of the sharp stage, and of the relaxed stages. */
  readonly sharp: number;
  readonly relaxed: number;
  /** Factors, up to 1, on every stage's δp, and on its tolerance over the flat band. */
  readonly ripple: number;
  readonly flatness: number;
}

export const NO_MARGINS: Margins = { sharp: 0, relaxed: 0, ripple: 1, flatness: 1 };

/** The share of the quality's δp that the stages may use together. The last 1% is a safety margin. */
const USABLE_RIPPLE_SHARE = 0.99;

/** δp. A gain above 1 raises rounding noise, so past 120 dB of attenuation the ripple is held to 0.1 dB. */
function getAllowedRipple({ quality: { ripple, attenuation } }: ConversionSpec): number {
  return toPassbandRipple(attenuation > 120 ? Math.min(ripple, 0.1) : ripple);
}

/**
 * The sharp stage's filter (eq. 123), in cycles per sample of the lower rate. It gets what is left of δp after
 * `relaxedRipple`, the other stages' total. For a `band` above 0 this is the low-pass filter that will be shifted up to
 * the band, in cycles per sample of half the lower rate.
 */
export function getSharpStageSpec(spec: ConversionSpec, margins: Margins, relaxedRipple: number): LowPassSpec {
  const { quality, aliasing, band } = spec;
  const [from, to] = getFlatRange(quality.passband, band);
  const passEdge = to - from;
  const preset = getFlatPreset(spec);
  const { flat, exactDc } = preset ? getFlatnessSpec(preset) : {};
  // Scaling the DC gain to 1 can add the relaxed stages' ripple a second time.
  const passbandRipple =
    margins.ripple * (USABLE_RIPPLE_SHARE * getAllowedRipple(spec) - (preset ? 2 : 1) * relaxedRipple);
  const stopbandRipple = toStopbandRipple(getDesignAttenuation(quality.attenuation) + margins.sharp);
  return {
    passEdge,
    stopEdge: aliasing === 'transition' ? 1 - passEdge : 0.5,
    passbandRipple,
    // A band-pass filter is the sum of two shifted copies, at ± its centre. Their stopbands can add, and each one's
    // stopband adds to the other's passband.
    stopbandRipple: band ? Math.min(stopbandRipple / 2, passbandRipple / 4) : stopbandRipple,
    flat: flat && { ...flat, ripple: margins.flatness * flat.ripple },
    exactDc,
  };
}

/** A relaxed stage's filter (eq. 126), in cycles per sample of that stage's own lower rate. */
export function getRelaxedStageSpec(
  spec: ConversionSpec,
  cascade: Cascade,
  stage: CascadeStage,
  margins: Margins,
): LowPassSpec {
  const { quality, optimize, stages } = spec;
  const passEdge = quality.passband / 2;
  // When optimising speed, relaxed stages cost little, so they are over-designed: they share only the ripple that the
  // sharp filter leaves, and attenuate 6 dB more than it does. Otherwise every tap counts: each of the J stages gets δp
  // / (J + 1), near the paper's δp / J, and the 3 dB allowed for a second alias is dropped.
  const cheap = optimize === 'speed' && stages !== 'goodman-carey';
  const share = cheap ? (USABLE_RIPPLE_SHARE - SHARP_RIPPLE_SHARE) / (cascade.length - 1) : 1 / (cascade.length + 1);
  const stopbandRipple = toStopbandRipple(
    getDesignAttenuation(quality.attenuation) + margins.relaxed + (cheap ? 6 : -3),
  );
  const preset = getFlatPreset(spec);
  const allowance = Math.min(
    (margins.ripple * share * getAllowedRipple(spec)) / (preset ? 2 : 1),
    margins.flatness * RELAXED_FLATNESS_SHARE * ((preset && PRESETS[preset].flatness) ?? Infinity),
  );
  const lowPass = {
    passEdge,
    stopEdge: stage.rateAfter - getProtectedEdge(spec),
    // A changing speed moves a tone along the passband, where ripple would modulate it. So δp is limited to 2δs.
    passbandRipple: spec.speedRange ? Math.min(allowance, 2 * stopbandRipple) : allowance,
    stopbandRipple,
  };
  return scaleSpecToRate(lowPass, Math.min(stage.rateBefore, stage.rateAfter));
}
