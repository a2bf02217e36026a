// The quality presets, and the margins between the requested attenuation and the filters' design attenuation.

import { type LowPassSpec, toPassbandRipple, toStopbandRipple } from './numerics.ts';

/**
 * A predefined quality, in order of increasing cost and attenuation. `'high'` is the default.
 *
 * | Preset | Passband, of the lower Nyquist frequency | Attenuation, dB |
 * |---|---|---|
 * | `'fast'` | 0.82 | 85 |
 * | `'medium'` | 0.88 | 105 |
 * | `'high'` | 0.92 | 125 |
 * | `'best'` | 0.95 | 140 |
 *
 * @group Filters and plans
 */
export type Preset = 'fast' | 'medium' | 'high' | 'best';

/**
 * Each preset's guarantees: `passband` as a fraction of the lower Nyquist frequency, `attenuation` in dB, and the
 * maximum `latency`, in samples of the lower rate. `flatness` is the gain's maximum deviation from 1 over the flat
 * band, as a ratio: passband ripple causes a pre-echo and a post-echo of every transient, each of half the ripple's
 * amplitude.
 */
export const PRESETS: Record<Preset, { passband: number; attenuation: number; latency: number; flatness?: number }> = {
  fast: { passband: 0.82, attenuation: 85, latency: 48 },
  medium: { passband: 0.88, attenuation: 105, latency: 80 },
  high: { passband: 0.92, attenuation: 125, latency: 128, flatness: 2e-6 },
  best: { passband: 0.95, attenuation: 140, latency: 224, flatness: 3e-7 },
};

/** The passband ripple in ± dB, for every preset and for a quality without `ripple`. */
export const DEFAULT_RIPPLE = 0.01;

/** The share of δp given to a preset's sharp filter, the one that sets the band's edge. Other stages share the rest. */
export const SHARP_RIPPLE_SHARE = 0.9;

/**
 * The share of a preset's flatness given to its sharp filter, and to each other filter. What is left covers the scaling
 * to a DC gain of 1, and float32 rounding. Empirical.
 */
const SHARP_FLATNESS_SHARE = 0.7;
export const RELAXED_FLATNESS_SHARE = 0.06;

/**
 * The flat band of a passband, both as fractions of the lower Nyquist frequency: all but the roll-off at its edge. It
 * is 0.85 for `high` and 0.90 for `best`.
 */
export function getFlatBand(passband: number): number {
  return Math.max(passband / 2, 2 * passband - 1, passband - 0.07);
}

/**
 * Returns the stopband attenuation, in dB, that a sharp filter is designed for when the output must reach
 * `attenuation`. A tone can produce two aliases at the stopband's level, which add 3 dB, and 0.5 dB more is margin.
 * Above 130 dB the filter must also allow for float32 rounding noise, near −143 dB, so each further dB requested adds
 * another 0.7. The result is capped at 150.5 dB, but is always at least `attenuation` + 1. All values but the 3 dB are
 * empirical.
 */
export function getDesignAttenuation(attenuation: number): number {
  return Math.max(attenuation + 1, Math.min(150.5, attenuation + 3.5 + 0.7 * Math.max(0, attenuation - 130)));
}

/**
 * Returns the attenuation that the filters must measure, in float64, for the float32 output to reach `attenuation`: the
 * design attenuation minus 4 dB (the two aliases, and 1 dB of margin), and at least `attenuation` + 0.25. The margins
 * are empirical.
 */
export function getRequiredAttenuation(attenuation: number): number {
  return Math.max(attenuation + 0.25, getDesignAttenuation(attenuation) - 4);
}

/** What a preset adds to the specification of its sharp filter, in cycles per sample of the lower rate. */
export function getFlatnessSpec(preset: Preset): Pick<LowPassSpec, 'flat' | 'exactDc'> {
  const { passband, flatness } = PRESETS[preset];
  return {
    exactDc: true,
    flat: flatness ? { edge: getFlatBand(passband) / 2, ripple: SHARP_FLATNESS_SHARE * flatness } : undefined,
  };
}

/**
 * Extra attenuation in `high`'s stored prototype. It allows for rounding noise where two aliases add, as from 48 to
 * 44.1 kHz. Without it the Remez exchange would have to run again, which takes 0.1 s.
 */
const HIGH_MARGIN_DB = 0.7;

/**
 * The specification of a preset's sharp filter, in cycles per sample of the lower rate: the flat one that the build
 * stores, or else the shorter one of `method: 'equiripple'`.
 */
export function getPresetLowPassSpec(preset: Preset, stored = true): LowPassSpec {
  const { passband, attenuation } = PRESETS[preset];
  const passbandRipple = SHARP_RIPPLE_SHARE * toPassbandRipple(DEFAULT_RIPPLE);
  return {
    passEdge: passband / 2,
    stopEdge: 0.5,
    passbandRipple,
    stopbandRipple: toStopbandRipple(
      getDesignAttenuation(attenuation) + (stored && preset === 'high' ? HIGH_MARGIN_DB : 0),
    ),
    ...(stored && getFlatnessSpec(preset)),
  };
}
