// same-pitch.js
import { createPlayerNode } from 'polyphase-resampler';
// @ts-expect-error It has no types.
import createStretch from 'signalsmith-stretch';

/** Close the context when you have done with it. @param {AudioContext} context */
export async function createSamePitchPlayer(context) {
  const player = await createPlayerNode(context, { inputRate: 24000, format: 's16', speedRange: [0.5, 2] });
  const stretch = await createStretch(context, { numberOfInputs: 1, numberOfOutputs: 1, outputChannelCount: [1] });
  player.connect(stretch);
  stretch.connect(context.destination);
  await stretch.schedule({ active: true });
  return {
    player,
    /** @type {number} */
    latency: await stretch.latency(),
    /** @param {number} speed From 0.5 to 2. */
    async setSpeed(speed) {
      player.playbackRate.value = speed;
      await stretch.schedule({ semitones: -12 * Math.log2(speed) });
    },
  };
}
