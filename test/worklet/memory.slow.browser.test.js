// What the player allocates in Chromium's worklet, apart from its messages. memory.test.js has the same in Node.
import { expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/browser.js';
import { bundle, serve } from '../support/site.js';
import { attachWorkletProfiler } from '../support/worklet-heap.js';

const QUANTA_PER_SECOND = 375;
/** V8 then only interprets, as it does for a stream's first quanta: every float that is computed is allocated. */
const INTERPRETER_ONLY = '--no-opt --no-maglev --no-sparkplug';
/** The usual tiers, at times that do not depend on the machine's load. */
const ALL_TIERS = '--no-concurrent-recompilation';

/** Feeds a player 20 ms every 20 ms. Resolves to a function that gives the bytes per quantum between two times. */
async function startPlayer(v8Flags, options) {
  const site = await serve({
    '/': '<!doctype html>',
    '/library.js': await bundle('dist/index.js'),
    '/clock.js': await bundle('test/support/page/scripted-clock.js'),
  });
  const browser = await launchChromium({ args: [`--js-flags=${v8Flags}`] });
  onTestFinished(() => browser.close().finally(site.close));
  const page = await browser.newPage();
  await page.goto(site.url);
  const profileAllocations = await attachWorkletProfiler(page);
  await page.evaluate(`(async () => {
    const [{ createPlayerNode }, { ScriptedClock }] = await Promise.all([import('/library.js'), import('/clock.js')]);
    const clock = new ScriptedClock(20);
    const player = await createPlayerNode(clock.context, { inputRate: 24000, ...${JSON.stringify(options)} });
    player.connect(clock.context.destination);
    const chunk = Float32Array.from({ length: 480 }, (_, index) => 0.3 * Math.sin((index * Math.PI) / 24));
    let chunkCount = 0;
    window.playUntil = async (seconds) => {
      for (; chunkCount < Math.round(50 * seconds); await clock.runTo(++chunkCount / 50)) player.write(chunk);
      return [player.state, player.underruns];
    };
  })()`);
  const playUntil = (seconds) => page.evaluate(`playUntil(${seconds})`);

  return async function measureBytesPerQuantum(startSeconds, endSeconds) {
    await playUntil(startSeconds);
    const bytesByFunction = await profileAllocations(async () =>
      expect(await playUntil(endSeconds)).toEqual(['playing', 0]),
    );
    const byteCount = Object.values(bytesByFunction).reduce((sum, bytes) => sum + bytes, 0);
    return byteCount / (QUANTA_PER_SECOND * (endSeconds - startSeconds));
  };
}

/** The least over several windows, since compiling a function or creating its feedback allocates once. */
async function measureSteadyBytes(measureBytesPerQuantum, startSeconds, windowCount = 5) {
  const results = [];
  for (let index = 0; index < windowCount; index++)
    results.push(await measureBytesPerQuantum(startSeconds + 0.1 * index, startSeconds + 0.1 * (index + 1)));
  return Math.min(...results);
}

test('steady playback allocates nothing within its first second, before any code is optimized', async () => {
  const measure = await startPlayer(INTERPRETER_ONLY, { prebuffer: 0.1 });
  expect(await measureSteadyBytes(measure, 0.4)).toBe(0);
});

test('with a short queue, whose chunks are converted in parts, it allocates nothing after its first second', async () => {
  // An offline context has no start margin, so the prebuffer stands in for it.
  const measure = await startPlayer(ALL_TIERS, { prebuffer: 0.04 });
  // V8 compiles some function in each of the first five windows.
  expect(await measureSteadyBytes(measure, 1, 10)).toBe(0);
});

test('live mode allocates nothing in each quantum, once its floating-point code is optimized', async () => {
  const measure = await startPlayer(ALL_TIERS, { mode: 'live' });
  // This shows that the profiler sees the worklet.
  expect(await measure(0.1, 0.3)).toBeGreaterThan(50);
  // The smallest object has 12 bytes. Code that runs only as the trim changes, ten times a second, is optimized later.
  expect(await measureSteadyBytes(measure, 10)).toBeLessThan(12);
});
