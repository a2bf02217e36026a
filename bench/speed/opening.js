// The longest task on the main thread while a microphone opens, with Chromium's CPU throttled, beside a bare worklet's.
import { bundleText } from '../../test/support/site.js';
import { callInPage, withPage } from '../chromium.js';
import { printTable, times } from '../table.js';
import { median } from './timing.js';

/** Each run has a browser of its own, so that nothing is compiled already. */
const RUNS = 5;
const THROTTLING = 4;
const ENTRIES = { 'A bare worklet': '', 'The main entry': 'polyphase-resampler', Lite: 'polyphase-resampler/lite' };

async function measure(page, path) {
  const session = await page.context().newCDPSession(page);
  await session.send('Emulation.setCPUThrottlingRate', { rate: THROTTLING });
  return callInPage(page, 'open', path);
}

export async function opening() {
  const runs = Object.values(ENTRIES).map(() => []);
  for (let run = 0; run < RUNS; run++) {
    for (const [i, entry] of Object.values(ENTRIES).entries()) {
      const scripts = entry && {
        '/entry.js': await bundleText(`export { openMicrophone } from '${entry}'`, { minify: true }),
      };
      runs[i].push(
        await withPage('bench/speed/opening-page.js', (page) => measure(page, entry && '/entry.js'), scripts),
      );
    }
  }
  const medians = runs.map((each) => ['longest', 'firstChunk'].map((key) => median(each.map((run) => run[key]))));
  printTable(
    `Opening the microphone with the CPU throttled ${THROTTLING} times: medians of ${RUNS} runs`,
    ['', 'Longest task, ms', "With a bare worklet's as 1", 'First chunk, ms'],
    Object.keys(ENTRIES).map((name, i) => [
      name,
      medians[i][0].toFixed(0),
      times(medians[i][0] / medians[0][0]),
      medians[i][1].toFixed(0),
    ]),
  );
}

if (import.meta.main) await opening();
