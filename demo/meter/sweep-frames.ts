// Follows the sweeps with short spectra, and at each moment adds up all that is not the tone.
import { peakEnvelope } from '../ui/peak-envelope.ts';
import { Analyser, decibels, maxOf } from './dsp.ts';
import { delayAt, type Located, lowerNyquistOf, tonePowerOf } from './locate.ts';
import { SWEEPS, sweepSpeed } from './probe.ts';

/** An echo up to so many seconds from the tone is not taken for an alias. */
export const ECHO_SECONDS = 0.1;
/** One sweep has a click where it has so many times the most that the other has within so many seconds, and over −90 dB. */
const CLICK = { times: 30, seconds: 0.06, least: 1e-9 };
/** What lands under this share of the lower Nyquist frequency, and under so many Hz, is in the band that is heard. */
const HEARD = { share: 0.9, limit: 20_000 };
const PICTURE = { columns: 480, rows: 257 };

export interface SweepFrames {
  /** For each moment, the tone's frequency, and the power of all else with the tone's as 1. */
  readonly frequencies: Float64Array;
  readonly unwanted: Float64Array;
  /** The part of that which lands in the band that is heard. */
  readonly unwantedInBand: Float64Array;
  /** Seconds from one moment to the next. */
  readonly hop: number;
  /** For each sweep, the tone's frequency where it has a click that the other has not. */
  readonly clicks: readonly (number | undefined)[];
  readonly picture: Float32Array[];
}

/** The top of the band that is heard, in Hz. */
export const heardLimitOf = (probe: Located): number => Math.min(HEARD.limit, HEARD.share * lowerNyquistOf(probe));

export function followSweeps(probe: Located, onProgress: (done: number) => void): SweepFrames {
  const speed = sweepSpeed(probe.label.rate);
  // A quarter of the longest window in which the sweep is as good as steady, so as to tell a filter's narrowest lobes apart.
  const deviation = 0.125 / Math.sqrt(speed);
  const analyser = new Analyser(probe, deviation);
  const width = 1.05 * analyser.spread + ECHO_SECONDS * speed;
  const count = Math.ceil(SWEEPS.seconds / (1.5 * deviation));
  const hop = SWEEPS.seconds / count;
  const frequencies = new Float64Array(count).map((_, i) => speed * hop * (i + 0.5));
  const [nyquist, tone] = [lowerNyquistOf(probe), tonePowerOf(probe)];
  const columns: Float64Array[] = [];
  const heardBins = Math.floor(heardLimitOf(probe) / analyser.step);
  const inBand = SWEEPS.at.map(() => new Float64Array(count));

  const each = SWEEPS.at.map((at, sweep) =>
    frequencies.map((frequency, i) => {
      if (i % 256 === 0) onProgress((sweep + i / count) / 2);
      const time = at + frequency / speed;
      const powers = analyser.powersAt(time + delayAt(probe, time));
      if (sweep === 0) {
        const column = Math.floor((i * PICTURE.columns) / count);
        const peaks = peakEnvelope(powers, PICTURE.rows);
        columns[column] = columns[column]?.map((most, row) => Math.max(most, peaks[row])) ?? peaks;
      }
      // Above the output's Nyquist frequency, nothing is wanted.
      const unwantedOf = (part: Float64Array): number =>
        analyser.powerApartFrom(part, frequency, frequency < nyquist ? width : -1) / tone;
      inBand[sweep][i] = unwantedOf(powers.subarray(0, heardBins));
      return unwantedOf(powers);
    }),
  );

  // Near 0 Hz and the Nyquist frequency, either sweep's power beats, and the mean of the two does not.
  const [unwanted, unwantedInBand] = [each, inBand].map(([a, b]) => a.map((power, i) => (power + b[i]) / 2));
  const near = Math.ceil(CLICK.seconds / hop);
  const clicks = each.map((own, sweep) => {
    const other = each[1 - sweep];
    const isClick = (i: number): boolean =>
      own[i] > CLICK.least && own[i] > CLICK.times * maxOf(other.subarray(Math.max(0, i - near), i + near));
    const found = [...own.keys()].filter(isClick);
    // With its skirts, which are too low to be known by themselves.
    for (const i of found) {
      const from = Math.max(0, i - 4);
      unwanted.set(other.subarray(from, i + 5), from);
      unwantedInBand.set(inBand[1 - sweep].subarray(from, i + 5), from);
    }
    return found.length > 0 ? frequencies[found.reduce((a, b) => (own[b] > own[a] ? b : a))] : undefined;
  });
  const picture = columns.map((column) =>
    Float32Array.from(column, (power) => decibels(power / analyser.peakShare / tone)),
  );
  return { frequencies, unwanted, unwantedInBand, hop, clicks, picture };
}
