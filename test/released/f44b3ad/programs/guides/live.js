// live.js
import { createPlayerNode } from 'polyphase-resampler';

/** @param {AudioContext} context */
export async function createReceiver(context) {
  const player = await createPlayerNode(context, {
    inputRate: 8000,
    format: 'mulaw',
    mode: 'live',
    targetLatency: 'auto',
    conceal: true,
  });
  player.connect(context.destination);
  return {
    player,
    /**
     * Plays a socket's messages: a big-endian float64 of the samples recorded before this packet, and then 8 kHz µ-law.
     * Rejects if the socket is dropped. @param {string} url @param {AbortSignal} [signal]
     */
    async listen(url, signal) {
      const socket = new WebSocket(url);
      const feed = player.open({ signal });
      let dropped = false;
      socket.binaryType = 'arraybuffer';
      socket.onmessage = ({ data }) => feed.write(data.slice(8), { timestamp: new DataView(data).getFloat64(0) / 8000 });
      socket.onclose = ({ wasClean }) => {
        dropped = !wasClean;
        feed.end();
      };
      await feed.finished.finally(() => socket.close());
      if (dropped) throw new Error('The feed was dropped');
    },
  };
}
