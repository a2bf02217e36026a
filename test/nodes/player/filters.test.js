// Which filter a player gives each rate, judged by the tones that come out.
import { connectPlayer, createPlayerNode, design } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { FakeContext, settled } from '../../support/fake-audio.js';
import { PROMISES } from '../../support/quality.js';
import { decibels, fitTone, tone } from '../../support/signals.js';

describe.each(['the page', 'a Worker'])('from %s', (where) => {
  async function open(options) {
    const context = new FakeContext();
    const node = await settled(createPlayerNode(context, options));
    const player = where === 'the page' ? node : await settled(connectPlayer(node.createPort()));
    /** Plays a tone at the very edge of a preset's passband, where each lower preset has rolled off. */
    async function expectQuality(quality, inputRate) {
      const { passband, attenuation } = PROMISES[quality];
      const frequency = (passband * inputRate) / 2;
      player.play(tone(frequency, inputRate, 0.2 * inputRate), { inputRate });
      await context.run(0.3);
      const { gain, rest } = fitTone(node.take()[0], frequency, 48000, 2400, 7200);
      expect(Math.abs(decibels(gain)), `the gain at ${quality}`).toBeLessThanOrEqual(0.01);
      expect(decibels(rest), `the images at ${quality}`).toBeLessThan(-attenuation);
    }
    return { player, expectQuality };
  }

  const plan = design({ inputRate: 24000, outputRate: 48000, quality: 'best' });

  test('a plan lends its quality to a track at another rate', async () => {
    const { expectQuality } = await open({ plan });
    await expectQuality('best', 16000);
  });

  test('so does a plan that setFilter brings', async () => {
    const { player, expectQuality } = await open({ inputRate: 24000, quality: 'fast' });
    await settled(player.setFilter({ plan }));
    await expectQuality('best', 16000);
  });

  test('each preset has its own filter, at rates that a lower one has played', async () => {
    for (const quality of Object.keys(PROMISES)) {
      const { expectQuality } = await open({ inputRate: 24000, quality });
      await expectQuality(quality, 24000);
      await expectQuality(quality, 16000);
    }
  });
});
