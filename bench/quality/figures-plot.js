// Draws the comparison's figures: a row for each converter, and a dot for each pair of rates.
import { axes, COLOURS, dot, figure, segment, text } from '../../scripts/plots/svg.js';

const [TOP, ROW, LEFT, WIDTH, GAP] = [36, 22, 200, 232, 36];

const PANELS = {
  rejection: { from: 0, to: 160, step: 40, label: 'Rejection, dB' },
  rejectionInBand: { from: 0, to: 160, step: 40, label: 'Rejection in band, dB' },
  passband: { from: 0, to: 1, step: 0.2, label: 'Passband, of the lower Nyquist' },
  echo: { from: -200, to: -40, step: 40, label: 'Echo, dB (lower is better)' },
};

/** `results[converter][pair]` is a measurement, and `keys` name the figures. One that is off its scale is drawn at the end. */
export function figuresPlot(results, keys) {
  const rows = Object.entries(results);
  const height = ROW * rows.length;
  const middleOf = (row) => TOP + ROW * (row + 0.5);
  const panels = keys.map((key, panel) => {
    const [scale, left] = [PANELS[key], LEFT + panel * (WIDTH + GAP)];
    const { grid, across } = axes({ left, top: TOP, width: WIDTH, height }, scale, { from: 0, to: 1 });
    const placeOf = (value) => across(Math.max(scale.from, Math.min(scale.to, value)));
    return [
      grid,
      rows.map(([, pairs], row) => [
        segment(left, middleOf(row), left + WIDTH, middleOf(row), '#e3e6ea', 1),
        Object.values(pairs).map(({ figures }, i) =>
          dot(placeOf(figures[key]), middleOf(row) + 4 * (i - 1), COLOURS[i]),
        ),
      ]),
    ];
  });
  return figure(keys.map((key) => PANELS[key].label).join('; '), TOP + height + 48, [
    panels,
    rows.map(([name], row) => text(LEFT - 12, middleOf(row) + 4, name, { anchor: 'end' })),
    Object.keys(rows[0][1]).map((pair, i) =>
      text(LEFT + 130 * i, 22, `● ${pair} kHz`, { anchor: 'start', colour: COLOURS[i] }),
    ),
  ]);
}
