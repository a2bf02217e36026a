// What a plan is: the plain data that design produces and an engine runs. "The paper" is cited in engine/reference.ts.

/**
 * How a stage computes its filter.
 *
 * - `'polyphase'`: one branch of the filter for each output (the paper's eq. 65). Any fixed ratio.
 * - `'symmetric'`: the direct form, with one multiplication for two equal taps (Fig. 12). Integer ratios.
 * - `'half-band'`: as symmetric, and skipping the zero at every other tap. A factor of 2.
 * - `'fft'`: the polyphase branches by fast convolution. Fewer multiplications for long filters, and more latency.
 * - `'interpolated'`: taps evaluated from a continuous curve. Any ratio, even one that changes.
 *
 * @group Filters and plans
 */
export type Structure = 'polyphase' | 'symmetric' | 'half-band' | 'fft' | 'interpolated';

/**
 * How an `'interpolated'` stage reads its coefficients: as one continuous impulse response.
 *
 * @group Filters and plans
 */
export interface Curve {
  /** Cubic pieces for each sample. Piece i is c[4i] + c[4i+1]·u + c[4i+2]·u² + c[4i+3]·u³ for u from 0 to 1. */
  readonly density: number;
  /** The number of subintervals between two samples. Within each, every tap follows a parabola. */
  readonly phases: number;
  /**
   * True if the response is measured in samples of the lower rate, so that it stretches to stop aliases when the rate
   * falls. False if it is always measured in samples of the input.
   */
  readonly antiAlias: boolean;
}

/** The fields of a stage that the engine needs. */
export interface StageFilter {
  /** The paper's L. The stage's rate changes by `up / down`, in lowest terms. */
  readonly up: number;
  /** The paper's M. */
  readonly down: number;
  /** How the filter is computed. */
  readonly structure: Structure;
  /** How the filter was designed: a `method` option, `'half-band'`, `'multiband'`, or `'F1'` to `'F9'`. */
  readonly method: string;
  /**
   * The impulse response h at `up` times the input rate, with a gain of `up`; never to be changed. Output m is the sum
   * of x[n]·h[m·down + delay − n·up]. An interpolated stage holds four numbers for each piece of its `curve` instead.
   */
  readonly coefficients: Float64Array;
  /** The tap index (or the position on the curve, in pieces) that is aligned with the output sample's time. */
  readonly delay: number;
  /**
   * The maximum number of outputs that a `'polyphase'` stage computes at once, from 1 to 128. Longer blocks share more
   * multiplications, and add latency. Other structures have their own block sizes.
   */
  readonly block: number;
  /**
   * Whether the largest terms are summed in float64, for 6 dB less rounding noise. Set for an attenuation over 130 dB.
   */
  readonly precise: boolean;
  /**
   * Only in an `'fft'` stage: half of a block, in rows of 4L outputs, or 2L if `precise`. A stage that is loaded
   * without it becomes a `'polyphase'` one.
   */
  readonly hop?: number;
  /** Present only in an `'interpolated'` stage. */
  readonly curve?: Curve;
}

/**
 * What running a stage or a plan costs, for one channel at speed 1.
 *
 * @group Filters and plans
 */
export interface Costs {
  /** The maximum time by which the output lags the input, in seconds. */
  readonly latency: number;
  /**
   * Multiplications for one channel. A pair counts once where the structure folds or mirrors it, and a half-band's
   * zeros not at all.
   */
  readonly multipliesPerSecond: number;
  /**
   * Processor cycles, by the model of the SIMD kernel that `optimize: 'speed'` minimises. It is good for ranking plans.
   */
  readonly cyclesPerSecond: number;
  /** The size of the tables in the kernel's memory, for any number of channels. */
  readonly tableBytes: number;
  /** The length of the impulse response, the paper's N; for an interpolated stage, the inputs that an output reads. */
  readonly taps: number;
}

/**
 * One filter and change of rate.
 *
 * @group Filters and plans
 */
export interface Stage extends StageFilter, Costs {
  /** The stage's input sample rate, in hertz. */
  readonly inputRate: number;
  /** The stage's output sample rate, in hertz. */
  readonly outputRate: number;
}

/**
 * A plan's measured quality: a bound on its output for full-scale tones, at the worst-case speed in its range.
 *
 * A plan that was saved as version 1 has its filters' own figures, at one speed and before rounding.
 *
 * @group Filters and plans
 */
export interface Achieved {
  /** The fraction of the lower Nyquist frequency up to which the gain stays within the requested ripple. */
  readonly passband: number;
  /** The largest deviation, in dB, over the requested passband. */
  readonly ripple: number;
  /**
   * The total power of a tone's aliases, images and rounding noise, in dB below the tone, for the worst-case tone.
   *
   * It includes an estimate of float32 rounding, so it saturates at 140 to 150 dB, regardless of the request.
   */
  readonly attenuation: number;
  /**
   * The maximum level of the pre-echo and post-echo that passband ripple adds to a transient, in dB, and so negative:
   * half of the gain's largest deviation from 1 over the flat band. Like `dcGain`, it is absent from a plan that was
   * saved as version 1.
   */
  readonly echo?: number;
  /** The gain at 0 Hz, as a ratio. The output matches it within 2⁻²² plus the level of the images. */
  readonly dcGain?: number;
}

/** A plan without its costs, which `completePlan` computes from these fields. */
export interface PlanCore {
  /** The input's sample rate, in hertz. */
  readonly inputRate: number;
  /** The output's sample rate, in hertz. */
  readonly outputRate: number;
  /** In signal order. Empty when the samples pass through unchanged. */
  readonly stages: readonly StageFilter[];
  /** The requested quality, with a preset expanded to its values. */
  readonly quality: {
    /** The passband's edge, as a fraction of the lower Nyquist frequency. */
    readonly passband: number;
    /** The minimum rejection of all aliases and images of a tone, in dB. */
    readonly attenuation: number;
    /** The maximum passband deviation, in ± dB. */
    readonly ripple: number;
  };
  /** `'linear'` delays every tone equally, `'minimum'` delays least, and `'intermediate'` is half-way between. */
  readonly phase: 'linear' | 'intermediate' | 'minimum';
  /** `'transition'` if aliases are allowed above the passband. */
  readonly aliasing: 'none' | 'transition';
  /** The `band` option: which band of the higher rate is converted. 0 is the baseband. */
  readonly band: number;
  /** The lowest and highest speed that `setSpeed` accepts. Absent if the speed is fixed. */
  readonly speedRange?: readonly [number, number];
  /** The quality that was measured. */
  readonly achieved: Achieved;
}

/** A plan without its measured quality, which is not needed to run it. */
export type RunnablePlan = Omit<Plan, 'version' | 'achieved'>;

/**
 * A designed conversion: plain data that survives `structuredClone`, and all that an engine needs.
 *
 * - Its costs are totals over its stages.
 * - A loaded or cloned plan is validated field by field, and its costs are recomputed. A change to the value of a
 *   coefficient is not detected.
 *
 * @group Filters and plans
 */
export interface Plan extends PlanCore, Costs {
  /**
   * The version of this format. Version 2 adds intermediate phase, a stage's `hop`, `achieved.echo` and
   * `achieved.dcGain`.
   */
  readonly version: 1 | 2;
  /** In signal order, each with its rates and costs. Empty when samples pass through unchanged. */
  readonly stages: readonly Stage[];
}
