// The Live view's steering, in real time. test/worklet/player/jitter-buffer/ times it on a simulated clock.
import { expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../../support/browser.js';
import { serveDemo } from '../../support/demo.js';
import { tones } from '../../support/demo-signals.js';
import { openLiveView } from '../../support/live-view.js';
import { encodeWav } from '../../support/wav.js';

/** Each is 0.1 s of sound, 0.15 s after the last. On its way to settling, the trim crosses the right value in far less. */
const READINGS = 12;

test('steering restores the pitch that a slow clock raised, and holds it', async () => {
  const [site, browser] = await Promise.all([serveDemo(), launchChromium()]);
  onTestFinished(() => browser.close().finally(site.close));
  const demo = await openLiveView(browser, site);
  await demo.page.getByLabel('Fit the target').uncheck();
  await demo.slide('Target', 200);
  await demo.slide('Jitter', 0);
  await demo.slide('Clock error', -2);
  await demo.choose('live-steering', '0');
  await demo.page.getByLabel('Capture rate').selectOption('8000');
  await demo.chooseFile('tone.wav', encodeWav([tones(44100, 1000)], 44100));
  await demo.waitForStatus('Sending tone.wav');
  await demo.press('Mute');
  await expect.poll(async () => Math.abs((await demo.pitch()) - 1000 / 0.98)).toBeLessThan(3);

  await demo.choose('live-steering', '0.03');
  const readings = [];
  async function readAgain() {
    readings.push({ trim: await demo.readout('trim'), pitch: await demo.pitch() });
    return readings
      .slice(-READINGS)
      .filter(({ trim, pitch }) => Math.abs(trim + 2) < 0.3 && Math.abs(pitch - 1000) < 3);
  }
  // Steering first leads the queue back to its target, and must do so again after any stall of the page.
  await expect.poll(readAgain, { interval: 150, timeout: 80_000 }).toHaveLength(READINGS);
  expect(demo.errors).toEqual([]);
}, 120_000);
