import { settings } from '../settings.ts';
import { element, withMinusSign } from '../ui/dom.ts';
import { peakEnvelope } from '../ui/peak-envelope.ts';
import { linspace, Plot, type Range } from '../ui/plot.ts';
import { Spectrogram } from '../ui/spectrogram.ts';
import type { Graph } from './graph.ts';
import { peakAbove } from './tap.ts';

/** Points in a spectrum's line: one for every four bins of the tap's FFT, both ends included. */
const POINTS = 1025;
/** How much history the spectrogram shows. */
const HISTORY_SECONDS = 8;
/** Under a display's usual 60 frames a second, so that each column normally gets its own spectrum. */
const COLUMNS_PER_SECOND = 40;
/** After a pause or a slow frame, one spectrum fills at most this many of the missed columns. */
const MAX_COLUMNS_PER_UPDATE = 8;

/** The live spectrum and spectrogram. */
export class Display {
  readonly #spectrum = new Plot(element('#spectrum'), 'Frequency, kHz', 'Level, dBFS');
  readonly #history = new Plot(element('#spectrogram'), 'Time, s', 'Frequency, kHz');
  readonly #spectrogram = new Spectrogram(HISTORY_SECONDS * COLUMNS_PER_SECOND);
  #column = 0;

  constructor() {
    // Until there is a context, the axes are those of a 48 kHz one.
    this.#show([0, 24], []);
  }

  /** Call it for every animation frame; it draws only when a column is due. */
  update({ before, after, context }: Graph): void {
    const column = Math.floor(context.currentTime * COLUMNS_PER_SECOND);
    if (column === this.#column) return;
    const [original, heard] = [before.read(), after.read()];
    this.#spectrogram.add(heard.levels, Math.min(MAX_COLUMNS_PER_UPDATE, column - this.#column));
    this.#column = column;
    const peak = peakAbove(heard, settings.outputRate / 2);
    element('#peak').textContent = peak === undefined ? '–' : withMinusSign(`${Math.round(peak)} dBFS`);
    this.#show([0, context.sampleRate / 2000], [original.levels, heard.levels]);
  }

  #show(band: Range, spectra: Float64Array[]): void {
    const lines = spectra.map((levels, i) => ({
      x: linspace(band, POINTS),
      y: peakEnvelope(levels, POINTS),
      colour: i ? '--accent' : '--second',
    }));
    this.#spectrum.show({ x: band, y: [-180, 0], lines, marker: settings.outputRate / 2000 });
    this.#history.show({ x: [-HISTORY_SECONDS, 0], y: band, image: this.#spectrogram.image });
  }
}
