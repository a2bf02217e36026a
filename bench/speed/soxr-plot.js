import { axes, COLOURS, dot, figure, legend, text } from '../../scripts/plots/svg.js';

/** Speed against delay. Each library is a line through its settings, of which the first is its default. */
export function plot({ own, peer }) {
  const lines = [own, peer].map((settings) => settings.map(({ delay, gain }) => [1000 * delay, gain]));
  const axis = (i, step, label) => {
    const most = Math.max(...lines.flat().map((point) => point[i]));
    return { from: 0, to: step * Math.ceil(most / step), step, label };
  };
  const { grid, across, up, curve } = axes(
    {},
    axis(0, 10, 'Delay, ms'),
    axis(1, 0.2, "Speed, with libsoxr's default as 1"),
  );
  const shapes = lines.map((points, i) => [
    curve(
      points.toSorted(([a], [b]) => a - b),
      COLOURS[i],
    ),
    points.map(([x, y], n) => dot(across(x), up(y), COLOURS[i], n === 0 ? 5 : 3)),
    text(across(points[0][0]), up(points[0][1]) + 20, 'default', { colour: COLOURS[i] }),
  ]);
  const names = ['This library at high, by maxLatency', 'libsoxr HQ, by the size of its transforms'];
  return figure('Speed against delay, for this library and libsoxr', 340, [grid, shapes, legend(names)]);
}
