// One chart on the page: all converters in one panel, or a panel for each.
import { saveFile } from '../files/save.ts';
import { attempt, make, signed } from '../ui/dom.ts';
import { type Picture, Plot } from '../ui/plot.ts';
import { Spectrogram } from '../ui/spectrogram.ts';
import { chartImage } from './chart-image.ts';
import { type Chart, inputBand, LOWEST_LEVEL, outputBand } from './charts.ts';
import { type Converter, keyOf } from './converter.ts';

const spectrograms = new WeakMap<Converter, HTMLCanvasElement>();

function spectrogramOf(converter: Converter): HTMLCanvasElement {
  let image = spectrograms.get(converter);
  if (!image) {
    const spectrogram = new Spectrogram(converter.plots.sweep.length, LOWEST_LEVEL);
    for (const levels of converter.plots.sweep) spectrogram.add(levels);
    image = spectrogram.image;
    spectrograms.set(converter, image);
  }
  return image;
}

function contentOf({ shows }: Chart, converters: readonly Converter[]): Partial<Picture> {
  const [first] = converters;
  if (shows === 'sweep') return { image: spectrogramOf(first), imageEnd: [inputBand(first), outputBand(first)] };
  // The cleanest goes in front, as a noisier one's spectrum would hide it.
  const backToFront = converters.toSorted((a, b) => a.figures.rejection - b.figures.rejection);
  return { lines: backToFront.map(({ plots, colour }) => ({ ...plots[shows], colour })) };
}

interface Panel {
  readonly root: HTMLElement;
  readonly heading: HTMLElement;
  readonly area: HTMLElement;
  readonly plot: Plot;
}

export class ChartFigure {
  readonly root: HTMLElement;
  readonly #grid = make('div', { className: 'panels' });
  readonly #caption = make('figcaption');
  /** They are made as they are needed, and then kept. */
  readonly #panels: Panel[] = [];
  /** The converters of each panel that is shown. */
  #groups: (readonly Converter[])[] = [];
  #hasMarker = false;

  constructor(private readonly chart: Chart) {
    const { title } = chart;
    const onclick = (): void => attempt(() => this.#save());
    const save = make('button', { type: 'button', ariaLabel: `Save PNG of ${title}`, onclick }, 'Save PNG');
    const heading = make('div', { className: 'row apart' }, make('h3', {}, title), save);
    this.root = make('figure', { className: 'chart', ariaLabel: title }, heading, this.#grid, this.#caption);
  }

  /** For one converter or more. Spectrograms cannot be overlaid. */
  show(converters: readonly Converter[], isOverlaid: boolean): void {
    const { chart } = this;
    const isSweep = chart.shows === 'sweep';
    const isSplit = isSweep || !isOverlaid;
    const axes = chart.axes(converters);
    this.#groups = isSplit ? converters.map((converter) => [converter]) : [converters];
    this.#hasMarker = axes.marker !== undefined;
    this.root.classList.toggle('split', isSplit && converters.length > 1);
    this.#grid.style.setProperty('--across', String(this.#across));
    while (this.#panels.length < this.#groups.length) this.#addPanel();
    for (const [i, { root, heading, area, plot }] of this.#panels.entries()) {
      const group = this.#groups.at(i);
      root.hidden = !group;
      if (!group) continue;
      heading.replaceChildren(...(isSplit ? [keyOf(group[0], 'brief')] : []));
      area.ariaLabel = `${chart.title} of ${group.map(({ name }) => name).join(', ')}`;
      plot.show({ ...axes, ...contentOf(chart, group) });
    }
    this.#caption.replaceChildren(
      ...(isSplit ? [] : converters.map((converter) => keyOf(converter, 'brief'))),
      ...(this.#hasMarker ? [make('span', { className: 'key dashed' }, 'Half the lower rate')] : []),
      ...(isSweep ? [make('span', {}, `${signed(LOWEST_LEVEL, 0)} `, make('i', { className: 'scale' }), ' 0 dB')] : []),
      make('p', {}, chart.caption),
    );
  }

  /** Panels to a row, where there is room: up to three, but four go two by two. */
  get #across(): number {
    return this.#groups.length === 4 ? 2 : Math.min(3, this.#groups.length);
  }

  #addPanel(): void {
    const heading = make('div');
    const area = make('div', { className: 'plot', role: 'img' });
    const root = make('div', {}, heading, area);
    this.#grid.append(root);
    this.#panels.push({ root, heading, area, plot: new Plot(area, ...this.chart.labels) });
  }

  async #save(): Promise<void> {
    const { title, shows } = this.chart;
    const image = await chartImage({
      title,
      panels: this.#groups.map((converters, i) => ({ converters, canvas: this.#panels[i].plot.canvas })),
      across: this.#across,
      hasMarker: this.#hasMarker,
      hasScale: shows === 'sweep',
      style: getComputedStyle(this.root),
    });
    saveFile(image, `${title.toLowerCase().replaceAll(' ', '-')}.png`);
  }
}
