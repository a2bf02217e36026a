// Draws estimates, their intervals and box plots as SVG, one to a row. Colours are attributes that suit paper, so a saved
// file needs nothing else. In the page, trial.css overrides them by class.
import { withMinusSign } from '../../ui/dom.ts';
import { svgElement } from '../../ui/svg.ts';
import type { Box, Interval } from './statistics.ts';

export interface ChartRow {
  readonly name: string;
  readonly value: number;
  readonly interval?: Interval;
  readonly box?: Box;
}

export interface Chart {
  readonly axis: string;
  /** Evenly spaced, from one end of the axis to the other. */
  readonly ticks: readonly number[];
  /** Where to draw a dashed line. */
  readonly marker?: number;
  readonly rows: readonly ChartRow[];
  readonly caption: string;
}

const COLOURS = { ink: '#1b2226', grid: '#d9dcda', box: '#0b7a75', mean: '#b8611a' };
const FAMILY = 'Helvetica, Arial, sans-serif';
/** In pixels: the font's size, and a line of text. */
const [FONT, LINE] = [12, 15];
/** A saved chart may be opened where the font is a little wider. */
const SLACK = 1.05;
const MARGIN = 12;

type Colour = keyof typeof COLOURS;

const rounded = (length: number): number => Number(length.toFixed(1));

function stroke(path: (string | number)[], colour: Colour, more: Record<string, string | number> = {}): SVGElement {
  const d = path.map((part) => (typeof part === 'number' ? rounded(part) : part)).join(' ');
  return svgElement('path', { d, class: colour, fill: 'none', stroke: COLOURS[colour], ...more });
}

function dot(x: number, y: number, radius: number, colour: Colour): SVGElement {
  return stroke(
    ['M', x - radius, y, 'a', radius, radius, '0 1 0', 2 * radius, '0 a', radius, radius, '0 1 0', -2 * radius, '0 Z'],
    colour,
  );
}

function text(x: number, y: number, lines: readonly string[], anchor: string): SVGElement[] {
  return lines.map((line, i) =>
    svgElement('text', { x: rounded(x), y: rounded(y + LINE * i), fill: COLOURS.ink, 'text-anchor': anchor }, line),
  );
}

const ruler = document.createElement('canvas').getContext('2d') as CanvasRenderingContext2D;
ruler.font = `${FONT}px ${FAMILY}`;
const widthOf = (words: string): number => SLACK * ruler.measureText(words).width;

/** Breaks text into lines that fit a width: between words, unless a word is too long. */
function wrap(words: string, width: number): string[] {
  const pieces = words.split(/(?= )/).flatMap((word) => (widthOf(word) > width ? [...word] : word));
  const lines = [''];
  for (const piece of pieces) {
    if (lines.at(-1) && widthOf(lines.at(-1) + piece) > width) lines.push(piece.trimStart());
    else lines[lines.length - 1] += piece;
  }
  return lines;
}

function drawBox(
  { median, quartiles, whiskers, outliers }: Box,
  across: (value: number) => number,
  y: number,
): SVGElement[] {
  const [[left, right], [low, high]] = [quartiles.map(across), whiskers.map(across)];
  return [
    stroke(['M', low, y - 4, 'v 8 m 0 -4 H', left, 'M', high, y - 4, 'v 8 m 0 -4 H', right], 'box'),
    stroke(['M', left, y - 7, 'H', right, 'v 14 H', left, 'Z'], 'box', {
      class: 'box filled',
      fill: COLOURS.box,
      'fill-opacity': 0.15,
    }),
    stroke(['M', across(median), y - 7, 'v 14'], 'box', { 'stroke-width': 2.5 }),
    ...[...new Set(outliers)].map((value) => dot(across(value), y, 2, 'box')),
  ];
}

/** An interval that runs past an end of the axis has no cap there. */
function drawEstimate(
  { value, interval }: ChartRow,
  across: (value: number) => number,
  y: number,
  [min, max]: Interval,
): SVGElement[] {
  const point = dot(across(value), y, 3.5, 'mean');
  point.setAttribute('fill', COLOURS.mean);
  point.classList.add('filled');
  if (!interval) return [point];
  const caps = interval.filter((end) => end >= min && end <= max).flatMap((end) => ['M', across(end), y - 4, 'v 8']);
  return [
    stroke(['M', across(interval[0]), y, 'H', across(interval[1]), ...caps], 'mean', { 'stroke-width': 1.5 }),
    point,
  ];
}

export function drawChart({ axis, ticks, marker, rows, caption }: Chart, width: number): SVGElement {
  const range: Interval = [ticks[0], ticks[ticks.length - 1]];
  const nameWidth = Math.min(0.36 * width, Math.max(...rows.map(({ name }) => widthOf(name))));
  const [left, right] = [nameWidth + 2 * MARGIN, width - 1.5 * MARGIN];
  const across = (value: number): number =>
    left + (right - left) * Math.max(0, Math.min(1, (value - range[0]) / (range[1] - range[0])));
  const marks: SVGElement[] = [];
  let bottom = MARGIN;
  for (const row of rows) {
    const lines = wrap(row.name, nameWidth);
    const height = Math.max(row.box ? 42 : 24, LINE * lines.length + 8);
    const middle = bottom + height / 2;
    marks.push(...text(left - MARGIN, middle + 4 - (LINE * (lines.length - 1)) / 2, lines, 'end'));
    if (row.box) marks.push(...drawBox(row.box, across, middle - 6));
    marks.push(...drawEstimate(row, across, row.box ? middle + 10 : middle, range));
    bottom += height;
  }
  const upright = (value: number): (string | number)[] => ['M', across(value), MARGIN, 'V', bottom];
  const [axisLines, captionLines] = [wrap(axis, right - left), wrap(caption, width - 2 * MARGIN)];
  const captionTop = bottom + LINE * (2.9 + axisLines.length);
  const height = Math.ceil(captionTop + LINE * captionLines.length);
  return svgElement(
    'svg',
    {
      viewBox: `0 0 ${width} ${height}`,
      width,
      height,
      role: 'img',
      'font-family': FAMILY,
      'font-size': FONT,
    },
    svgElement('title', {}, `${axis}. ${caption}`),
    svgElement('rect', { width, height, fill: '#fff', class: 'paper' }),
    stroke(ticks.flatMap(upright), 'grid'),
    stroke(['M', left, bottom, 'H', right], 'ink'),
    ...(marker === undefined ? [] : [stroke(upright(marker), 'ink', { 'stroke-dasharray': '4 3' })]),
    ...marks,
    ...ticks.flatMap((tick) => text(across(tick), bottom + LINE, [withMinusSign(String(tick))], 'middle')),
    ...text((left + right) / 2, bottom + 2.3 * LINE, axisLines, 'middle'),
    ...text(MARGIN, captionTop, captionLines, 'start'),
  );
}
