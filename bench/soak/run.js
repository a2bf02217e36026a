// Plays in real time, and fails on a gap, an underrun, a dropped frame or growing memory. Usage is in options.js.
import { setTimeout as sleep } from 'node:timers/promises';
import { bundle } from '../../test/support/site.js';
import { callInPage, withPage } from '../chromium.js';
import { startFeed } from './feed.js';
import { describeMemory, judgeMemory, openMemoryGauge } from './memory.js';
import { parseOptions } from './options.js';

/** Seconds of the run that may go unjudged: the start, and audio that is still on its way to the page. */
const UNJUDGED = 4;

const describeAudio = ({ judged, gaps, underruns, droppedFrames }) =>
  `${judged.toFixed(1)} s judged, ${gaps} gap(s), ${underruns} underrun(s), ${droppedFrames} frame(s) dropped`;

function print(elapsed, { complete, live, glitches }, memory) {
  const queue = `queue ${(1000 * live.bufferedTime).toFixed(0)} ms, trim ${(1e6 * live.drift).toFixed(0)} ppm`;
  console.log(`After ${elapsed.toFixed(0)} s
  Complete mode: ${describeAudio(complete)}
  Live mode:     ${describeAudio(live)}; ${queue}
  Link:          the longest wait for a packet was ${(1000 * live.longestWait).toFixed(0)} ms
  Memory:        ${describeMemory(memory)}
  playbackStats: ${glitches.own} underrun(s), and an empty graph's ${glitches.empty}`);
}

function faultsOf(name, audio, seconds) {
  const whole = audio.judged >= seconds - UNJUDGED && audio.gaps + audio.underruns + audio.droppedFrames === 0;
  return whole ? [] : [`${name}: ${describeAudio(audio)}`];
}

/** Resolves to a list of what went wrong. */
async function soak(page, feedUrl, seconds) {
  const faults = [];
  page.on('pageerror', (error) => faults.push(`Uncaught in the page: ${error.message}`));
  const measureMemory = await openMemoryGauge(page);
  await callInPage(page, 'start', feedUrl);
  const start = performance.now();
  const elapsed = () => (performance.now() - start) / 1000;
  const samples = [];
  let nextReport = 60;
  while (elapsed() < seconds) {
    await sleep(1000 * Math.min(5, seconds / 20));
    samples.push({ time: elapsed(), ...(await measureMemory()) });
    if (elapsed() >= nextReport && elapsed() < seconds) {
      print(elapsed(), await callInPage(page, 'report'), samples.at(-1));
      nextReport += 60;
    }
  }
  const report = await callInPage(page, 'report');
  print(elapsed(), report, samples.at(-1));
  const { baseline, final, growth } = judgeMemory(samples, seconds);
  console.log(
    `Median memory in the second quarter: ${describeMemory(baseline)}; in the last: ${describeMemory(final)}`,
  );
  return [
    ...faults,
    ...faultsOf('Complete mode', report.complete, seconds),
    ...faultsOf('Live mode', report.live, seconds),
    ...growth,
  ];
}

let options;
try {
  options = parseOptions(process.argv.slice(2));
} catch (error) {
  console.error(error.message);
  process.exit(2);
}

const feed = await startFeed(options.stall);
try {
  const scripts = { '/worker.js': await bundle('bench/soak/worker.js') };
  const faults = await withPage('bench/soak/page.js', (page) => soak(page, feed.url, options.seconds), scripts);
  console.log(`The link stalled ${feed.stalls} time(s), for ${options.stall} s each`);
  console.log(faults.length === 0 ? 'Passed' : ['Failed', ...faults].join('\n  '));
  if (faults.length > 0) process.exitCode = 1;
} finally {
  feed.close();
}
