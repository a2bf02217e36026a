// The pieces that a report is made of.
import { type CsvRow, csvOf } from '../../files/csv.ts';
import { saveCsv, saveFile } from '../../files/save.ts';
import { make, scrollable } from '../../ui/dom.ts';
import { type Chart, drawChart } from './chart.ts';

/** A saved chart's width, in pixels: about that of a page of a journal. */
const SAVED_WIDTH = 640;

export const hint = (text: string): HTMLElement => make('p', { className: 'hint' }, text);
export const heading = (text: string): HTMLElement => make('h3', {}, text);
export const named = (id: string, made: HTMLElement): HTMLElement => Object.assign(made, { id });
export const noteList = (notes: readonly (Node | string)[]): HTMLElement =>
  make('ul', { className: 'notes' }, ...notes.map((note) => make('li', {}, note)));

/** It is drawn afresh for each width, so that its text keeps its size. */
function chartElement(chart: Chart): HTMLElement {
  const root = make('div', { className: 'estimates' });
  let drawnWidth = 0;
  new ResizeObserver(() => {
    const width = root.clientWidth;
    if (width === 0 || width === drawnWidth) return;
    drawnWidth = width;
    // Not from within the observer, as it changes the height.
    requestAnimationFrame(() => root.replaceChildren(drawChart(chart, width)));
  }).observe(root);
  return root;
}

/** A chart and its table, with buttons that save them. `records` are the table's figures, unrounded. */
export function figure(name: string, table: HTMLElement, records: readonly CsvRow[], chart: Chart): HTMLElement[] {
  const button = (label: string, onclick: () => void): HTMLElement =>
    make('button', { type: 'button', ariaLabel: `${label} of ${name}`, onclick }, label);
  const saveChart = (): void => {
    const svg = new XMLSerializer().serializeToString(drawChart(chart, SAVED_WIDTH));
    saveFile(new Blob([svg], { type: 'image/svg+xml' }), `${name}.svg`);
  };
  return [
    chartElement(chart),
    scrollable(table, `Table of ${name}`),
    make(
      'div',
      { className: 'row' },
      button('Save SVG', saveChart),
      button('Save CSV', () => saveCsv(csvOf(records), `${name}.csv`)),
    ),
  ];
}
