// `npm run compare`: puts the probe through our converters and others', and measures each as `npm run measure` would.
// It prints every figure, and redraws the pictures of docs/performance.md.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { measure } from '../../demo/meter/measure.ts';
import { makeProbe } from '../../demo/meter/probe.ts';
import { probeFile } from '../../demo/meter/probe-file.ts';
import { FIGURE_ROWS } from '../../demo/meter/wording.ts';
import { findOnPath, launchChromium } from '../../test/support/browser.js';
import { launchFirefox } from '../../test/support/engines.js';
import { bundle, serve } from '../../test/support/site.js';
import { pairName, printTable } from '../table.js';
import { convertersOf } from './converters.js';
import { figuresPlot } from './figures-plot.js';
import { sweepSheet } from './sweep-sheet.js';

const PAIRS = [
  { inputRate: 44100, outputRate: 48000 },
  { inputRate: 96000, outputRate: 44100 },
  { inputRate: 48000, outputRate: 16000 },
];
const BROWSERS = { Chromium: launchChromium, Firefox: () => launchFirefox(process.env) };

/** Resolves to `results[converter][pair]`. */
async function measureAll(converters) {
  const results = {};
  for (const rates of PAIRS) {
    const [input] = makeProbe(rates.inputRate).channels;
    const rows = [];
    for (const [name, convert] of Object.entries(converters)) {
      try {
        const found = measure({ sampleRate: rates.outputRate, channels: [await convert({ ...rates, input })] });
        results[name] = { ...results[name], [pairName(rates)]: found };
        rows.push([name, ...FIGURE_ROWS.map(({ value }) => value(found.figures)), found.notes.join(' ')]);
      } catch (cause) {
        throw new Error(`Could not measure ${name} at ${pairName(rates)} kHz`, { cause });
      }
    }
    printTable(`${pairName(rates)} kHz`, ['Converter', ...FIGURE_ROWS.map(({ label }) => label), 'Notes'], rows);
  }
  return results;
}

async function drawAll(page, results) {
  writeFileSync('docs/plots/rejection.svg', figuresPlot(results, ['rejection', 'rejectionInBand']));
  writeFileSync('docs/plots/passband-echo.svg', figuresPlot(results, ['passband', 'echo']));
  for (const rates of PAIRS)
    writeFileSync(`docs/plots/sweeps-${rates.inputRate}.png`, await sweepSheet(page, results, pairName(rates)));
}

for (const [program, option] of Object.entries({ sox: '--version', ffmpeg: '-version' })) {
  if (!findOnPath(program)) throw new Error(`This comparison needs ${program}, which is not on the PATH`);
  console.log(execFileSync(program, [option], { encoding: 'utf8' }).split('\n')[0]);
}

const routes = { '/': () => ({ body: '<!doctype html>' }), '/main.js': await bundle('bench/quality/browser-page.js') };
for (const { inputRate } of PAIRS) {
  const body = Buffer.from(await probeFile(inputRate).arrayBuffer());
  routes[`/probe-${inputRate}.wav`] = () => ({ body });
}
const site = await serve(routes);
const [browsers, pages] = [[], {}];
try {
  for (const [name, launch] of Object.entries(BROWSERS)) {
    const browser = await launch();
    browsers.push(browser);
    console.log(name, browser.version());
    pages[name] = await browser.newPage();
    await pages[name].goto(site.url);
  }
  await drawAll(pages.Chromium, await measureAll(convertersOf(pages)));
} finally {
  for (const browser of browsers) await browser.close();
  site.close();
}
