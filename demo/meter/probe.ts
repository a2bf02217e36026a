// The probe: the sound that a converter is given. Users keep what they have converted, so version 1 must never change. A later
// version may differ in all but its first mark and its label, by which a result says what it came from.
import type { Clip } from '../files/clip.ts';
import { seededRandom } from '../random.ts';
import { smoothStep, TAU } from './dsp.ts';

export const PROBE_VERSION = 1;
export const PROBE_RATES = { min: 8000, max: 384_000 };
/** The marks and the label need a band of 1.8 kHz. */
export const MIN_OUTPUT_RATE = 4000;
/** 32 is float. */
export const PROBE_BITS = [16, 24, 32] as const;
export type ProbeBits = (typeof PROBE_BITS)[number];

/** −6 dBFS, and just under a power of two, where float32 is at its finest. */
export const LEVEL = 0.499;

// Times are in seconds. Parts that are compared lie a whole number of seconds apart, so that a converter between whole rates
// meets each at the same phase of its filter.

export const PROBE_SECONDS = 39;
/** Short chirps in a band that any converter passes, which give the time. */
export const MARKS = { at: [1, 14, 27, 38], seconds: 0.1, from: 400, to: 1600 };
/** A pair of tones for each bit of the label, of which the higher is a 1. */
export const LABEL = { at: 1.2, seconds: 0.3, lowest: 400, spacing: 20, bits: 34 };
/**
 * A sweep from 0 Hz to the Nyquist frequency, as a cosine and then as a sine. Together they are one complex tone, whose
 * aliases are told from it even where they cross. Each runs on past both ends, and fades only there.
 */
export const SWEEPS = { at: [2, 15], seconds: 11, overrun: 0.4 };
/** Each is one frame later in its turn than the last, so that they meet the filter at several phases. */
export const IMPULSES = { at: 27.4, every: 0.25, count: 12 };
/** Two bursts of noise, and then their sum. Only what is not linear, such as a codec, fails to give the sum of the two. */
export const BURSTS = { at: [31, 32, 33], seconds: 0.2 };
/** A tone and a square wave that both peak between samples, above full scale; and then the same at a quarter of that. */
export const OVERS = { at: [31.45, 32.45], each: 0.15, quieter: 4 };
/** Steady tones: one at 997 Hz, two together, and more at these shares of the Nyquist frequency. */
export const TONES = { at: 33.5, each: 0.55, one: 997, two: [1499, 1777], shares: [0.13, 0.31, 0.57, 0.79, 0.97] };
/** Nothing sounds here. */
export const SILENCE = { at: 37.6, seconds: 0.25 };

const TONE_FADE_SECONDS = 0.06;
const SQUARE_HZ = 101;

export interface Label {
  readonly version: number;
  readonly rate: number;
  readonly bits: ProbeBits;
}

/** Four bits of version, two for the depth, twenty of rate, and eight that check those. */
export function bitsOfLabel({ version, rate, bits }: Label): boolean[] {
  const fields = (version * 4 + PROBE_BITS.indexOf(bits)) * 2 ** 20 + rate;
  const word = fields * 256 + (255 - (fields % 251));
  return Array.from({ length: LABEL.bits }, (_, i) => Math.floor(word / 2 ** i) % 2 === 1);
}

/** Undefined if the check fails. */
export function labelOfBits(bits: readonly boolean[]): Label | undefined {
  const fields = Math.floor(bits.reduce((sum, bit, i) => sum + Number(bit) * 2 ** i, 0) / 256);
  const label = { version: fields >> 22, bits: PROBE_BITS[(fields >> 20) & 3], rate: fields % 2 ** 20 };
  return bitsOfLabel(label).every((bit, i) => bit === bits[i]) ? label : undefined;
}

export const labelFrequency = (bit: number, isSet: boolean): number =>
  LABEL.lowest + LABEL.spacing * (2 * bit + Number(isSet));

export const hann = (share: number): number => (share > 0 && share < 1 ? Math.sin(Math.PI * share) ** 2 : 0);

/** A mark, so many seconds from its start. */
export function markAt(time: number): number {
  const { seconds, from, to } = MARKS;
  return LEVEL * hann(time / seconds) * Math.sin(TAU * time * (from + ((to - from) * time) / (2 * seconds)));
}

/** In Hz a second. */
export const sweepSpeed = (rate: number): number => rate / 2 / SWEEPS.seconds;

/** The frame of each impulse. */
export const impulseFrames = (rate: number): number[] =>
  Array.from({ length: IMPULSES.count }, (_, i) => Math.round((IMPULSES.at + i * IMPULSES.every) * rate) + i);

/** The frequencies of each steady part, and the time of its middle. */
export function tonesOf(rate: number): { frequencies: number[]; middle: number }[] {
  const parts = [
    [TONES.one],
    TONES.two,
    ...TONES.shares.map((share) => [Math.round((share * rate) / 2) + 1 / Math.PI]),
  ];
  return parts.map((frequencies, i) => ({ frequencies, middle: TONES.at + (i + 0.5) * TONES.each }));
}

/** Taking whole cycles out first keeps a long sweep's phase exact. */
const sine = (cycles: number): number => Math.sin(TAU * (cycles % 1));

/** Fades in over the first `fade` of so many seconds, and out over the last. */
const faded = (time: number, seconds: number, fade: number): number =>
  smoothStep((2 * Math.min(time, seconds - time)) / fade - 1);

export function makeProbe(rate: number, bits: ProbeBits = 32): Clip {
  if (!(Number.isInteger(rate) && rate >= PROBE_RATES.min && rate <= PROBE_RATES.max))
    throw new RangeError(
      `The probe's rate must be a whole number from ${PROBE_RATES.min} to ${PROBE_RATES.max} Hz; got ${rate}`,
    );
  if (!PROBE_BITS.includes(bits)) throw new RangeError(`The probe has 16, 24 or 32 bits; got ${bits}`);
  const samples = new Float32Array(PROBE_SECONDS * rate);
  const put = (at: number, seconds: number, valueAt: (time: number, n: number) => number): void => {
    const first = Math.round(at * rate);
    for (let n = 0; n < seconds * rate; n++) samples[first + n] = valueAt((first + n) / rate - at, n);
  };

  for (const at of MARKS.at) put(at, MARKS.seconds, markAt);

  const label = bitsOfLabel({ version: PROBE_VERSION, rate, bits }).map((isSet, bit) => labelFrequency(bit, isSet));
  put(LABEL.at, LABEL.seconds, (time) => {
    const sum = label.reduce((total, frequency, i) => total + sine(frequency * time + (i * i) / LABEL.bits), 0);
    return (LEVEL * hann(time / LABEL.seconds) * sum) / LABEL.bits;
  });

  const { seconds, overrun } = SWEEPS;
  for (const [i, at] of SWEEPS.at.entries()) {
    put(at - overrun, seconds + 2 * overrun, (time) => {
      const cycles = (sweepSpeed(rate) * (time - overrun) ** 2) / 2;
      return LEVEL * faded(time, seconds + 2 * overrun, overrun) * sine(cycles + (i === 0 ? 0.25 : 0));
    });
  }

  for (const frame of impulseFrames(rate)) samples[frame] = LEVEL;

  // Each sample is a multiple of 2⁻¹⁵, so that the sum is exact at any depth.
  const random = seededRandom(1);
  const [first, second] = [0, 1].map(() =>
    Float32Array.from({ length: Math.ceil(BURSTS.seconds * rate) }, () => Math.round(8192 * (random() - 0.5)) / 32768),
  );
  for (const [i, burst] of [first, second, first.map((value, n) => value + second[n])].entries())
    samples.set(burst, BURSTS.at[i] * rate);

  for (const [i, at] of OVERS.at.entries()) {
    const level = i === 0 ? 0.99 : 0.99 / OVERS.quieter;
    put(at, OVERS.each, (_, n) => (n % 4 < 2 ? level : -level));
    put(at + OVERS.each, OVERS.each, (_, n) => (((n * SQUARE_HZ) / rate) % 1 < 0.5 ? level : -level));
  }

  for (const { frequencies, middle } of tonesOf(rate)) {
    put(middle - TONES.each / 2, TONES.each, (time) => {
      const sum = frequencies.reduce((total, frequency) => total + sine(frequency * time), 0);
      return (LEVEL * faded(time, TONES.each, TONE_FADE_SECONDS) * sum) / frequencies.length;
    });
  }

  const steps = 2 ** (bits - 1);
  return {
    sampleRate: rate,
    channels: [bits === 32 ? samples : samples.map((value) => Math.round(value * steps) / steps)],
  };
}
