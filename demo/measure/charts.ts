// What each plot shows, and on what axes. Every converter is drawn on the same ones, overlaid or not.
import type { Plots } from '../meter/measurement.ts';
import type { Picture, Range } from '../ui/plot.ts';
import type { Converter } from './converter.ts';

/** The lowest level that is shown, in dB. */
export const LOWEST_LEVEL = -180;

export interface Chart {
  readonly title: string;
  readonly caption: string;
  readonly labels: readonly [x: string, y: string];
  readonly shows: keyof Plots;
  /** For one converter or more. */
  axes(all: readonly Converter[]): Pick<Picture, 'x' | 'y' | 'marker'>;
}

/** Noise does not peak so many dB above its median. */
const ABOVE_NOISE = 12;
const FREQUENCY = 'Frequency, kHz';
const LEVELS: Range = [LOWEST_LEVEL, 10];

/** A converter's Nyquist frequencies, in kHz. */
export const inputBand = ({ figures }: Converter): number => figures.inputRate / 2000;
export const outputBand = ({ figures }: Converter): number => figures.outputRate / 2000;
const lowerBand = (converter: Converter): number => Math.min(inputBand(converter), outputBand(converter));

const most = (all: readonly Converter[], of: (converter: Converter) => number): number => Math.max(...all.map(of));
const least = (all: readonly Converter[], of: (converter: Converter) => number): number => Math.min(...all.map(of));

/** The range of the values, widened to hold `atLeast`, and then by a twentieth on each side. */
function rangeOf(lists: readonly Float32Array[], atLeast: Range): Range {
  let [low, high] = atLeast;
  for (const list of lists)
    for (const value of list.filter(Number.isFinite)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return [low - (high - low) / 20, high + (high - low) / 20];
}

/** How far from the pulse its response is still on the plot and above the file's noise, in ms. */
function reachOf({ plots: { impulseDecibels: trace } }: Converter): number {
  const median = trace.y.toSorted()[trace.y.length >> 1];
  const lowest = Math.max(LOWEST_LEVEL, median + ABOVE_NOISE);
  return trace.x.reduce((reach, time, i) => (trace.y[i] > lowest ? Math.max(reach, Math.abs(time)) : reach), 0);
}

const spectrumAxes: Chart['axes'] = (all) => ({ x: [0, most(all, outputBand)], y: LEVELS });

export const CHARTS: readonly Chart[] = [
  {
    title: 'Sweep',
    caption:
      'A tone rises through the input’s whole band. Any other line is an alias, an image or distortion, and its colour is its level. An even wash is noise, as of a 16-bit file.',
    labels: ['Input tone, kHz', 'Output, kHz'],
    shows: 'sweep',
    axes: (all) => ({ x: [0, most(all, inputBand)], y: [0, most(all, outputBand)] }),
  },
  {
    title: 'Passband',
    caption: 'The level of what is kept, close up. Flat is best.',
    labels: [FREQUENCY, 'Gain, dB'],
    shows: 'response',
    axes(all) {
      const above = Math.max(0.01, 2 * most(all, ({ figures }) => figures.ripple));
      return { x: [0, most(all, lowerBand)], y: [-2 * above, above] };
    },
  },
  {
    title: 'Transition band',
    caption: 'What passes above half the lower rate comes out as an alias or an image.',
    labels: [FREQUENCY, 'Gain, dB'],
    shows: 'response',
    axes(all) {
      const [low, high] = [least(all, lowerBand), most(all, lowerBand)];
      const known = most(all, ({ plots }) => plots.response.x.at(-1) ?? 0);
      return { x: [0.75 * low, Math.max(high, known)], y: LEVELS, marker: low === high ? low : undefined };
    },
  },
  {
    title: 'Impulse',
    caption: 'What becomes of one click. A steeper filter rings for longer.',
    labels: ['Time, ms', 'Response, peak at 1'],
    shows: 'impulse',
    axes(all) {
      // 24 samples of the lowest rate.
      const reach = 12 / least(all, lowerBand);
      const values = all.map(({ plots }) => plots.impulse.y);
      return { x: [-reach, reach], y: rangeOf(values, [0, 1]) };
    },
  },
  {
    title: 'Impulse in decibels',
    caption: 'The slopes are ringing, and a peak that stands apart is an echo.',
    labels: ['Time, ms', 'Level, dB'],
    shows: 'impulseDecibels',
    axes(all) {
      const reach = Math.max(1.3 * most(all, reachOf), 12 / least(all, lowerBand));
      return { x: [-reach, reach], y: LEVELS };
    },
  },
  {
    title: 'Group delay',
    caption: 'How much later each frequency comes than the lowest. Linear phase is flat.',
    labels: [FREQUENCY, 'Delay, ms'],
    shows: 'groupDelay',
    axes(all) {
      const delays = all.map(({ plots }) => plots.groupDelay.y);
      return { x: [0, most(all, lowerBand)], y: rangeOf(delays, [-0.05, 0.05]) };
    },
  },
  {
    title: 'One tone',
    caption: 'All but the one peak is distortion or noise.',
    labels: [FREQUENCY, 'Level, dB'],
    shows: 'tone',
    axes: spectrumAxes,
  },
  {
    title: 'Two tones',
    caption: 'Peaks that one tone alone would not give are intermodulation.',
    labels: [FREQUENCY, 'Level, dB'],
    shows: 'twoTones',
    axes: spectrumAxes,
  },
];
