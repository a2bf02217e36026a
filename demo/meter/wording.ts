// The figures in words, and as they are saved, for the view and the command alike.
import type { CsvRow } from '../files/csv.ts';
import { kilohertz, signed } from '../ui/dom.ts';
import { type Figures, type Measurement, NEAR_FLOOR } from './measurement.ts';

export interface FigureRow {
  readonly label: string;
  readonly meaning: string;
  value(figures: Figures): string;
  /** Whether this value could be heard. These are rules of thumb: only a listening test can tell. */
  heard(figures: Figures): string;
}

const nyquistOf = ({ inputRate, outputRate }: Figures): number => Math.min(inputRate, outputRate) / 2;
const edgeOf = (figures: Figures): number => figures.passband * nyquistOf(figures);

/** The first sentence whose condition holds. */
const firstOf = (...cases: [boolean, string][]): string => (cases.find(([holds]) => holds) ?? [true, ''])[1];

const heardAt = (rejection: number, { floor }: Figures): string =>
  firstOf(
    [rejection >= 90, 'Too low to hear.'],
    [rejection > floor - NEAR_FLOOR, 'It is lost in the file’s own noise.'],
    [rejection >= 60, 'Hard to hear, except on loud, pure tones.'],
    [true, 'It could be heard. The sweep shows on which tones.'],
  );

export const FIGURE_ROWS: readonly FigureRow[] = [
  {
    label: 'Rates',
    meaning: 'From the probe’s rate to the file’s. Nothing above half of the lower one can be kept.',
    value: ({ inputRate, outputRate }) => `${inputRate / 1000} to ${kilohertz(outputRate)}`,
    heard: ({ inputRate, outputRate }) =>
      outputRate < Math.min(inputRate, 40_000)
        ? 'The lost treble can be heard, whatever the converter.'
        : 'No audible band is lost.',
  },
  {
    label: 'Rejection',
    meaning: 'How far aliases, images and noise are below a tone, at worst. More is better.',
    value: ({ rejection, limited }) => `${limited.includes('rejection') ? 'at least ' : ''}${signed(rejection, 1)} dB`,
    heard: (figures) =>
      firstOf(
        [
          figures.rejection >= 90 || figures.rejectionInBand < figures.rejection + 10,
          heardAt(figures.rejection, figures),
        ],
        [nyquistOf(figures) >= 20_000, 'The worst of it lies at the limit of hearing, or above. See the next row.'],
        [true, 'The worst of it lies at the very top of the band. See the next row.'],
      ),
  },
  {
    label: 'Rejection in band',
    meaning: 'The same, counting only what lands under 20 kHz and under 0.9 of the lower Nyquist frequency.',
    value: ({ rejectionInBand, floor }) =>
      `${rejectionInBand > floor - NEAR_FLOOR ? 'at least ' : ''}${signed(rejectionInBand, 1)} dB`,
    heard: (figures) => heardAt(figures.rejectionInBand, figures),
  },
  {
    label: 'Passband',
    meaning: 'How high it keeps the level, to 0.1 dB, as a share of the lower Nyquist frequency.',
    value: (figures) => `${figures.passband.toFixed(3)} (${(edgeOf(figures) / 1000).toFixed(2)} kHz)`,
    heard: (figures) =>
      firstOf(
        [edgeOf(figures) >= 19_000, 'What it loses is above nearly anyone’s hearing.'],
        [edgeOf(figures) >= 16_000, 'What it loses is above most adults’ hearing.'],
        [figures.passband >= 0.9, 'It loses little that these rates could keep.'],
        [true, 'It could sound duller than it has to.'],
      ),
  },
  {
    label: 'Ripple',
    meaning: 'How uneven the level is, over the lower nine tenths of the passband.',
    value: ({ ripple }) => `±${ripple.toFixed(4)} dB`,
    heard: ({ ripple }) => (ripple < 0.1 ? 'Too small to hear as colour.' : 'It could colour the sound.'),
  },
  {
    label: 'Echo',
    meaning: 'The loudest copy of a pulse, up to 0.1 s before or after it.',
    value: ({ echo, limited }) => `${limited.includes('echo') ? 'under ' : ''}${signed(Math.max(echo, -200), 1)} dB`,
    heard: ({ echo, limited }) =>
      firstOf(
        [echo < -80, 'Too faint to hear.'],
        [limited.includes('echo'), 'The file has too few bits to say.'],
        [echo < -50, 'Hard to hear, except before a sharp click.'],
        [true, 'Could be heard on sharp sounds.'],
      ),
  },
  {
    label: 'Phase',
    meaning:
      'Linear delays all frequencies alike, and rings before a click as well as after. Minimum rings only after.',
    value: ({ phase }) => phase,
    heard: (figures) =>
      nyquistOf(figures) >= 20_000
        ? 'Any ringing is above hearing.'
        : 'A steep filter’s ringing could be heard on clicks, at this low a rate.',
  },
  {
    label: 'Gain',
    meaning: 'The change of level at low frequencies.',
    value: ({ gain, inverted }) => `${signed(gain, 2)} dB${inverted ? ', inverted' : ''}`,
    heard: ({ gain }) =>
      Math.abs(gain) < 0.1 ? 'Too small to hear.' : 'It could be heard side by side, and sway a comparison.',
  },
  {
    label: 'Delay',
    meaning: 'How late the sound is in the file, with any added silence. It is not the latency of a live stream.',
    value: ({ delay }) => `${signed(1000 * delay, 3)} ms`,
    heard: ({ delay, outputRate }) =>
      Math.abs(delay * outputRate) < 0.1
        ? 'It lines up with the original.'
        : 'Heard only if it is mixed with the original, or set to a picture.',
  },
  {
    label: 'Length error',
    meaning: 'Frames gained or lost over the 37 s between the probe’s marks.',
    value: ({ lengthError }) => `${signed(lengthError, 1)} frames`,
    heard: ({ lengthError }) =>
      Math.abs(lengthError) < 0.5
        ? 'It keeps time.'
        : 'A lost or added frame can click, and a drift loses sync in time.',
  },
  {
    label: 'Clipped',
    meaning:
      'Whether it cut a peak that lay between samples, above full scale. An integer file must unless it is turned down, and so must a program that works in integers, as SoX does.',
    value: ({ clipped }) => (clipped ? 'yes' : 'no'),
    heard: ({ clipped }) => (clipped ? 'It could distort loud recordings.' : 'Nothing to hear.'),
  },
  {
    label: 'Floor',
    meaning: 'The most rejection that the bits of this file and its probe can show.',
    value: ({ floor, bits }) => `${floor.toFixed(1)} dB (${bits === 32 ? 'float' : `${bits} bits`})`,
    heard: ({ floor }) =>
      floor >= 80 ? 'It limits the meter, not what is heard.' : 'The file’s own noise could be heard.',
  },
];

/** Digits beyond these are the meter's noise. */
const DECIMALS = {
  gain: 4,
  delay: 9,
  passband: 4,
  ripple: 6,
  rejection: 2,
  rejectionInBand: 2,
  echo: 2,
  lengthError: 2,
  floor: 2,
};

/** One converter's part of the saved JSON. */
export function recordOf(
  name: string,
  { figures, notes }: Measurement,
): Figures & { name: string; notes: readonly string[] } {
  const rounded = Object.entries(DECIMALS).map(([key, decimals]) => [
    key,
    Number(figures[key as keyof typeof DECIMALS].toFixed(decimals)) + 0,
  ]);
  return { name, ...figures, ...Object.fromEntries(rounded), notes };
}

export function csvRowOf(name: string, measurement: Measurement): CsvRow {
  const record = recordOf(name, measurement);
  return { ...record, limited: record.limited.join(' '), notes: record.notes.join(' ') };
}
