// A plot that stands in for a large table: a row for each case, and a coloured dot for each column.
import { COLOURS, dot, figure, segment, text } from './svg.js';

const [TOP, ROW, RIGHT] = [40, 22, 696];
const GRID = '#e3e6ea';

/** Round values, at 1, 2 and 5 in each decade, that take in all of these. */
function ticksAround(values) {
  const all = Array.from({ length: 24 }, (_, i) => Number(`${[1, 2, 5][i % 3]}e${Math.floor(i / 3) - 3}`));
  const first = all.findLastIndex((tick) => tick <= Math.min(...values));
  return all.slice(first, all.findIndex((tick) => tick >= Math.max(...values)) + 1);
}

/** Each of `rows` is a name, and then a number for each of `columns`, or undefined. The axis is logarithmic. */
export function dotPlot(label, columns, rows) {
  const ticks = ticksAround(rows.flatMap(([, ...values]) => values.filter(Boolean)));
  const left = 24 + 7.2 * Math.max(...rows.map(([name]) => name.length));
  const across = (value) => left + ((RIGHT - left) * Math.log(value / ticks[0])) / Math.log(ticks.at(-1) / ticks[0]);
  const bottom = TOP + ROW * rows.length;
  const lines = rows.map(([name, ...values], row) => {
    const y = TOP + ROW * (row + 0.5);
    return [
      text(left - 12, y + 4, name, { anchor: 'end' }),
      segment(left, y, RIGHT, y, GRID, 1),
      // A little apart, so that equal values do not hide each other.
      values.map((value, i) =>
        value ? dot(across(value), y + 3 * (i - (columns.length - 1) / 2), COLOURS[i], 4) : [],
      ),
    ];
  });
  return figure(label, bottom + 48, [
    ticks.map((tick) => [
      segment(across(tick), TOP, across(tick), bottom, GRID, 1),
      text(across(tick), bottom + 17, tick),
    ]),
    text((left + RIGHT) / 2, bottom + 38, label),
    lines,
    columns.map((name, i) =>
      text(24 + (672 / columns.length) * i, 22, `● ${name}`, { anchor: 'start', colour: COLOURS[i] }),
    ),
  ]);
}
