// A waveform on which a region is chosen, by dragging or with two sliders, and which can show a playing position.
import { make } from './dom.ts';
import { svgElement } from './svg.ts';

export interface RegionRules {
  /** What the region is called, such as "Loop". */
  readonly name: string;
  /** Its least and greatest length, and its length at first, in seconds. */
  readonly least: number;
  readonly most?: number;
  readonly initial?: number;
  /** The time that the readout gives for the waveform's start, in seconds. */
  readonly origin?: number;
  readonly onChange?: (from: number, to: number) => void;
}

const COLUMNS = 400;
const STEP_SECONDS = 0.01;

/** The peak of each of a waveform's columns. These can stand for the audio, as one channel at a low rate. */
export function peaksOf(channels: readonly Float32Array[]): Float32Array {
  const peaks = new Float32Array(COLUMNS);
  for (const channel of channels) {
    for (let n = 0; n < channel.length; n++) {
      const column = Math.floor((n * COLUMNS) / channel.length);
      peaks[column] = Math.max(peaks[column], Math.abs(channel[n]));
    }
  }
  return peaks;
}

/** The outline of the peaks, scaled to fill the height. */
function outlineOf(peaks: Float32Array): SVGElement {
  const highest = Math.max(...peaks) || 1;
  const heights = Array.from(peaks, (peak) => Math.max(0.01, peak / highest).toFixed(3));
  const d = heights.map((height, x) => `M${x + 0.5} -${height}V${height}`).join('');
  return svgElement(
    'svg',
    { viewBox: `0 -1.05 ${COLUMNS} 2.1`, preserveAspectRatio: 'none' },
    svgElement('path', { d }),
  );
}

export class Waveform {
  readonly root: HTMLElement;
  /** The region, in seconds. */
  from = 0;
  to = 0;
  readonly #duration: number;
  readonly #shade = make('div', { className: 'region' });
  readonly #cursor = make('div', { className: 'cursor', hidden: true });
  readonly #readout = make('span', { className: 'hint' });
  readonly #sliders: HTMLInputElement[];

  constructor(
    channels: readonly Float32Array[],
    rate: number,
    private readonly rules: RegionRules,
  ) {
    this.#duration = channels[0].length / rate;
    const max = String(Math.ceil(this.#duration / STEP_SECONDS - 1e-6) * STEP_SECONDS);
    this.#sliders = ['start', 'end'].map((end, i) =>
      make('input', {
        type: 'range',
        max,
        step: String(STEP_SECONDS),
        ariaLabel: `${rules.name} ${end}`,
        oninput: () => this.#slide(i),
        onchange: () => rules.onChange?.(this.from, this.to),
      }),
    );
    const picture = make(
      'div',
      { className: 'waveform', ariaHidden: 'true' },
      this.#shade,
      outlineOf(peaksOf(channels)),
      this.#cursor,
    );
    this.#followDrags(picture);
    const labelled = this.#sliders.map((slider, i) => make('label', { className: 'check' }, ['From', 'to'][i], slider));
    this.root = make(
      'div',
      { className: 'picker' },
      picture,
      make('div', { className: 'row' }, ...labelled, this.#readout),
    );
    this.select(0, rules.initial ?? this.#duration);
  }

  /** Chooses the region between two times. `anchor` stays if it can, and `moving` gives way to the rules. */
  select(anchor: number, moving: number): void {
    const { name, least, most = Infinity, origin = 0 } = this.rules;
    const inside = (time: number): number => Math.max(0, Math.min(this.#duration, time));
    const length = inside(Math.max(least, Math.min(most, Math.abs(inside(moving) - inside(anchor)))));
    this.from = Math.max(0, Math.min(this.#duration - length, moving < anchor ? inside(anchor) - length : anchor));
    this.to = this.from + length;
    for (const [i, time] of [this.from, this.to].entries()) this.#sliders[i].valueAsNumber = time;
    this.#shade.style.left = this.#percent(this.from);
    this.#shade.style.width = this.#percent(length);
    this.#readout.textContent = `${name}: ${(origin + this.from).toFixed(2)} to ${(origin + this.to).toFixed(2)} s`;
  }

  showPosition(seconds: number | undefined): void {
    this.#cursor.hidden = seconds === undefined;
    this.#cursor.style.left = this.#percent(seconds ?? 0);
  }

  #percent(seconds: number): string {
    return `${(100 * seconds) / this.#duration}%`;
  }

  /** The end that is moved pushes the other. */
  #slide(end: number): void {
    const time = this.#sliders[end].valueAsNumber;
    if (end === 0) this.select(time, Math.max(time, this.to));
    else this.select(time, Math.min(time - STEP_SECONDS, this.from));
  }

  #followDrags(picture: HTMLElement): void {
    const timeOf = ({ clientX }: PointerEvent): number => {
      const { left, width } = picture.getBoundingClientRect();
      return Math.round((((clientX - left) / width) * this.#duration) / STEP_SECONDS) * STEP_SECONDS;
    };
    picture.onpointerdown = (down): void => {
      picture.setPointerCapture(down.pointerId);
      const before = [this.from, this.to];
      picture.onpointermove = (move): void => {
        if (timeOf(move) !== timeOf(down)) this.select(timeOf(down), timeOf(move));
      };
      picture.onlostpointercapture = (): void => {
        picture.onpointermove = null;
        if (before[0] !== this.from || before[1] !== this.to) this.rules.onChange?.(this.from, this.to);
      };
    };
  }
}
