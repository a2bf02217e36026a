// One case of the sweep: designs a plan, measures its output, and lists where that is worse than the plan says or than
// was asked.
import { design } from 'polyphase-resampler';
import { PROMISES } from './quality.js';
import { decibels, random } from './signals.js';
import { isMeasurable, measureTones, toneMeter, tonesFor } from './sweep-meter.js';
import { randomOptions } from './sweep-options.js';

/** The most attenuation that float32 output is promised to reach, in dB. docs/contract.md gives the same figure. */
export const FLOAT32_FLOOR = 140;

/** These methods, like a fixed `tapsPerPhase`, promise no quality and only report what they reach. */
const UNAIMED_METHODS = ['hamming', 'rectangular', 'lagrange', 'linear', 'hold'];
/** A clear refusal names an option to change. */
const NAMES_AN_OPTION = /\b(quality|passband|method|tapsPerPhase|phase|stages|structure|maxLatency|band|speedRange)\b/;

/** The options of case `index`. They do not depend on how many cases are run. */
export function optionsOf(seed, index) {
  const next = random(seed * 100_003 + index);
  // The first few numbers of neighbouring seeds are alike.
  for (let i = 0; i < 8; i++) next();
  return randomOptions(next);
}

/**
 * The ends of the range, a speed between them, one just past where the rates meet, where a tone can leave two aliases, and
 * one that makes the ratio simple, where images land on one another.
 */
function speedsOf(plan, next) {
  if (!plan.speedRange) return [1];
  const [slowest, fastest] = plan.speedRange;
  const meeting =
    (plan.outputRate / plan.inputRate) *
    (plan.aliasing === 'transition' ? 2 - plan.quality.passband : 1) *
    (1.002 + 0.01 * next());
  const simple = (plan.outputRate / plan.inputRate) * [1 / 3, 1 / 2, 1, 3 / 2, 2][Math.floor(5 * next())];
  const speeds = [slowest, fastest, slowest * (fastest / slowest) ** next(), meeting, simple];
  return speeds.filter((speed) => speed >= slowest && speed <= fastest);
}

const worstBy = (results, badness) => results.reduce((a, b) => (badness(a) >= badness(b) ? a : b));
const leastAttenuated = (results) => worstBy(results, ({ attenuation }) => -attenuation);
const leastFlat = (results) => worstBy(results, ({ ripple }) => ripple);

/**
 * The worst tones at one speed, on both kernels. The JavaScript kernel is slow and runs the same filter, so it gets only
 * the tones that were worst on the other, and the first, which is in the passband.
 */
function measureAtSpeed(plan, speed, next = random(1)) {
  const simd = measureTones(plan, 'wasm-simd', speed, tonesFor(plan, speed, next));
  const js = measureTones(plan, 'js', speed, [...new Set([simd[0], leastAttenuated(simd), leastFlat(simd)])]);
  return Object.entries({ 'wasm-simd': simd, js }).map(([kernel, results]) => ({
    kernel,
    speed,
    attenuation: leastAttenuated(results).attenuation,
    tone: leastAttenuated(results).f * plan.inputRate,
    ripple: leastFlat(results).ripple,
    echo: Math.max(...results.map(({ echo }) => echo)),
    dcGain: plan.band ? undefined : toneMeter(plan, kernel, speed)(0, 0).gain,
  }));
}

/** What is wrong with a plan, given readings of its output. */
function faultsOf(options, { achieved, quality }, readings) {
  // A constant is rounded on its way in and out. Its images can also land on it.
  const dcTolerance = 2 ** -22 + 10 ** (-achieved.attenuation / 20);
  const limits = [['achieved', achieved]];
  const faults = [];
  if (!options.tapsPerPhase && !UNAIMED_METHODS.includes(options.method)) {
    const asked = { ripple: quality.ripple, attenuation: Math.min(quality.attenuation, FLOAT32_FLOOR) };
    const flat = options.method !== 'equiripple' && !options.band;
    asked.echo = decibels(((flat && PROMISES[options.quality]?.flatness) || Infinity) / 2);
    limits.push(['asked', asked]);
    if (!(achieved.attenuation >= asked.attenuation && achieved.ripple <= asked.ripple && achieved.echo <= asked.echo))
      faults.push(`achieved ${JSON.stringify(achieved)} is short of what was asked`);
  }
  for (const { kernel, speed, tone, attenuation, ripple, echo, dcGain } of readings) {
    const where = `${kernel} at speed ${speed}`;
    if (dcGain !== undefined && !(Math.abs(dcGain - achieved.dcGain) <= dcTolerance))
      faults.push(`${where}: DC gain ${dcGain}, achieved ${achieved.dcGain}`);
    for (const [name, limit] of limits) {
      if (!(echo <= limit.echo)) faults.push(`${where}: echo ${echo} dB, ${name} ${limit.echo}`);
      if (!(attenuation >= limit.attenuation))
        faults.push(`${where}, ${tone} Hz: attenuation ${attenuation} dB, ${name} ${limit.attenuation}`);
      if (!(ripple <= limit.ripple)) faults.push(`${where}: ripple ${ripple} dB, ${name} ${limit.ripple}`);
    }
  }
  return faults;
}

/**
 * Designs and measures one set of options. Gives its `faults`, the processor `seconds` that design took, and either the
 * `refusal` or the `plan`, its `readings`, and the number of speeds that were `unmeasurable`.
 */
export function runCase(options) {
  const before = process.cpuUsage();
  const elapsed = () => Object.values(process.cpuUsage(before)).reduce((a, b) => a + b) / 1e6;
  let plan;
  try {
    plan = design(options);
  } catch (error) {
    const clear =
      error instanceof RangeError &&
      NAMES_AN_OPTION.test(error.message) &&
      !/NaN|undefined|Infinity/.test(error.message);
    return { seconds: elapsed(), refusal: error.message, faults: clear ? [] : [`unclear refusal: ${error.stack}`] };
  }
  const seconds = elapsed();
  const next = random(1);
  // A plan without stages copies its input, whose own rounding is no fault of the plan's.
  const speeds = plan.stages.length > 0 ? speedsOf(plan, next) : [];
  const measurable = speeds.filter((speed) => isMeasurable(plan, speed));
  const readings = measurable.flatMap((speed) => measureAtSpeed(plan, speed, next));
  const unmeasurable = speeds.length - measurable.length;
  return { seconds, plan, readings, unmeasurable, faults: faultsOf(options, plan, readings) };
}
