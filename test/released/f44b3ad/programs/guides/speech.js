// speech.js
import { createPlayerNode } from 'polyphase-resampler';

/** @param {AudioContext} context */
export async function createVoice(context) {
  const player = await createPlayerNode(context, { inputRate: 24000, format: 's16', prebuffer: 0.1 });
  player.connect(context.destination);
  return {
    player,
    /** Rejects if the request fails or breaks off. @param {string} url @param {AbortSignal} [signal] */
    async say(url, signal) {
      const reply = player.play(fetch(url, { signal }), { signal });
      const { complete } = await reply.finished;
      return { complete, seconds: reply.currentTime };
    },
  };
}
