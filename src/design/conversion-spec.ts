// The validated specification of a conversion, and the stages that it is split into.
import type { PlanCore } from '../plan/plan.ts';
import type { Preset } from './presets.ts';

/** Methods whose filters can be lengthened until they reach a given attenuation. */
const METHODS_THAT_MEET_QUALITY = ['auto', 'kaiser', 'equiripple', 'least-squares', 'minimax'] as const;
const POLYNOMIAL_METHODS = ['lagrange', 'linear', 'hold'] as const;
export const METHODS = [...METHODS_THAT_MEET_QUALITY, 'hamming', 'rectangular', ...POLYNOMIAL_METHODS] as const;

/**
 * How the filter is designed.
 *
 * `'hamming'`, `'rectangular'`, `'lagrange'`, `'linear'` and `'hold'` cannot target an attenuation. `plan.achieved`
 * reports the measured figures.
 *
 * @useDeclaredType
 * @group Filters and plans
 */
export type Method = (typeof METHODS)[number];

/** Methods that design a low-pass filter to any specification, and so can be used for any stage of a cascade. */
export const CASCADE_METHODS: readonly Method[] = ['auto', 'kaiser', 'equiripple'];

/** Design options, checked and with every default filled in. */
export interface ConversionSpec extends Omit<PlanCore, 'stages' | 'achieved'> {
  /** The ratio L / M of the whole conversion, in lowest terms. */
  readonly up: number;
  readonly down: number;
  readonly preset?: Preset;
  readonly method: Method;
  readonly tapsPerPhase?: number;
  readonly stages: 'auto' | 'single' | 'half-band' | 'goodman-carey' | readonly number[];
  readonly optimize: 'speed' | 'multiplies' | 'storage';
  readonly structure: 'auto' | 'polyphase' | 'symmetric' | 'fft';
  readonly maxLatency?: number;
  /** Set for a plain preset in a round trip, which may take a route with less latency. */
  readonly inRoundTrip?: true;
  /** Skips the minimum-phase transform. The filters then have their final lengths and delays, but must not be run. */
  readonly isDraft?: boolean;
}

/** Whether the design must meet `quality`. Otherwise it only reports the measured figures. */
export function mustMeetQuality({ method, tapsPerPhase }: ConversionSpec): boolean {
  return tapsPerPhase === undefined && METHODS_THAT_MEET_QUALITY.some((name) => name === method);
}

/** The preset whose flat band and exact DC gain the design must have, if there is one. */
export function getFlatPreset(spec: ConversionSpec): Preset | undefined {
  return mustMeetQuality(spec) && spec.method !== 'equiripple' && !spec.band ? spec.preset : undefined;
}

/** Whether a method only interpolates between input samples, and so removes no aliases when the rate falls. */
export function isPolynomial(method: Method): boolean {
  return POLYNOMIAL_METHODS.some((polynomial) => polynomial === method);
}

/** A stage before its filter is designed. */
export interface CascadeStage {
  /** The stage's L and M, in the actual direction of the signal. */
  readonly up: number;
  readonly down: number;
  /** F(j−1) and F(j) of eq. 121: the rates before and after the stage, with the cascade read as a decimator. */
  readonly rateBefore: number;
  readonly rateAfter: number;
  /** True for the sharp stage, false for a relaxed one. */
  readonly sharp: boolean;
  readonly halfBand: boolean;
  /** Whether taps are interpolated from a curve as the stage runs, instead of being stored for all L branches. */
  readonly interpolated: boolean;
}

/** Stages in signal order. */
export type Cascade = readonly CascadeStage[];

/**
 * Whether the kernel must sum the largest terms in float64. Float32 rounding noise lies near −143 dB, too close to an
 * attenuation of over 130 dB.
 */
export function isPrecise({ attenuation }: { readonly attenuation: number }): boolean {
  return attenuation > 130;
}

/**
 * Returns the frequency up to which relaxed stages must reject aliases: Fs of eq. 126, the lower Nyquist frequency.
 * With `aliasing: 'transition'` and a fixed integer ratio it is Fp. With any other ratio, Fp would let a passband tone
 * produce spurious tones, so it is 1 − Fp, which covers everything that the sharp stage passes.
 */
export function getProtectedEdge({ aliasing, quality, up, down, speedRange }: ConversionSpec): number {
  if (aliasing === 'none') return 0.5;
  return Math.min(up, down) === 1 && !speedRange ? quality.passband / 2 : 1 - quality.passband / 2;
}

/** Whether the options allow the planner to use more than one stage. */
export function canCascade({ stages, method, tapsPerPhase, band }: ConversionSpec): boolean {
  return stages === 'auto' && !tapsPerPhase && !band && CASCADE_METHODS.includes(method);
}

/**
 * Returns the range over which the gain must be flat, in cycles per sample of the lower rate. A `band` above 0 needs a
 * transition band at both edges, each as wide as the baseband's, but keeps at least half of the baseband's flat width.
 */
export function getFlatRange(passband: number, band: number): [from: number, to: number] {
  const half = Math.max(passband / 2 - 0.25, passband / 8);
  return band ? [0.25 - half, 0.25 + half] : [0, passband / 2];
}
