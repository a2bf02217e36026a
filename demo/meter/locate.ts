// Finds the probe in a file, reads its label, and times its marks. Errors are clauses that follow "Could not measure NAME: ".
import { fftOf, framesOf, meanSquare, partOf, powerOfTwoFrom, type Sound, spectrumOf } from './dsp.ts';
import {
  hann,
  LABEL,
  type Label,
  LEVEL,
  labelFrequency,
  labelOfBits,
  MARKS,
  markAt,
  PROBE_RATES,
  PROBE_VERSION,
} from './probe.ts';

/** A mark is looked for within so many seconds of where it is expected. */
const SEARCH_SECONDS = 0.2;
/** The least correlation of a mark with itself, converted. A hold from 8 kHz leaves 0.97. */
const MIN_MATCH = 0.8;
/** Sound begins where it first passes this share of the file's peak. So many such places are tried for the first mark. */
const ONSET_SHARE = 0.05;
const MAX_ONSETS = 200;

/** The probe, as one file holds it. */
export interface Located extends Sound {
  readonly label: Label;
  /** How late each mark is, in seconds. */
  readonly delays: readonly number[];
  /** Roughly, and negative if the file is inverted. */
  readonly gain: number;
}

interface Mark {
  readonly time: number;
  readonly gain: number;
}

/** The gain at which a mark that starts at `time` best fits the sound. */
function gainAt({ samples, rate }: Sound, time: number): number {
  let [product, energy] = [0, 0];
  for (let n = Math.ceil(time * rate); n < (time + MARKS.seconds) * rate; n++) {
    const value = markAt(n / rate - time);
    product += value * (samples[n] ?? 0);
    energy += value * value;
  }
  return product / energy;
}

function findMark(sound: Sound, near: number): Mark | undefined {
  const { rate } = sound;
  const mark = new Float64Array(Math.round(MARKS.seconds * rate)).map((_, n) => markAt(n / rate));
  const [first, places] = [Math.round((near - SEARCH_SECONDS) * rate), Math.round(2 * SEARCH_SECONDS * rate)];
  const part = framesOf(sound, first, places + mark.length);
  const size = powerOfTwoFrom(part.length);
  const [x, y] = [spectrumOf(mark, size), spectrumOf(part, size)];
  for (let k = 0; k < y.length; k += 2)
    [y[k], y[k + 1]] = [y[k] * x[k] + y[k + 1] * x[k + 1], y[k + 1] * x[k] - y[k] * x[k + 1]];
  fftOf(size).inverseTransform(x, y);
  let best = 0;
  for (let at = 0; at < places; at++) if (Math.abs(x[2 * at]) > Math.abs(x[2 * best])) best = at;
  // Newton's method finds the peak between frames.
  const step = 0.01 / MARKS.to;
  let time = (first + best) / rate;
  for (let round = 0; round < 3; round++) {
    const [before, here, after] = [-step, 0, step].map((shift) => gainAt(sound, time + shift));
    time += Math.max(-1 / rate, Math.min(1 / rate, (step * (before - after)) / (2 * (before - 2 * here + after)) || 0));
  }
  const gain = gainAt(sound, time);
  const match = Math.abs(gain) * Math.sqrt(meanSquare(mark) / meanSquare(part.subarray(best, best + mark.length)));
  return match >= MIN_MATCH ? { time, gain } : undefined;
}

function readLabel(sound: Sound, delay: number): Label | undefined {
  const part = partOf(sound, LABEL.at + delay, LABEL.seconds).map((value, n, all) => value * hann(n / all.length));
  const size = powerOfTwoFrom(2 * part.length);
  const spectrum = spectrumOf(part, size);
  const levelOf = (bit: number, isSet: boolean): number => {
    const bin = Math.round((labelFrequency(bit, isSet) * size) / sound.rate);
    return Math.hypot(spectrum[2 * bin], spectrum[2 * bin + 1]);
  };
  const pairs = Array.from({ length: LABEL.bits }, (_, bit) => [levelOf(bit, false), levelOf(bit, true)]);
  // In other sound, the two of some pair would be about as loud.
  const isClear = pairs.every((pair) => Math.max(...pair) > 2 * Math.min(...pair));
  return isClear ? labelOfBits(pairs.map(([clear, set]) => set > clear)) : undefined;
}

function findStart(sound: Sound): { mark: Mark; label: Label } {
  const { samples, rate } = sound;
  const peak = samples.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (peak === 0) throw new Error('it is silent');
  let hasMark = false;
  for (let n = 0, tries = 0; n < samples.length && tries < MAX_ONSETS; n++) {
    if (Math.abs(samples[n]) < ONSET_SHARE * peak) continue;
    const mark = findMark(sound, n / rate + SEARCH_SECONDS - MARKS.seconds);
    const label = mark && readLabel(sound, mark.time - MARKS.at[0]);
    if (label && mark.time >= -1 / rate) return { mark, label };
    hasMark ||= mark !== undefined;
    n += Math.round(SEARCH_SECONDS * rate);
    tries++;
  }
  throw new Error(
    hasMark
      ? 'it is cut short: the start of the probe is missing'
      : 'it is not a converted probe, or its speed or pitch has been changed',
  );
}

export function locate(sound: Sound): Located {
  const { mark, label } = findStart(sound);
  if (label.version > PROBE_VERSION) throw new Error('its probe is from a newer release of this meter');
  if (label.version < 1 || !label.bits || label.rate < PROBE_RATES.min || label.rate > PROBE_RATES.max)
    throw new Error('the label of its probe is damaged');
  const duration = sound.samples.length / sound.rate;
  const delays = [mark.time - MARKS.at[0]];
  for (const at of MARKS.at.slice(1)) {
    const expected = at + delays[delays.length - 1];
    const found = findMark(sound, expected);
    if (expected + MARKS.seconds > duration + 0.005) {
      const lacks = MARKS.at[MARKS.at.length - 1] + MARKS.seconds + delays[0] - duration;
      throw new Error(
        `it is cut short: the last ${Math.max(0.01, lacks).toFixed(2)} s of the probe's sound are missing`,
      );
    }
    if (!found) throw new Error(`a part of the probe is missing, damaged or out of place, before ${at} s`);
    delays.push(found.time - at);
  }
  return { ...sound, label, delays, gain: mark.gain };
}

/** How late the probe is at one of its times, taking any change between two marks as gradual. */
export function delayAt({ delays }: Located, time: number): number {
  const next = Math.max(
    1,
    MARKS.at.findIndex((at) => at > time),
  );
  const share = (time - MARKS.at[next - 1]) / (MARKS.at[next] - MARKS.at[next - 1]);
  return delays[next - 1] + share * (delays[next] - delays[next - 1]);
}

/** The frames gained from one mark to another. */
export const slipOf = ({ delays, rate }: Located, from: number, to: number): number =>
  (delays[to] - delays[from]) * rate;

/** A slip of fewer frames than this is the meter's own error. */
export const LEAST_SLIP = 0.02;

/** Whether frames are gained or lost all along, as when the ratio is a little off, and not at one place. */
export function isDrifting(probe: Located): boolean {
  const last = MARKS.at.length - 1;
  const total = slipOf(probe, 0, last);
  const isOnLine = (at: number, i: number): boolean =>
    Math.abs(slipOf(probe, 0, i) / total - (at - MARKS.at[0]) / (MARKS.at[last] - MARKS.at[0])) < 0.05;
  return Math.abs(total) >= LEAST_SLIP && MARKS.at.every(isOnLine);
}

export const lowerNyquistOf = ({ rate, label }: Located): number => Math.min(rate, label.rate) / 2;

/** The power that `Analyser` finds for one of the probe's tones, in the passband. */
export const tonePowerOf = ({ gain }: Located): number => (gain * LEVEL) ** 2;
