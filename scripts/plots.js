// Draws the figures in docs/plots/, but for the benchmarks' two. Run `npm run build && node scripts/plots.js` after a change to filter design.
import { writeFileSync } from 'node:fs';
import * as diagrams from './plots/diagrams.js';
import * as responses from './plots/responses.js';
import * as signals from './plots/signals.js';

// Each export is a function that returns one SVG file, and is named as that file is.
for (const [name, draw] of Object.entries({ ...diagrams, ...responses, ...signals })) {
  writeFileSync(new URL(`../docs/plots/${name}.svg`, import.meta.url), draw());
}
