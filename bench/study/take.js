// Takes the study by script. It plays every signal, and tells the conditions by their tones in what reaches the speakers.
import assert from 'node:assert/strict';
import { openDemo } from '../../test/support/demo.js';
import { toneLevel } from '../../test/support/demo-signals.js';
import { peak } from '../../test/support/signals.js';
import { MARKS } from './material.js';

/** For the hidden reference, two anchors and the conditions. */
const KEYS = '1234567890-';

async function rateTrial(listener) {
  const heard = [];
  for (const [i, key] of [...KEYS].entries()) {
    await listener.page.keyboard.press(key);
    const { left, rate } = await listener.record(0.08, { after: 0.12 });
    assert(peak(left) > 0.01, `Signal ${i + 1} is silent`);
    heard.push(...MARKS.filter((frequency) => toneLevel(left, rate, frequency) > -50));
    await listener.page.keyboard.press('End');
  }
  assert.deepEqual(heard.sort(), MARKS, 'Each condition must be heard once');
}

/** Resolves to the seconds from opening the link to the first trial, the browser's CPU time in that, and the longest wait for a later one. */
export async function takeStudy(context, url, deviceRate, cpuSeconds) {
  const cpuBefore = await cpuSeconds();
  let firstCpu;
  let from = performance.now();
  const listener = await openDemo(context, url, deviceRate);
  listener.page.setDefaultTimeout(60_000);
  const [count] = /\d+/.exec(await listener.page.getByText('This test has').textContent());
  await listener.press('Start');
  const waits = [];
  for (let trial = 1; trial <= Number(count); trial++) {
    // Checked at every frame, where a locator would wait up to half a second between looks.
    await listener.page.waitForFunction(
      (title) => document.querySelector('#step').textContent === title,
      `Item ${trial} of ${count}`,
    );
    waits.push((performance.now() - from) / 1000);
    firstCpu ??= (await cpuSeconds()) - cpuBefore;
    await rateTrial(listener);
    from = performance.now();
    await listener.page.keyboard.press('n');
  }
  await listener.waitForStatus('Your results have been stored');
  assert.deepEqual(listener.errors, []);
  return { first: waits[0], firstCpu, later: Math.max(0, ...waits.slice(1)) };
}
