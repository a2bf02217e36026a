import { decibels, fitTone, level, peak, tone } from './signals.js';

/** What each preset promises. `latency` is in samples of the lower rate. See `flatnessLimit` for `flatness`. */
export const PROMISES = {
  fast: { passband: 0.82, attenuation: 85, latency: 48 },
  medium: { passband: 0.88, attenuation: 105, latency: 80 },
  high: { passband: 0.92, attenuation: 125, latency: 128, flatness: 2e-6 },
  best: { passband: 0.95, attenuation: 140, latency: 224, flatness: 3e-7 },
};

/** How far from 1 any preset's gain may be at DC. */
export const DC_LIMIT = 1e-6;

/** How far from 1 a preset's gain may be over the flat band. `fast` and `medium` promise only their ripple. */
export function flatnessLimit(quality, plan) {
  const { flatness = 10 ** (0.01 / 20) - 1 } = PROMISES[quality];
  return plan?.stages.some(({ curve }) => curve) ? Math.max(flatness, 2e-6) : flatness;
}

/** The part of a passband that lies before its roll-off. Both are fractions of the lower Nyquist frequency. */
export const flatBand = (passband) => Math.max(passband / 2, 2 * passband - 1, passband - 0.07);

export const RATES = [8000, 11025, 16000, 22050, 24000, 32000, 44100, 48000, 96000, 192000];

/** Pairs of rates: with small ratios, and with ratios too large to store every branch of. */
export const COMMON = [
  [44100, 48000],
  [48000, 44100],
  [48000, 16000],
  [24000, 48000],
  [11025, 32000],
  [192000, 8000],
  [8000, 96000],
];
export const AWKWARD = [
  [16007, 44100],
  [44100, 44100.5],
  [65537, 22050.25],
];

/** Sends one full-scale tone through `convert`, and gives its gain and all else in the output, as amplitudes. */
export function probe(convert, { inputRate, outputRate, settle = 500, length = 1500 }, frequency) {
  const lower = Math.min(inputRate, outputRate);
  const input = tone(frequency, inputRate, Math.ceil(((2 * settle + length) * inputRate) / lower), { phase: 0.7 });
  const output = convert(input);
  const from = Math.round((settle * outputRate) / lower);
  const to = Math.round(((settle + length) * outputRate) / lower);
  if (frequency >= lower / 2) return { gain: 0, phase: 0, rest: level(output.subarray(from, to)) };
  return fitTone(output, frequency, outputRate, from, to);
}

/**
 * Measures a converter on its output alone: the worst passband error and the worst rejection, in dB, and the worst
 * phase error in radians. Tones crowd around the band's edge, where filters are weakest, and also cover the whole input.
 */
export function measureQuality(convert, options) {
  const { inputRate, outputRate, passband, aliasing, tones = 10 } = options;
  const nyquist = Math.min(inputRate, outputRate) / 2;
  const spread = (from, to, count) =>
    Array.from({ length: count }, (_, i) => from + ((to - from) * (i + 0.382)) / count);
  const fractions = [...spread(0, passband, tones), ...spread(0.97 * passband, passband, 2), passband];
  const edge = aliasing === 'transition' ? 2 - passband : 1;
  if (aliasing !== 'transition') fractions.push(...spread(passband, 1, 3), ...spread(0.99, 0.9995, tones));
  fractions.push(...spread(edge + 0.0005, edge + 0.01, tones), ...spread(edge, inputRate / 2 / nyquist, 2 * tones));

  const worst = { ripple: 0, rejection: Number.POSITIVE_INFINITY, phase: 0 };
  for (const fraction of fractions) {
    if (fraction * nyquist >= inputRate / 2) continue;
    const landing = Math.abs(fraction - 2 * Math.round(fraction / 2));
    if (aliasing === 'transition' && landing > passband) continue;
    const { gain, phase, rest } = probe(convert, options, fraction * nyquist);
    worst.rejection = Math.min(worst.rejection, -decibels(rest));
    if (fraction > passband) continue;
    worst.ripple = Math.max(worst.ripple, Math.abs(decibels(gain)));
    worst.phase = Math.max(worst.phase, Math.abs(phase - 0.7));
  }
  return worst;
}

/**
 * The mean of a constant's output. Its images repeat with the conversion's period, which is seconds long between rates
 * that nearly match, so the mean takes whole periods, up to a limit.
 */
function measureDcGain(convert, { inputRate, outputRate, settle = 500, length = 1500 }) {
  const outputsPerSample = Math.max(1, outputRate / inputRate);
  const from = Math.ceil(settle * outputsPerSample);
  let frames = Math.ceil(length * outputsPerSample);
  while (frames < 2 ** 17 && !Number.isInteger((frames * inputRate) / outputRate)) frames++;
  const output = convert(new Float32Array(Math.ceil(((2 * from + frames) * inputRate) / outputRate)).fill(1));
  return output.subarray(from, from + frames).reduce((sum, value) => sum + value, 0) / frames;
}

/**
 * Measures on output alone the gain at DC, and `flatness`: the largest |gain − 1| over the flat band. A ripple of ±δ is
 * a pair of echoes of δ / 2, which gives `echo`, in dB.
 */
export function measureFlatness(convert, options) {
  const { inputRate, outputRate, passband, flatTones = 64 } = options;
  const lower = Math.min(inputRate, outputRate);
  const dcGain = measureDcGain(convert, options);
  let flatness = Math.abs(dcGain - 1);
  for (let i = 1; i <= flatTones; i++) {
    // Tones crowd toward the band's edge, as a filter's ripples do. Uneven steps cannot keep missing the crests.
    const frequency = (flatBand(passband) * Math.sin((Math.PI / 2) * (i / flatTones) ** 0.9) * lower) / 2;
    flatness = Math.max(flatness, Math.abs(probe(convert, options, frequency).gain - 1));
  }
  return { flatness, echo: decibels(flatness / 2), dcGain };
}

/**
 * The highest echo of a Gaussian pulse, in dB: all output over 20 samples of the lower rate from its centre. The pulse
 * itself is under −180 dB there, and past 0.85 of the lower Nyquist frequency. Unlike the `echo` of `measureFlatness`,
 * this does not count a smooth droop, which only widens the pulse. It is for linear phase.
 */
export function measurePulseEcho(convert, { inputRate, outputRate, settle = 1000 }) {
  const lower = Math.min(inputRate, outputRate);
  const fromCentre = (n, rate) => (n * lower) / rate - settle;
  const pulse = new Float32Array(Math.ceil((2 * settle * inputRate) / lower)).map((_, n) =>
    Math.exp(-0.5 * (fromCentre(n, inputRate) / 2.5) ** 2),
  );
  return decibels(peak(convert(pulse).filter((_, n) => Math.abs(fromCentre(n, outputRate)) > 20)));
}

/** The most by which output trails input, in seconds, from the frames that came out as each single frame went in. */
export function measureDelay(outputCounts, { inputRate, outputRate }) {
  let [produced, delay] = [0, 0];
  for (const [n, count] of outputCounts.entries()) {
    produced += count;
    delay = Math.max(delay, (n + 1) / inputRate - produced / outputRate);
  }
  return delay;
}
