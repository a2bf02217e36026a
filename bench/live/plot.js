import { axes, BLUE, dot, figure, GREY, ORANGE, segment, text } from '../../scripts/plots/svg.js';

/** Damage against delay. Each link is a numbered line, from NetEq's point to ours. */
export function plot(results) {
  const all = Object.entries(results);
  const axis = (key, step, label) => {
    const most = Math.max(...all.flatMap(([, { ours, neteq }]) => [ours[key], neteq[key]]));
    return { from: 0, to: step * Math.ceil(most / step), step, label };
  };
  const { grid, across, up } = axes(
    { width: 460, height: 380 },
    axis('delay', 50, 'Mean delay, ms'),
    axis('damage', 2, 'Damage, from 0 for a copy to 100 for silence'),
  );
  const at = ({ delay, damage }) => [across(delay), up(damage)];
  const points = all.map(([link, { ours, neteq }], i) => {
    const [x, y] = at(neteq);
    return [
      segment(x, y, ...at(ours), GREY, 0.7),
      dot(x, y, ORANGE, 4),
      dot(...at(ours), BLUE, 4),
      text(x + 7, y - 5, i + 1, { anchor: 'start' }),
      text(540, 110 + 22 * i, `${i + 1}  ${link}`, { anchor: 'start' }),
    ];
  });
  const key = [
    text(540, 50, '● This library', { anchor: 'start', colour: BLUE, bold: true }),
    text(540, 72, '● NetEq', { anchor: 'start', colour: ORANGE, bold: true }),
  ];
  return figure('Damage against delay, on nine links', 460, [grid, points, key]);
}
