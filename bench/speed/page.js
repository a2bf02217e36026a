import { grid } from './grid.js';
import { targets } from './targets.js';

export async function run(peakBytes) {
  await grid();
  await targets(peakBytes);
}
