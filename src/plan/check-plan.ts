// Validates external plans: loaded, cloned or written by hand. The kernels do no bounds checking, so it is done here.
import {
  checkChoice,
  checkInteger,
  checkNumber,
  checkRates,
  checkRule,
  formatValue,
  getTypeName,
  MAX_RATIO,
  MAX_TABLE_BYTES,
  requireObject,
} from '../common/checks.ts';
import { gcd, reduceRatio } from '../common/ratio.ts';
import { checkSpeedRange } from '../common/speed-range.ts';
import { completePlan, isCompletedPlan } from './complete-plan.ts';
import { toPolyphaseStage } from './fft-without-hop.ts';
import { MAX_BLOCK } from './outline.ts';
import type { Curve, Plan, PlanCore, StageFilter } from './plan.ts';

const STRUCTURES = ['polyphase', 'symmetric', 'half-band', 'fft', 'interpolated'] as const;
export const PHASES = ['linear', 'intermediate', 'minimum'] as const;
export const PLAN_VERSIONS: readonly unknown[] = [1, 2];
/** Allows the ten halvings of the largest ratio, 1024, and a few more stages. */
export const MAX_STAGES = 16;
/** The largest L·M of an FFT stage, whose matrix grows with it, and the longest hop. Chosen limits. */
export const MAX_HOP_TERMS = 32;
const MAX_HOP = 2 ** 16;
/** The largest L or M of a fixed stage, so that products such as mM are exact in a float64. */
const MAX_FIXED_TERM = 2 ** 24;
/** The largest L or M of an interpolated stage, whose clock counts in float64 integers. */
const MAX_INTERPOLATED_TERM = 2 ** 50;
// The rest are chosen limits, which keep the arithmetic finite and the buffers of a corrupt plan small.
/** A curve's length in samples, its pieces for each sample, and its rows. */
const MAX_CURVE_SPAN = 2 ** 15;
const MAX_CURVE_DENSITY = 2 ** 20;
const MAX_CURVE_PHASES = 4096;
const MAX_TAP_MAGNITUDE = 1e9;
/** How far a rate between two stages may lie under the plan's lower rate, and over its higher rate, as factors. */
const MAX_RATE_DIP = 64;
const MAX_RATE_RISE = 4;
/** Two taps that differ by no more than this count as equal: float64 rounding, with a wide margin. */
const SYMMETRY_TOLERANCE = 1e-12;

function checkCoefficients(name: string, value: unknown): Float64Array {
  if (getTypeName(value) !== 'Float64Array')
    throw new TypeError(`${name} must be a Float64Array; got ${formatValue(value)}`);
  const coefficients = value as Float64Array;
  checkInteger(`${name}.length`, coefficients.length, 1, MAX_TABLE_BYTES / 4);
  for (let i = 0; i < coefficients.length; i++) {
    // `checkNumber` is called only to throw, since building its label for every tap would be slow.
    if (!(Math.abs(coefficients[i]) <= MAX_TAP_MAGNITUDE))
      checkNumber(`${name}[${i}]`, coefficients[i], -MAX_TAP_MAGNITUDE, MAX_TAP_MAGNITUDE);
  }
  return coefficients;
}

function checkCurve(name: string, value: unknown, length: number): Curve {
  const { density, phases, antiAlias } = requireObject(name, value);
  return {
    density: checkNumber(`${name}.density`, density, length / 4 / MAX_CURVE_SPAN, MAX_CURVE_DENSITY),
    phases: checkInteger(`${name}.phases`, phases, 1, MAX_CURVE_PHASES),
    antiAlias: checkChoice(`${name}.antiAlias`, antiAlias, [true, false]),
  };
}

/** Describes the first requirement of the symmetric or half-band structure that the stage fails, if there is one. */
function findUnmetRequirement({ up, down, structure, coefficients: h, delay }: StageFilter): string | undefined {
  if (structure !== 'symmetric' && structure !== 'half-band') return undefined;
  if (Math.min(up, down) > 1) return 'an integer ratio';
  if (h.some((tap, n) => Math.abs(tap - h[h.length - 1 - n]) > SYMMETRY_TOLERANCE)) return 'symmetric coefficients';
  if (structure === 'symmetric') return undefined;
  if (up * down !== 2 || h.length % 4 !== 3 || 2 * delay + 1 !== h.length)
    return 'a factor of 2 and 4k + 3 centred taps';
  return h.some((tap, n) => n % 2 === 1 && n !== delay && tap !== 0) ? 'a zero at every other tap' : undefined;
}

export function checkStage(name: string, value: unknown): StageFilter {
  const given = requireObject(name, value);
  const structure = checkChoice(`${name}.structure`, given.structure, STRUCTURES);
  const curved = structure === 'interpolated';
  const maxTerm = curved ? MAX_INTERPOLATED_TERM : MAX_FIXED_TERM;
  const up = checkInteger(`${name}.up`, given.up, 1, maxTerm);
  const down = checkInteger(`${name}.down`, given.down, 1, maxTerm);
  if (gcd(up, down) > 1 || Math.max(up / down, down / up) > MAX_RATIO) {
    throw new RangeError(
      `${name} must have up/down in lowest terms and within ${MAX_RATIO} either way; got ${up}/${down}`,
    );
  }
  const { method } = given;
  if (typeof method !== 'string') throw new TypeError(`${name}.method must be a string; got ${formatValue(method)}`);
  const coefficients = checkCoefficients(`${name}.coefficients`, given.coefficients);
  const { length } = coefficients;
  const precise = checkChoice(`${name}.precise`, given.precise, [true, false]);
  const block = checkInteger(`${name}.block`, given.block, 1, MAX_BLOCK);
  const common = { up, down, structure, method, coefficients, block, precise };
  if (curved) {
    checkRule(`${name}.coefficients.length`, length, 'a multiple of 4', () => length % 4 === 0);
    const delay = checkNumber(`${name}.delay`, given.delay, 0, length / 4);
    return { ...common, delay, curve: checkCurve(`${name}.curve`, given.curve, length) };
  }
  const stage = { ...common, delay: checkInteger(`${name}.delay`, given.delay, 0, length - 1) };
  if (structure === 'fft') {
    if (given.hop === undefined) return toPolyphaseStage(stage);
    checkRule(`${name}.up × down`, up * down, `at most ${MAX_HOP_TERMS} with a hop`, (terms) => terms <= MAX_HOP_TERMS);
    return { ...stage, hop: checkInteger(`${name}.hop`, given.hop, 1, MAX_HOP) };
  }
  const missing = findUnmetRequirement(stage);
  if (missing) throw new RangeError(`${name} has structure '${structure}', which needs ${missing}`);
  return stage;
}

/**
 * Checks that the stages convert `inputRate` to `outputRate`, with intermediate rates and table sizes within the
 * limits.
 */
export function checkStageChain(core: PlanCore): Plan {
  const { inputRate, outputRate, stages, speedRange } = core;
  const [up, down] = reduceRatio(inputRate, outputRate);
  let top = 1n;
  let bottom = 1n;
  let rate = inputRate;
  for (const [i, stage] of stages.entries()) {
    top *= BigInt(stage.up);
    bottom *= BigInt(stage.down);
    rate *= stage.up / stage.down;
    const [low, high] = [Math.min(inputRate, outputRate), Math.max(inputRate, outputRate)];
    if (i < stages.length - 1)
      checkNumber(`The rate after plan.stages[${i}]`, rate, low / MAX_RATE_DIP, high * MAX_RATE_RISE, 'Hz');
  }
  if (top * BigInt(down) !== bottom * BigInt(up)) {
    throw new RangeError(
      `plan.stages must convert ${inputRate} to ${outputRate} Hz, by ${up}/${down}; got ${top}/${bottom}`,
    );
  }
  if (speedRange && !stages.at(-1)?.curve) throw new RangeError('plan.speedRange needs an interpolated last stage');
  const plan = completePlan(core);
  checkRule('plan.tableBytes', plan.tableBytes, 'at most 64 MB', (bytes) => bytes <= MAX_TABLE_BYTES);
  return plan;
}

/**
 * Returns a plan that is safe to run. A cloned or loaded plan is validated field by field, and all derived layout is
 * recomputed, so no value in it can make the kernel access memory outside its tables.
 */
export function checkPlan(value: unknown): Plan {
  if (isCompletedPlan(value)) return value;
  const given = requireObject('plan', value);
  checkRule('plan.version', given.version, '1 or 2, the versions that this release supports', (version) =>
    PLAN_VERSIONS.includes(version),
  );
  const [inputRate, outputRate] = checkRates(given, 'plan.');
  const { stages, speedRange } = given;
  if (!Array.isArray(stages) || stages.length > MAX_STAGES) {
    throw new TypeError(`plan.stages must be an array of at most ${MAX_STAGES} stages; got ${formatValue(stages)}`);
  }
  const checkQuality = (name: 'quality' | 'achieved'): Plan['quality'] => {
    const { passband, attenuation, ripple } = requireObject(`plan.${name}`, given[name]);
    return {
      passband: checkNumber(`plan.${name}.passband`, passband, 0, 1),
      attenuation: checkNumber(`plan.${name}.attenuation`, attenuation, -1000, 1000),
      ripple: checkNumber(`plan.${name}.ripple`, ripple, 0, 1000),
    };
  };
  const { echo, dcGain } = requireObject('plan.achieved', given.achieved);
  const added = given.version === 2 && {
    echo: checkNumber('plan.achieved.echo', echo, -1000, 1000),
    dcGain: checkNumber('plan.achieved.dcGain', dcGain, 0, Infinity),
  };
  const plan = checkStageChain({
    inputRate,
    outputRate,
    quality: checkQuality('quality'),
    achieved: { ...checkQuality('achieved'), ...added },
    stages: Array.from(stages, (stage, i) => checkStage(`plan.stages[${i}]`, stage)),
    phase: checkChoice('plan.phase', given.phase, given.version === 1 ? ['linear', 'minimum'] : PHASES),
    aliasing: checkChoice('plan.aliasing', given.aliasing, ['none', 'transition']),
    band: checkInteger('plan.band', given.band, 0, MAX_RATIO - 1),
    speedRange: speedRange === undefined ? undefined : checkSpeedRange('plan.speedRange', speedRange),
  });
  for (const [i, { taps }] of plan.stages.entries()) {
    checkRule(
      `plan.stages[${i}].taps`,
      stages[i].taps,
      `${taps}, to match its coefficients`,
      (stated) => stated === taps,
    );
  }
  return plan;
}
