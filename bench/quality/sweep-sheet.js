// Draws every converter's sweep on one labelled sheet.
import { execFileSync } from 'node:child_process';

const TILE = { width: 240, height: 129 };
/** From −180 dB up to 0. Few colours keep the file small. */
const SHADES = '000004 0c0826 240c4f 420a68 5d126e 7f1e6c a52c60 c73e4c e55c30 f8870e f9c932 fcffa4'
  .split(' ')
  .map((hex) => `#${hex}`);
const SHADE_DECIBELS = 180 / SHADES.length;

/** The shade of each pixel, row by row from the top. Each is the highest of the four points that it covers. */
function shadesOf(sweep) {
  return Array.from({ length: TILE.width * TILE.height }, (_, i) => {
    const [x, y] = [i % TILE.width, TILE.height - 1 - Math.floor(i / TILE.width)];
    const level = Math.max(
      ...sweep.slice(2 * x, 2 * x + 2).flatMap((column) => [...column.subarray(2 * y, 2 * y + 2)]),
    );
    return String.fromCharCode(
      65 + Math.max(0, Math.min(SHADES.length - 1, Math.floor((level + 180) / SHADE_DECIBELS))),
    );
  }).join('');
}

/** Runs in a page, for its fonts. */
function draw({ title, tiles, width, height, shades, decibels }) {
  const [columns, gap, heading, label] = [4, 8, 36, 22];
  const canvas = document.createElement('canvas');
  canvas.width = gap + columns * (width + gap);
  canvas.height = heading + Math.ceil(tiles.length / columns) * (label + height) + gap;
  const pen = canvas.getContext('2d');
  const fill = (colour, ...box) => Object.assign(pen, { fillStyle: colour }).fillRect(...box);
  const write = (words, x, y) =>
    Object.assign(pen, { fillStyle: '#24292f', font: '14px sans-serif' }).fillText(words, x, y);
  fill('#fff', 0, 0, canvas.width, canvas.height);
  write(title, gap, 22);
  const key = canvas.width - 46 - 16 * shades.length;
  for (const [i, shade] of shades.entries()) fill(shade, key + 16 * i, 10, 16, 14);
  write(`−${decibels * shades.length}`, key - 44, 22);
  write('0 dB', canvas.width - 42, 22);
  for (const [i, [name, pixels]] of tiles.entries()) {
    const [left, top] = [
      gap + (i % columns) * (width + gap),
      heading + label + Math.floor(i / columns) * (label + height),
    ];
    write(name, left, top - 5);
    for (let n = 0; n < pixels.length; n++)
      fill(shades[pixels.charCodeAt(n) - 65], left + (n % width), top + Math.floor(n / width), 1, 1);
  }
  return canvas.toDataURL().split(',')[1];
}

/** Resolves to a PNG file's bytes. `results[converter][pair]` is a measurement. */
export async function sweepSheet(page, results, pair) {
  const tiles = Object.entries(results).map(([name, pairs]) => [name, shadesOf(pairs[pair].plots.sweep)]);
  const title = `${pair} kHz. Across: the input’s tone. Up: the output’s spectrum. Each to its Nyquist frequency.`;
  const drawn = await page.evaluate(draw, { title, tiles, ...TILE, shades: SHADES, decibels: SHADE_DECIBELS });
  const toPalette =
    '-v error -i - -vf split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=none -c:v png -f image2pipe -';
  return execFileSync('ffmpeg', toPalette.split(' '), { input: Buffer.from(drawn, 'base64') });
}
