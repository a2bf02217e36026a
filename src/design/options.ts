// The design options: their public types, and the checks that turn them into a `ConversionSpec`.

import {
  checkChoice,
  checkInteger,
  checkKeys,
  checkNumber,
  checkRates,
  formatValue,
  MAX_RATIO,
  withDefault,
} from '../common/checks.ts';
import { reduceRatio } from '../common/ratio.ts';
import { checkSpeedRange } from '../common/speed-range.ts';
import { PHASES } from '../plan/check-plan.ts';
import type { PlanCore } from '../plan/plan.ts';
import { CASCADE_METHODS, type ConversionSpec, isPolynomial, METHODS, type Method } from './conversion-spec.ts';
import { DEFAULT_RIPPLE, PRESETS, type Preset } from './presets.ts';

/**
 * A preset, or a specification of your own.
 *
 * @group Filters and plans
 */
export type Quality =
  | Preset
  | {
      /**
       * The passband's edge, as a fraction of the lower Nyquist frequency: 0.05 to 0.995. Cost is proportional to 1 /
       * (1 − `passband`).
       */
      readonly passband: number;
      /**
       * The minimum rejection of all aliases and images of a tone: 20 to 150 dB. Float32 output is guaranteed to reach
       * only 140 dB.
       */
      readonly attenuation: number;
      /** The maximum passband deviation: ±0.00001 to ±3 dB. Default 0.01. */
      readonly ripple?: number;
    };

/**
 * The filter design options, which are independent of the rates.
 *
 * Every API that creates a conversion accepts them, or a `plan` instead. A design meets the requested quality, or
 * throws an error that states the shortfall. See docs/filters.md.
 *
 * @group Filters and plans
 */
export interface FilterOptions {
  /**
   * The passband width and alias rejection: a preset, or `{ passband, attenuation, ripple }`.
   *
   * Default `'high'`. `'medium'` and `'fast'` have lower CPU cost and latency, and `'best'` higher.
   */
  readonly quality?: Quality;
  /**
   * How the filters are designed.
   *
   * Default `'auto'`: equiripple, or Kaiser where the speed varies or the filter is very long.
   *
   * - Naming `'equiripple'` gives the shortest filters, without the flat band and exact DC gain that a preset otherwise
   *   has.
   * - `'hamming'`, `'rectangular'`, `'lagrange'`, `'linear'` and `'hold'` cannot target an attenuation. `plan.achieved`
   *   reports the measured figures.
   */
  readonly method?: Method;
  /**
   * Fixes the filter's length, in samples of the lower rate, instead of meeting an attenuation.
   *
   * - It is 1 to 4096: at most 1024 for least squares and minimax, and 128 for Lagrange.
   * - It gives one stage.
   */
  readonly tapsPerPhase?: number;
  /**
   * The filter's phase response.
   *
   * Default `'linear'`, which delays all frequencies equally. `'minimum'` reduces the delay to a few samples and has no
   * pre-ringing, but delays high frequencies more than low ones. `'intermediate'` is half-way.
   */
  readonly phase?: PlanCore['phase'];
  /** `'transition'` allows aliases above the passband, which halves the taps. Default `'none'`. */
  readonly aliasing?: 'none' | 'transition';
  /**
   * How the ratio is split into stages. Default `'auto'`.
   *
   * - Factors, such as `[8, 4, 2]`, are in signal order. There are 1 to 10, and their product must equal the ratio,
   *   which must be an integer.
   * - With `tapsPerPhase`, `band` or `speedRange`, it must be `'auto'` or `'single'`.
   */
  readonly stages?: 'auto' | 'single' | 'half-band' | 'goodman-carey' | readonly number[];
  /** What the planner minimises: time in the kernel, multiplications, or the size of the tables. Default `'speed'`. */
  readonly optimize?: 'speed' | 'multiplies' | 'storage';
  /**
   * How the filters are computed. Default `'auto'`.
   *
   * - `'symmetric'` needs linear phase.
   * - `'fft'` adds latency.
   * - `'polyphase'` stores every branch, which is over 30 MB from 44101 to 48000 Hz. For low latency, use `maxLatency`
   *   instead.
   */
  readonly structure?: 'auto' | 'polyphase' | 'symmetric' | 'fft';
  /**
   * Selects the fastest plan whose `latency` is at most this value, in seconds. It may be `Infinity`.
   *
   * By default a preset's own latency limit applies. A higher limit allows a faster plan.
   *
   * - If no plan meets the limit, the call throws an error that states the minimum latency.
   */
  readonly maxLatency?: number;
  /**
   * Converts the k-th band of an integer ratio. Default 0, the baseband.
   *
   * - It must be below the ratio.
   * - Odd bands come out inverted.
   * - It and `speedRange` are mutually exclusive.
   */
  readonly band?: number;
  /**
   * The slowest and fastest speeds that will be set, between 1/32 and 32. By default the speed is fixed.
   *
   * - It enables a `Resampler`'s `setSpeed` and a player's `playbackRate`.
   * - It needs `structure: 'auto'`.
   */
  readonly speedRange?: readonly [min: number, max: number];
}

/**
 * A conversion's rates, and how to design its filter.
 *
 * @group Filters and plans
 */
export interface DesignOptions extends FilterOptions {
  /** The input's rate in hertz: above 0 and up to 10 MHz, fractions allowed. */
  readonly inputRate: number;
  /** The output's rate in hertz: within the same limits as `inputRate`, and a ratio of 1024 of it either way. */
  readonly outputRate: number;
}

/** The options of a conversion whose speed is fixed. */
export const FIXED_SPEED_KEYS = [
  'quality',
  'method',
  'tapsPerPhase',
  'phase',
  'aliasing',
  'stages',
  'optimize',
  'structure',
  'maxLatency',
  'band',
];
export const DESIGN_KEYS = ['inputRate', 'outputRate', ...FIXED_SPEED_KEYS, 'speedRange'];

/** Chosen limits on `tapsPerPhase`, in general and for `method: 'lagrange'`. */
const MAX_TAPS_PER_PHASE = 4096;
const MAX_LAGRANGE_POINTS = 128;

/** Validates a `quality` option, and expands a preset to its values. */
export function parseQuality(value: unknown): Pick<ConversionSpec, 'quality' | 'preset'> {
  if (typeof value !== 'object' || value === null) {
    const preset = checkChoice('quality', value, Object.keys(PRESETS) as Preset[]);
    const { passband, attenuation } = PRESETS[preset];
    return { preset, quality: { passband, attenuation, ripple: DEFAULT_RIPPLE } };
  }
  // A plan's `achieved` is a valid quality, so its `echo` and `dcGain` are accepted and ignored.
  const { passband, attenuation, ripple } = value as Record<string, unknown>;
  const { echo, dcGain, ...requested } = value as Record<string, unknown>;
  checkKeys('quality', echo === undefined || dcGain === undefined ? value : requested, [
    'passband',
    'attenuation',
    'ripple',
  ]);
  // A plan stores its preset's values, and requesting those values again must give the same flat band.
  const matchesPreset = (name: Preset): boolean =>
    PRESETS[name].passband === passband && PRESETS[name].attenuation === attenuation && ripple === DEFAULT_RIPPLE;
  return {
    preset: (Object.keys(PRESETS) as Preset[]).find(matchesPreset),
    quality: {
      passband: checkNumber('quality.passband', passband, 0.05, 0.995, 'of the lower Nyquist'),
      attenuation: checkNumber('quality.attenuation', attenuation, 20, 150, 'dB'),
      ripple: checkNumber('quality.ripple', withDefault(ripple, DEFAULT_RIPPLE), 0.00001, 3, 'dB'),
    },
  };
}

function parseStages(value: unknown): ConversionSpec['stages'] {
  if (!Array.isArray(value)) return checkChoice('stages', value, ['auto', 'single', 'half-band', 'goodman-carey']);
  if (value.length < 1 || value.length > 10)
    throw new RangeError(`stages must list 1 to 10 factors; got ${formatValue(value)}`);
  return Array.from(value, (factor, i) => checkInteger(`stages[${i}]`, factor, 2, MAX_RATIO));
}

/** Throws a `RangeError` for the first pair of options that conflict. */
function checkOptionConflicts(spec: ConversionSpec): void {
  const { up, down, method, tapsPerPhase, phase, stages, structure, band, speedRange } = spec;
  const ratio = Math.max(up, down) / Math.min(up, down);
  const integerRatio = Math.min(up, down) === 1;
  const multistage = stages !== 'auto' && stages !== 'single';
  const rates = `${spec.inputRate} to ${spec.outputRate} Hz`;
  const throwIf = (hasConflict: unknown, message: string): void => {
    if (hasConflict) throw new RangeError(message);
  };
  const single = `needs one stage; got stages ${formatValue(stages)}. Leave stages out`;
  throwIf(multistage && tapsPerPhase, `tapsPerPhase ${single}`);
  throwIf(multistage && band, `band ${single}`);
  throwIf(
    multistage && speedRange,
    `speedRange plans its own stages; got stages ${formatValue(stages)}. Leave stages out`,
  );
  throwIf(
    Array.isArray(stages) && !(integerRatio && stages.reduce((a, b) => a * b) === ratio),
    `stages must multiply to the ratio, ${integerRatio ? ratio : `${up}/${down}`} for ${rates}; got ${formatValue(stages)}`,
  );
  throwIf(band && !integerRatio, `band needs an integer ratio; got ${rates}, which is ${up}/${down}`);
  throwIf(band && band >= ratio, `band must be below the ratio, ${ratio} for ${rates}; got ${band}`);
  throwIf(band && speedRange, 'band needs a fixed ratio; leave out band or speedRange');
  throwIf(speedRange && structure !== 'auto', `speedRange needs structure 'auto'; got ${formatValue(structure)}`);
  if (structure === 'symmetric') {
    throwIf(
      phase !== 'linear',
      `structure 'symmetric' needs phase 'linear': a filter of ${phase} phase is not symmetric`,
    );
    throwIf(
      !integerRatio && (stages === 'single' || tapsPerPhase || !CASCADE_METHODS.includes(method)),
      `structure 'symmetric' in one stage needs an integer ratio; got ${rates}. Use structure 'polyphase', or leave ` +
        'out stages, tapsPerPhase and method',
    );
  }
  if (!isPolynomial(method)) return;
  const hint = `method ${formatValue(method)} is a fixed polynomial; use a method such as 'kaiser'`;
  throwIf(phase !== 'linear', `phase '${phase}' needs a low-pass design, and ${hint}`);
  throwIf(band, `band needs a band-pass design, and ${hint}`);
  const points = { linear: 2, hold: 1 }[method as string];
  throwIf(
    points && tapsPerPhase && tapsPerPhase !== points,
    `tapsPerPhase is ${tapsPerPhase}, but ${hint} or 'lagrange'`,
  );
  if (tapsPerPhase) checkInteger("tapsPerPhase, for method 'lagrange',", tapsPerPhase, 1, MAX_LAGRANGE_POINTS);
}

/** Checks each option and their combination, and fills in the defaults. */
export function parseDesignOptions(options: DesignOptions): ConversionSpec {
  checkKeys('options', options, DESIGN_KEYS);
  const [inputRate, outputRate] = checkRates(options);
  const [up, down] = reduceRatio(inputRate, outputRate);
  const { tapsPerPhase, maxLatency, speedRange } = options;
  const spec: ConversionSpec = {
    inputRate,
    outputRate,
    up,
    down,
    ...parseQuality(withDefault(options.quality, 'high')),
    method: checkChoice('method', withDefault(options.method, 'auto'), METHODS),
    tapsPerPhase:
      tapsPerPhase === undefined ? undefined : checkInteger('tapsPerPhase', tapsPerPhase, 1, MAX_TAPS_PER_PHASE),
    phase: checkChoice('phase', withDefault(options.phase, 'linear'), PHASES),
    aliasing: checkChoice('aliasing', withDefault(options.aliasing, 'none'), ['none', 'transition']),
    stages: parseStages(withDefault(options.stages, 'auto')),
    optimize: checkChoice('optimize', withDefault(options.optimize, 'speed'), ['speed', 'multiplies', 'storage']),
    structure: checkChoice('structure', withDefault(options.structure, 'auto'), [
      'auto',
      'polyphase',
      'symmetric',
      'fft',
    ]),
    maxLatency: maxLatency === undefined ? undefined : checkNumber('maxLatency', maxLatency, 0, Infinity, 'seconds'),
    band: checkInteger('band', withDefault(options.band, 0), 0, MAX_RATIO - 1),
    speedRange: speedRange === undefined ? undefined : checkSpeedRange('speedRange', speedRange),
  };
  checkOptionConflicts(spec);
  return spec;
}
