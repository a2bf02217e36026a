// Measures any plan on its float32 output, at any speed. The probe is a complex tone: a cosine in one channel and a sine
// in the other. Unlike a real tone it has no mirror image to beat with, so a short stretch of output gives steady figures.
import { Resampler } from 'polyphase-resampler';
import { decibels } from './signals.js';

/** The outputs that are measured: enough to steady a reading of noise, and a limit on the time that one tone takes. */
const FEWEST_OUTPUTS = 768;
const MOST_OUTPUTS = 200_000;
/** The window must hold this many beats between each of the first `IMAGES` images and the tone. */
const BEATS = 6;
const IMAGES = 8;
/**
 * Keeps a tone off the round frequency of a band's edge. There it would repeat within a few samples, and its few rounding
 * errors would not average to the level of the noise.
 */
const NUDGE = 1e-6;

/** The length of a plan's impulse response in input samples, or a little more. */
function spanOf({ stages, inputRate }, speed) {
  return stages.reduce((sum, { coefficients, curve, up, down, inputRate: rate }) => {
    const stretch = curve?.antiAlias ? Math.max(1, (speed * down) / up) : 1;
    const inputs = curve ? (coefficients.length / 4 / curve.density) * stretch : coefficients.length / up;
    return sum + ((inputs + 2) * inputRate) / rate;
  }, 0);
}

/**
 * How many outputs tell the images apart. Between close rates they land beside the tone and beat slowly. One that lands
 * exactly on it is a part of its gain.
 */
function windowOf({ stages, outputRate, speedRange }, speed) {
  let outputs = FEWEST_OUTPUTS;
  for (const [from, to] of stages.flatMap((a, i) => stages.slice(i).map((b) => [a, b]))) {
    const rate = from.inputRate * (speedRange && to === stages.at(-1) ? speed : 1);
    for (let k = 1; k <= IMAGES; k++) {
      const landing = (k * rate) / to.outputRate;
      const apart = Math.abs(landing - Math.round(landing));
      if (apart > 1e-9) outputs = Math.max(outputs, Math.ceil((BEATS * outputRate) / to.outputRate / apart));
    }
  }
  return outputs;
}

/** Whether the images lie far enough from a tone for `toneMeter` to measure them. */
export const isMeasurable = (plan, speed) => windowOf(plan, speed) <= MOST_OUTPUTS;

/**
 * Returns a function that sends in a full-scale tone, at `f` cycles per input sample. It gives the amplitude of what
 * comes out at `landing` cycles per input sample, if that is given, and the amplitude of all the rest.
 */
export function toneMeter(plan, kernel, speed = 1) {
  const resampler = new Resampler({ plan, kernel, channels: 2 });
  if (plan.speedRange) resampler.setSpeed(speed);
  const step = (speed * plan.inputRate) / plan.outputRate;
  const span = spanOf(plan, speed);
  const first = Math.ceil(span / step);
  const count = windowOf(plan, speed);
  const input = [0, 1].map(() => new Float32Array(resampler.inputFramesNeeded(first + count)));
  const output = [0, 1].map(() => new Float32Array(resampler.maxOutputFrames(input[0].length)));
  // A squared Hann window, whose leakage falls fast.
  const weights = Float64Array.from({ length: count }, (_, m) => Math.sin((Math.PI * (m + 0.5)) / count) ** 4);
  const total = weights.reduce((a, b) => a + b);
  const mean = (value) => weights.reduce((sum, weight, m) => sum + weight * value(m), 0) / total;
  const time = (m) => m + 0.5 - count / 2;
  const [re, im] = [new Float64Array(count), new Float64Array(count)];

  return (f, landing) => {
    for (let n = 0; n < input[0].length; n++) {
      const angle = 2 * Math.PI * ((f * n) % 1) + 0.7;
      input[0][n] = Math.cos(angle);
      input[1][n] = Math.sin(angle);
    }
    resampler.reset();
    resampler.processInto(input, output);
    // Shift the wanted tone to 0 Hz, where it is the mean.
    for (let m = 0; m < count; m++) {
      const angle = 2 * Math.PI * (((landing ?? 0) * step * m) % 1);
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      re[m] = output[0][first + m] * cos + output[1][first + m] * sin;
      im[m] = output[1][first + m] * cos - output[0][first + m] * sin;
    }
    const [a, b] = landing === undefined ? [0, 0] : [mean((m) => re[m]), mean((m) => im[m])];
    // A speed is rounded to the clock's resolution, which turns the tone's phase slowly. That is no distortion.
    const turn =
      plan.speedRange && (a || b)
        ? mean((m) => time(m) * (im[m] * a - re[m] * b)) / mean((m) => time(m) ** 2) / (a * a + b * b)
        : 0;
    const drift = Math.max(-1e-10, Math.min(1e-10, turn));
    const rest = mean((m) => (re[m] - a + drift * time(m) * b) ** 2 + (im[m] - b - drift * time(m) * a) ** 2);
    return { gain: Math.hypot(a, b), rest: Math.sqrt(rest) };
  };
}

/**
 * The tones to try, as the arguments of a `toneMeter`, marked if they are in the passband (`passed`) and in its `flat` part.
 * They crowd around the
 * band's edges, where filters are weakest, and also cover the whole input. `next` gives random numbers.
 */
export function tonesFor(plan, speed, next) {
  const { band, aliasing, quality } = plan;
  const step = (speed * plan.inputRate) / plan.outputRate;
  // Frequencies here are in cycles per sample of the lower rate.
  const scale = Math.max(1, step);
  const start = step > 1 ? band / 2 : 0;
  const half = Math.max(quality.passband / 2 - 0.25, quality.passband / 8);
  const [from, to] = band ? [0.25 - half, 0.25 + half] : [0, quality.passband / 2];
  const lobe = Math.min(1 / 16, scale / spanOf(plan, speed));
  const spread = (low, high, count) =>
    Array.from({ length: count }, (_, i) => low + ((high - low) * (i + next())) / count);
  // The flat band leaves out the roll-off at each edge of the passband.
  const { passband } = quality;
  const rollOff =
    (to - from) * (1 - Math.max(passband / 2, 2 * passband - 1, passband - 0.07) / passband) * (band ? 0.5 : 1);
  const stop = aliasing === 'transition' ? 1 - to : 0.5;
  const inBand = [
    ...spread(from, to, 6),
    ...spread(Math.max(from, to - 2 * lobe), to, 4),
    to - NUDGE,
    ...spread(to, 0.5, 2),
  ];
  inBand.push(
    to - rollOff - NUDGE,
    ...spread(Math.max(from, to - rollOff - 2 * lobe), to - rollOff, 3),
    ...spread(0.5 - lobe, 0.5, 3),
    0.5 - NUDGE,
  );
  const outside = [stop + NUDGE, ...spread(stop, stop + 2 * lobe, 6), ...spread(stop, 2, 4)];
  if (band) outside.push(...spread(0.5 - stop - 2 * lobe, 0.5 - stop, 4));

  return [...[...inBand, ...outside].map((f) => start + f), ...spread(0, scale / 2, 6)].flatMap((f) => {
    if (f < 0 || f >= scale / 2) return [];
    const passed = f >= start + from && f <= start + to;
    const flat = f >= start + from + (band ? rollOff : 0) && f <= start + to - rollOff;
    const kept = f >= start && f < start + 0.5;
    // With `aliasing: 'transition'`, a tone outside the passband counts only if it aliases into the passband.
    const alias = Math.abs(f - Math.round(f));
    if (aliasing === 'transition' && !passed && (kept || alias < from || alias > to)) return [];
    // An interpolator moves a tone to its image in the band.
    const image = step > 1 ? 0 : band % 2 ? -(band + 1) / 2 : band / 2;
    return [{ f: f / scale, landing: kept ? f / scale + image : undefined, passed, flat }];
  });
}

/** Each tone with its `echo`, `ripple` and `attenuation`, in dB. The first two are perfect outside their bands. */
export function measureTones(plan, kernel, speed, tones) {
  const meter = toneMeter(plan, kernel, speed);
  return tones.map((tone) => {
    const { gain, rest } = meter(tone.f, tone.landing);
    return {
      ...tone,
      echo: tone.flat ? decibels(Math.abs(gain - 1) / 2) : -Infinity,
      ripple: tone.passed ? Math.abs(decibels(gain)) : 0,
      attenuation: -decibels(rest),
    };
  });
}
