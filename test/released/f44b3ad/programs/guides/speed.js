// speed.js
import { createPlayerNode } from 'polyphase-resampler';

/** @param {AudioContext} context */
export async function createFastPlayer(context) {
  const player = await createPlayerNode(context, { inputRate: 24000, format: 's16', speedRange: [0.5, 2] });
  player.connect(context.destination);
  player.playbackRate.value = 1.5;
  return player;
}
