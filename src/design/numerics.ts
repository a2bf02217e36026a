// The specification of a low-pass filter, conversions to and from decibels, and small numerical tools.

/** The specification of a low-pass filter (section IV-F). */
export interface LowPassSpec {
  /** Where the passband ends and the stopband begins, in cycles per sample. */
  readonly passEdge: number;
  readonly stopEdge: number;
  /** δp: the gain stays within 1 ± δp in the passband. A ratio, unlike a quality's `ripple`, which is in dB. */
  readonly passbandRipple: number;
  /** δs: the maximum gain in the stopband, as a ratio. */
  readonly stopbandRipple: number;
  /** A tighter δp for the passband up to `edge`. From there to `passEdge` the tolerance widens to `passbandRipple`. */
  readonly flat?: { readonly edge: number; readonly ripple: number };
  /**
   * Whether the gain at 0 Hz must be nearly exact, so that scaling it to 1 does not use up the passband's tolerance.
   */
  readonly exactDc?: boolean;
}

/** δs for an attenuation in dB. */
export function toStopbandRipple(attenuation: number): number {
  return 10 ** (-attenuation / 20);
}

/** The attenuation in dB for a δs. */
export function toAttenuationDb(stopbandRipple: number): number {
  return -20 * Math.log10(stopbandRipple);
}

/** The δp that keeps the gain within ± `decibels`. It is set by 1 − δp, which is further from 0 dB than 1 + δp is. */
export function toPassbandRipple(decibels: number): number {
  return 1 - toStopbandRipple(decibels);
}

/** The same specification in cycles per sample of a rate `factor` times as high. */
export function scaleSpecToRate(lowPass: LowPassSpec, factor: number): LowPassSpec {
  const { passEdge, stopEdge, flat } = lowPass;
  return {
    ...lowPass,
    passEdge: passEdge / factor,
    stopEdge: stopEdge / factor,
    flat: flat && { ...flat, edge: flat.edge / factor },
  };
}

/** The array value(0), value(1) … value(length − 1). */
export function tabulateFunction(length: number, value: (index: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) values[i] = value(i);
  return values;
}

/** sin(πx) / (πx), with exact zeros at the integers, which eq. 90 needs. */
export function sinc(x: number): number {
  if (Number.isInteger(x)) return x === 0 ? 1 : 0;
  return Math.sin(Math.PI * x) / (Math.PI * x);
}
