// The switcher's loop, rendered offline and compared sample by sample.
import { expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../../../support/browser.js';
import { distance, noise } from '../../../support/signals.js';
import { bundle, serve } from '../../../support/site.js';

/** Runs in the page. Plays the second of two stimuli for a second. */
async function playLoop([rate, loop, stimuli]) {
  const context = new OfflineAudioContext(1, rate, rate);
  const buffers = stimuli.map((samples) => {
    const buffer = context.createBuffer(1, samples.length, rate);
    buffer.getChannelData(0).set(samples);
    return buffer;
  });
  const switcher = new window.lab.Switcher(context, new Map(buffers.entries()), 0);
  switcher.setLoop(...loop);
  switcher.play(1);
  return (await context.startRendering()).getChannelData(0);
}

test('a loop repeats its own frames exactly, with a 5 ms raised cosine on each side of its seam', async () => {
  const script = await bundle('demo/trial/run/switcher.ts', { format: 'iife', globalName: 'lab' });
  const site = await serve({ '/': '<script src="/lab.js"></script>', '/lab.js': script });
  onTestFinished(site.close);
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(site.url);
  for (const rate of [44100, 48000, 96000]) {
    const stimuli = [1, 2].map((seed) => noise(0.3 * rate, seed));
    // In frames, some of these times fall just short of a whole number, and some just past one.
    for (const loop of [
      [0, 0.3],
      [0.07, 0.28],
      [0.14, 0.29],
    ]) {
      const output = await page.evaluate(playLoop, [rate, loop, stimuli]);
      const [from, to, fade] = [...loop, 0.005].map((time) => Math.round(time * rate));
      // The sources start after the lookahead and a fade. The first lap, which also has the switch's fade, is left out.
      const lap = to - from;
      const played = output.subarray(Math.round(0.06 * rate) + Math.ceil(0.005 * rate) + lap);
      const expected = played.map((_, n) => {
        const inside = Math.min(n % lap, lap - 1 - (n % lap), fade);
        return stimuli[1][from + (n % lap)] * Math.sin((Math.PI * inside) / fade / 2) ** 2;
      });
      expect(distance(played, expected), `${loop} s at ${rate} Hz`).toBeLessThan(1e-6);
    }
  }
});
