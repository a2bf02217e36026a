// A chart as a PNG that stands on its own: its title, and each panel over its legend, on the card's colour.
import { make, signed } from '../ui/dom.ts';
import { SPECTROGRAM_COLOURS } from '../ui/spectrogram.ts';
import { LOWEST_LEVEL } from './charts.ts';
import type { Converter } from './converter.ts';

export interface ShownChart {
  readonly title: string;
  /** All are of one size, and have as many converters. */
  readonly panels: readonly { readonly canvas: HTMLCanvasElement; readonly converters: readonly Converter[] }[];
  /** Panels to a row. */
  readonly across: number;
  /** Whether the legend has the dashed line, and the spectrogram's colours. */
  readonly hasMarker: boolean;
  readonly hasScale: boolean;
  /** Gives the colours. */
  readonly style: CSSStyleDeclaration;
}

// In CSS pixels.
const MARGIN = 16;
const TITLE_HEIGHT = 28;
const LINE_HEIGHT = 20;
/** A legend starts under its plot, past the axis. */
const INDENT = 68;
const KEY_WIDTH = 18;
const SCALE_WIDTH = 112;
const GAP = 6;

/** Cuts the middle out of text that is too wide, since files' names tend to differ at their ends. */
function fitted(context: CanvasRenderingContext2D, text: string, width: number): string {
  const letters = [...text];
  let shown = text;
  for (let kept = letters.length >> 1; kept > 0 && context.measureText(shown).width > width; kept--)
    shown = [...letters.slice(0, kept), '…', ...letters.slice(-kept)].join('');
  return shown;
}

function drawScale(context: CanvasRenderingContext2D, x: number, y: number): void {
  const lowest = signed(LOWEST_LEVEL, 0);
  const start = x + context.measureText(lowest).width + GAP;
  context.fillText(lowest, x, y);
  context.fillText('0 dB', start + SCALE_WIDTH + GAP, y);
  const gradient = context.createLinearGradient(start, 0, start + SCALE_WIDTH, 0);
  for (const [i, colour] of SPECTROGRAM_COLOURS.entries())
    gradient.addColorStop(i / (SPECTROGRAM_COLOURS.length - 1), `rgb(${colour})`);
  context.fillStyle = gradient;
  context.fillRect(start, y - 5, SCALE_WIDTH, 10);
}

export function chartImage({ title, panels, across, hasMarker, hasScale, style }: ShownChart): Promise<Blob> {
  const [{ canvas: first, converters: named }] = panels;
  const { clientWidth: width, clientHeight: height } = first;
  const rowHeight = height + LINE_HEIGHT * named.length + GAP;
  const bottom = MARGIN + TITLE_HEIGHT + Math.ceil(panels.length / across) * rowHeight;
  const scale = first.width / width;
  const image = make('canvas', {
    width: Math.ceil(scale * (2 * MARGIN + across * width)),
    height: Math.ceil(scale * (bottom + (hasMarker || hasScale ? LINE_HEIGHT : 0) + MARGIN)),
  });
  const context = image.getContext('2d') as CanvasRenderingContext2D;
  context.fillStyle = style.getPropertyValue('--card');
  context.fillRect(0, 0, image.width, image.height);
  context.scale(scale, scale);
  context.fillStyle = style.getPropertyValue('--text');
  context.textBaseline = 'middle';
  context.font = '600 16px system-ui, sans-serif';
  context.fillText(title, MARGIN, MARGIN + LINE_HEIGHT / 2);
  context.font = '13px system-ui, sans-serif';

  const drawKey = (text: string, colour: string, x: number, y: number): void => {
    context.strokeStyle = style.getPropertyValue(colour);
    context.beginPath();
    context.moveTo(x, y);
    context.lineTo(x + KEY_WIDTH, y);
    context.stroke();
    context.fillText(fitted(context, text, width - INDENT - KEY_WIDTH - GAP), x + KEY_WIDTH + GAP, y);
  };
  context.lineWidth = 3;
  for (const [i, { canvas, converters }] of panels.entries()) {
    const [x, y] = [MARGIN + (i % across) * width, MARGIN + TITLE_HEIGHT + Math.floor(i / across) * rowHeight];
    context.drawImage(canvas, x, y, width, height);
    for (const [line, { name, colour }] of converters.entries())
      drawKey(name, colour, x + INDENT, y + height + (line + 0.5) * LINE_HEIGHT);
  }
  context.lineWidth = 1;
  context.setLineDash([5, 4]);
  if (hasMarker) drawKey('Half the lower rate', '--muted', MARGIN + INDENT, bottom + LINE_HEIGHT / 2);
  if (hasScale) drawScale(context, MARGIN + INDENT, bottom + LINE_HEIGHT / 2);
  return new Promise((resolve, reject) =>
    image.toBlob((blob) => (blob ? resolve(blob) : reject(new Error('This browser could not make the image.')))),
  );
}
