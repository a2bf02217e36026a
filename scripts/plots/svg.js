// The SVG shapes and axes that the figures are drawn with. Lengths are in pixels, from the top left corner.

export const COLOURS = ['#1f6feb', '#c24e12', '#1a7f43', '#9a4fd1', '#57606a'];
export const [BLUE, ORANGE, GREEN, , GREY] = COLOURS;
const INK = '#24292f';
const GRID = '#e3e6ea';
const WIDTH = 720;

const round = (length) => Number(length.toFixed(1));

/** A whole file. It brings its own white background, so that it reads the same on a light page and a dark one. */
export function figure(title, height, shapes) {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" font-family="sans-serif" font-size="13">`,
    `<title>${title}</title><rect width="${WIDTH}" height="${height}" rx="6" fill="#fff"/>`,
    ...shapes.flat(Infinity),
    '</svg>\n',
  ].join('\n');
}

export function text(x, y, words, { anchor = 'middle', colour = INK, bold = false } = {}) {
  const weight = bold ? ' font-weight="bold"' : '';
  const content = String(words).replace(/(?<!\w)-(?=\d)/g, '−');
  return `<text x="${round(x)}" y="${round(y)}" text-anchor="${anchor}" fill="${colour}"${weight}>${content}</text>`;
}

function line(points, colour = INK, width = 1.5) {
  const path = points.flat().map(round).join(' ');
  return `<path d="M${path}" fill="none" stroke="${colour}" stroke-width="${width}"/>`;
}

export function segment(x0, y0, x1, y1, colour, width) {
  return line([[x0, y0].concat(x1, y1)], colour, width);
}

export function arrow(x0, y0, x1, y1, colour = INK) {
  const angle = Math.atan2(y1 - y0, x1 - x0);
  const barb = (turn) => [x1 - 8 * Math.cos(angle + turn), y1 - 8 * Math.sin(angle + turn)];
  return [segment(x0, y0, x1, y1, colour), line([barb(0.4), [x1, y1], barb(-0.4)], colour)];
}

export function dot(x, y, colour = INK, radius = 3) {
  return `<circle cx="${round(x)}" cy="${round(y)}" r="${radius}" fill="${colour}"/>`;
}

export function tint(x, y, width, height, colour) {
  return `<rect x="${round(x)}" y="${round(y)}" width="${round(width)}" height="${height}" fill="${colour}" fill-opacity="0.1"/>`;
}

/** A framed box with its lines of text centred. With more than one line, the first is a heading. */
export function box(x, y, width, height, lines, colour = GREY) {
  const firstBaseline = y + height / 2 + 4.5 - 8.5 * (lines.length - 1);
  return [
    `<rect x="${x}" y="${y}" width="${width}" height="${height}" rx="4" stroke="${colour}" fill="${colour}" fill-opacity="0.08"/>`,
    lines.map((words, i) => text(x + width / 2, firstBaseline + 17 * i, words, { bold: i === 0 && lines.length > 1 })),
  ];
}

function ticks({ from, to, step }) {
  if (!step) return [];
  return Array.from({ length: Math.round((to - from) / step) + 1 }, (_, i) => Number((from + i * step).toFixed(6)));
}

/**
 * A plotting area. Each axis is `{ from, to, step, label }`; one with no `step` has no grid lines or numbers.
 * Returns the shapes of its grid, and functions that draw `[x, y]` data in it. Values under the area are drawn at its foot.
 */
export function axes({ left = 56, top = 36, width = 640, height = 260 }, x, y) {
  const across = (value) => left + (width * (value - x.from)) / (x.to - x.from);
  const up = (value) => top + height * Math.min(1, (y.to - value) / (y.to - y.from));
  const bottom = top + height;
  const grid = [
    ticks(x).map((at) => [segment(across(at), top, across(at), bottom, GRID, 1), text(across(at), bottom + 17, at)]),
    ticks(y).map((at) => [
      segment(left, up(at), left + width, up(at), GRID, 1),
      text(left - 6, up(at) + 4, at, { anchor: 'end' }),
    ]),
    x.label ? text(left + width / 2, bottom + 36, x.label) : [],
    y.label ? `<g transform="rotate(-90)">${text(-top - height / 2, left - 42, y.label)}</g>` : [],
  ];
  const curve = (points, colour) =>
    line(
      points.map(([a, b]) => [across(a), up(b)]),
      colour,
    );
  const stems = (points, colour) =>
    points.map(([a, b]) => [segment(across(a), up(0), across(a), up(b), colour), dot(across(a), up(b), colour)]);
  const baseline = segment(left, up(0), left + width, up(0), GREY, 0.5);
  return { grid, baseline, across, up, curve, stems };
}

/** A row of names along the top of a figure, in the order of `COLOURS`. */
export function legend(names) {
  const spacing = 640 / names.length;
  return names.map((name, i) => text(56 + spacing * i, 22, `━ ${name}`, { anchor: 'start', colour: COLOURS[i] }));
}

/** A figure of one plot, with a named curve for each entry of `curves`. */
export function chart(x, y, curves) {
  const plot = axes({}, x, y);
  const lines = Object.values(curves).map((points, i) => plot.curve(points, COLOURS[i]));
  return figure(`${y.label} against ${x.label}`, 340, [plot.grid, lines, legend(Object.keys(curves))]);
}
