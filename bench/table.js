export function printTable(title, head, rows) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  console.log([`\n${title}\n`, line(head), line(head.map(() => '---')), ...rows.map(line)].join('\n'));
}

export const times = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`;

export const micro = (time) => time.toFixed(time < 10 ? 2 : 1);

export const pairName = ({ inputRate, outputRate }) => `${inputRate / 1000}→${outputRate / 1000}`;
