// The true figures of a made converter, worked out from its taps by the definitions in docs/measuring.md. No sound is converted.

const TAU = 2 * Math.PI;
const decibels = (power) => 10 * Math.log10(Math.max(power, 1e-30));
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const steps = (from, to, count) => Array.from({ length: count + 1 }, (_, i) => from + ((to - from) * i) / count);
const powerOf = ([real, imaginary]) => real ** 2 + imaginary ** 2;
const nyquistOf = ({ inputRate, outputRate }) => Math.min(inputRate, outputRate) / 2;

/** A tone's complex gain through each of the L branches. Their mean is the filter's, and how they differ makes the images. */
function branchGains({ inputRate, L, taps, origin, echo = { gain: 0, frames: 0 } }, frequency) {
  const angle = (-TAU * frequency) / (L * inputRate);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const echoAngle = angle * (L * echo.frames - origin);
  let x = Math.cos(-angle * origin) + echo.gain * Math.cos(echoAngle);
  let y = Math.sin(-angle * origin) + echo.gain * Math.sin(echoAngle);
  const [real, imaginary] = [new Float64Array(L), new Float64Array(L)];
  for (let k = 0; k < taps.length; k++) {
    real[k % L] += taps[k] * x;
    imaginary[k % L] += taps[k] * y;
    const next = x * cos - y * sin;
    y = x * sin + y * cos;
    x = next;
  }
  return [real, imaginary];
}

const gainAt = (converter, frequency) =>
  branchGains(converter, frequency).map((part) => part.reduce((a, b) => a + b) / converter.L);

/** The filter's gain in dB. */
export const levelAt = (converter, frequency) => decibels(powerOf(gainAt(converter, frequency)));

/** The power of all output but the tone, for the worst tone: anywhere, and in the band that is heard. */
function worstUnwanted(converter) {
  const { inputRate, outputRate, L } = converter;
  const nyquist = nyquistOf(converter);
  const heard = Math.min(0.9 * nyquist, 20_000);
  const [cos, sin] = [Math.cos, Math.sin].map((wave) => new Float64Array(L).map((_, p) => wave((-TAU * p) / L) / L));
  // The worst is often at an edge: where a tone starts to alias, or where its alias or image enters the band.
  const edges = [nyquist, outputRate - heard, inputRate - heard, inputRate - outputRate + heard];
  const tones = [
    ...steps(0, inputRate / 2, 200),
    ...edges.flatMap((edge) => [edge - 1e-6, ...steps(edge + 1e-6, edge + 0.08 * nyquist, 40)]),
    ...steps(0.92 * nyquist, nyquist, 40),
  ].filter((frequency) => frequency >= 0 && frequency < inputRate / 2);
  const worst = { all: 0, inBand: 0 };
  for (const frequency of tones) {
    const [real, imaginary] = branchGains(converter, frequency);
    let [all, inBand] = [0, 0];
    for (let image = frequency < nyquist ? 1 : 0; image < L; image++) {
      let [x, y] = [0, 0];
      for (let p = 0, at = 0; p < L; p++, at = (at + image) % L) {
        x += real[p] * cos[at] - imaginary[p] * sin[at];
        y += real[p] * sin[at] + imaginary[p] * cos[at];
      }
      const sent = frequency + image * inputRate;
      all += x * x + y * y;
      if (Math.abs(sent - outputRate * Math.round(sent / outputRate)) < heard) inBand += x * x + y * y;
    }
    worst.all = Math.max(worst.all, all);
    worst.inBand = Math.max(worst.inBand, inBand);
  }
  return worst;
}

/** The delay in seconds, and the echo in dB, of a Gaussian pulse. Times in here are in samples of the lower rate. */
function pulseFigures(converter) {
  const { L, M, taps, origin, echo = { gain: 0, frames: 0 } } = converter;
  const perSample = Math.max(L, M);
  const direct = (time) => {
    const centre = origin + time * perSample;
    const end = Math.min(taps.length, centre + 22 * perSample);
    let sum = 0;
    for (let k = Math.max(0, Math.ceil(centre - 22 * perSample)); k < end; k++)
      sum += taps[k] * Math.exp(-0.5 * ((k - centre) / perSample / 2.5) ** 2);
    return sum;
  };
  const lag = (echo.frames * L) / perSample;
  const pulse = (time) => Math.abs(direct(time) + echo.gain * direct(time - lag));
  const [first, last] = [-origin / perSample - 22, (taps.length - origin) / perSample + 22];
  const times = steps(first, last, Math.ceil(2 * (last - first)));
  const highestOf = (candidates) => {
    const values = candidates.map(pulse);
    return candidates[values.indexOf(most(values))];
  };
  let peak = highestOf(times);
  for (let width = 0.5; width > 1e-4; width /= 4) peak = highestOf(steps(peak - width, peak + width, 8));
  const away = [...times, ...(lag ? times.map((time) => time + lag) : [])].filter((time) => Math.abs(time - peak) > 20);
  const highest = pulse(highestOf([peak - 20, peak + 20, ...away]));
  return { delay: peak / (2 * nyquistOf(converter)), echo: decibels((highest / pulse(peak)) ** 2) };
}

function phaseOf(converter, delay, gain) {
  const strays = steps(0, 0.97 * nyquistOf(converter), 100).some((frequency) => {
    const [real, imaginary] = gainAt(converter, frequency);
    const phase = Math.atan2(imaginary, real) + TAU * frequency * delay;
    return decibels(powerOf([real, imaginary])) > gain - 6 && Math.cos(phase) < Math.cos(0.3);
  });
  if (!strays) return 'linear';
  const { taps } = converter;
  const peak = most(taps);
  return taps.subarray(0, taps.indexOf(peak)).every((tap) => tap > -0.001 * peak) ? 'minimum' : 'intermediate';
}

export function truthOf(converter) {
  const { inputRate, outputRate, echo } = converter;
  const nyquist = nyquistOf(converter);
  const levelsOf = (shares) => shares.map((share) => levelAt(converter, share * nyquist));
  const gain = levelsOf(steps(0.002, 0.03, 100)).sort((a, b) => a - b)[50];
  // An echo makes ripples that a coarse step would miss.
  const count = echo ? 4000 : 500;
  const levels = levelsOf(steps(0, 1, count));
  const edge = levels.findLastIndex((level) => level >= gain - 0.1);
  const between = edge === count ? 0 : (levels[edge] - gain + 0.1) / (levels[edge] - levels[edge + 1]);
  const flat = levels.slice(0, Math.floor(0.9 * edge) + 1);
  const unwanted = worstUnwanted(converter);
  const pulse = pulseFigures(converter);
  return {
    inputRate,
    outputRate,
    gain,
    inverted: false,
    ...pulse,
    passband: (edge + between) / count,
    ripple: (most(flat) - Math.min(...flat)) / 2,
    rejection: gain - decibels(unwanted.all),
    rejectionInBand: gain - decibels(unwanted.inBand),
    phase: phaseOf(converter, pulse.delay, gain),
    lengthError: 0,
    clipped: false,
  };
}

/** In dB, but for `passband` in fractions of the Nyquist frequency, and `delay` and `lengthError` in output frames. */
export const TOLERANCES = {
  gain: 1,
  ripple: 1,
  rejection: 1,
  rejectionInBand: 1,
  echo: 1,
  passband: 0.005,
  delay: 0.1,
  lengthError: 0.1,
};

/** The meter is to see this far, in dB, on float files. Anything beyond is as good as this. */
const FLOOR = 150;

/** How far each of the measured figures is from the truth, in the units of `TOLERANCES`. */
export function errorsOf(figures, truth) {
  // Rounding to float32 is output too, and adds to what the filter lets through.
  const withRounding = (rejection) => -decibels(10 ** (-rejection / 10) + 10 ** (-figures.floor / 10));
  const shown = (of, rejectionOf) => ({
    ...of,
    rejection: Math.min(FLOOR, rejectionOf(of.rejection)),
    rejectionInBand: Math.min(FLOOR, of.rejectionInBand),
    echo: Math.max(-FLOOR, of.echo),
    delay: of.delay * of.outputRate,
  });
  const [found, wanted] = [shown(figures, Number), shown(truth, withRounding)];
  return Object.fromEntries(Object.keys(TOLERANCES).map((name) => [name, Math.abs(found[name] - wanted[name])]));
}
