import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';

export type Range = [min: number, max: number];

export interface Line {
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
  /** The name of a CSS variable. */
  readonly colour: string;
}

export interface Picture {
  readonly x: Range;
  readonly y: Range;
  readonly lines?: readonly Line[];
  /** Drawn from the plot's lower left corner to `imageEnd`, or else over all of it. */
  readonly image?: HTMLCanvasElement;
  readonly imageEnd?: readonly [x: number, y: number];
  /** Where on the x axis to draw a dashed line. */
  readonly marker?: number;
}

/** In CSS pixels. A hidden container measures 0, which would leave no room for the axes. */
const MIN_SIZE = 120;

/** Lines or an image on labelled axes. It follows its container's size and the page's colours. */
export class Plot {
  readonly #plot: uPlot;
  readonly #style: CSSStyleDeclaration;
  #picture: Picture = { x: [0, 1], y: [0, 1] };

  constructor(container: HTMLElement, xLabel: string, yLabel: string) {
    this.#style = getComputedStyle(container);
    const size = (): { width: number; height: number } => ({
      width: Math.max(MIN_SIZE, container.clientWidth),
      height: Math.max(MIN_SIZE, container.clientHeight),
    });
    const axis: uPlot.Axis = {
      stroke: () => this.#style.getPropertyValue('--muted'),
      grid: { stroke: () => this.#style.getPropertyValue('--grid'), width: 1 },
      ticks: { show: false },
      font: '12px system-ui, sans-serif',
      labelFont: '12px system-ui, sans-serif',
      labelSize: 20,
    };
    const options: uPlot.Options = {
      ...size(),
      padding: [8, 12, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: { x: { time: false, range: () => this.#picture.x }, y: { range: () => this.#picture.y } },
      axes: [
        { ...axis, label: xLabel, size: 26 },
        { ...axis, label: yLabel, size: 48, space: 22 },
      ],
      // uPlot wants a fixed set of series that share their x values. Ours do not, so uPlot draws only the axes, around
      // one invisible series, and `#draw` adds the lines.
      series: [{}, { paths: () => null, points: { show: false } }],
      hooks: { draw: [(plot) => this.#draw(plot)] },
    };
    this.#plot = new uPlot(options, [this.#picture.x, this.#picture.y], container);
    new ResizeObserver(() => this.#plot.setSize(size())).observe(container);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.#plot.redraw());
  }

  /** It has the axes too, on a clear background. */
  get canvas(): HTMLCanvasElement {
    return this.#plot.ctx.canvas;
  }

  show(picture: Picture): void {
    this.#picture = picture;
    this.#plot.setData([picture.x, picture.y]);
  }

  #draw(plot: uPlot): void {
    const { ctx, bbox } = plot;
    const { lines = [], image, imageEnd, marker, y: range } = this.#picture;
    const trace = ({ x, y, colour }: Line): void => {
      ctx.strokeStyle = this.#style.getPropertyValue(colour);
      ctx.beginPath();
      for (let i = 0; i < x.length; i++) {
        // Clamped to one plot height below the axis, because a gain of 0 is −∞ dB, which a canvas would skip.
        ctx.lineTo(plot.valToPos(x[i], 'x', true), plot.valToPos(Math.max(2 * range[0] - range[1], y[i]), 'y', true));
      }
      ctx.stroke();
    };
    ctx.save();
    ctx.beginPath();
    ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    ctx.clip();
    const right = imageEnd ? plot.valToPos(imageEnd[0], 'x', true) : bbox.left + bbox.width;
    const top = imageEnd ? plot.valToPos(imageEnd[1], 'y', true) : bbox.top;
    if (image) ctx.drawImage(image, bbox.left, top, right - bbox.left, bbox.top + bbox.height - top);
    ctx.lineWidth = 1.4 * devicePixelRatio;
    ctx.lineJoin = 'round';
    lines.forEach(trace);
    ctx.lineWidth = devicePixelRatio;
    ctx.setLineDash([5 * devicePixelRatio, 4 * devicePixelRatio]);
    if (marker) trace({ x: [marker, marker], y: range, colour: '--muted' });
    ctx.restore();
  }
}

/** `count` evenly spaced values, both ends included. */
export function linspace([from, to]: Range, count: number): Float64Array {
  return new Float64Array(count).map((_, i) => from + ((to - from) * i) / (count - 1));
}
