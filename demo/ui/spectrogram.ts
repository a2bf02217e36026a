import { make } from './dom.ts';
import { peakEnvelope } from './peak-envelope.ts';

/** RGB at even steps from the lowest level to 0 dB. The legend, `.scale` in style.css, repeats them. */
export const SPECTROGRAM_COLOURS = [
  [8, 8, 28],
  [62, 32, 128],
  [178, 48, 110],
  [246, 140, 50],
  [252, 250, 190],
];
/** The image's height: a power of two plus one, like the spectra, so that each row covers equally many bins. */
const ROWS = 257;

/** An image of spectra, which scrolls left as each is added. */
export class Spectrogram {
  readonly image: HTMLCanvasElement;
  readonly #context: CanvasRenderingContext2D;

  /** `lowestLevel` is that of the darkest colour, in dB. */
  constructor(
    columns: number,
    private readonly lowestLevel: number = -160,
  ) {
    this.image = make('canvas', { width: columns, height: ROWS });
    this.#context = this.image.getContext('2d') as CanvasRenderingContext2D;
    this.#context.fillStyle = `rgb(${SPECTROGRAM_COLOURS[0]})`;
    this.#context.fillRect(0, 0, columns, ROWS);
  }

  /** Adds a spectrum at the right, `columns` pixels wide. `levels` are in dB, from 0 Hz up. */
  add(levels: ArrayLike<number>, columns: number = 1): void {
    const column = new ImageData(1, ROWS);
    for (const [row, level] of peakEnvelope(levels, ROWS).entries()) {
      // A fractional index of SPECTROGRAM_COLOURS, kept under the last so that there is always a next colour to blend with.
      const position = Math.min(3.999, Math.max(0, 4 - (4 * level) / this.lowestLevel));
      const [low, high] = SPECTROGRAM_COLOURS.slice(Math.floor(position));
      column.data.set(
        [...low.map((value, c) => value + (position % 1) * (high[c] - value)), 255],
        4 * (ROWS - 1 - row),
      );
    }
    this.#context.drawImage(this.image, -columns, 0);
    for (let i = 1; i <= columns; i++) this.#context.putImageData(column, this.image.width - i, 0);
  }
}
