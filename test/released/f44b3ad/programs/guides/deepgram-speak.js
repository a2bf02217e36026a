// deepgram-speak.js
import { DeepgramClient } from '@deepgram/sdk';
import { createPlayerNode } from 'polyphase-resampler';

/** @param {{ accessToken: string, baseUrl?: string }} options @param {AudioContext} context */
export async function createVoice(options, context) {
  const settings = { model: 'aura-2-thalia-en', encoding: 'linear16', sample_rate: '24000', reconnectAttempts: 0 };
  const socket = await new DeepgramClient(options).speak.v1.connect(settings);
  const player = await createPlayerNode(context, { inputRate: 24000, format: 's16', prebuffer: 0.1 });
  player.connect(context.destination);
  let [asked, arriving] = [0, 0];
  /** For each `Clear` that is unanswered, the first turn after it. @type {number[]} */
  const resumeAt = [];
  socket.on('message', (/** @type {any} */ message) => {
    if (message instanceof Blob) player.track(arriving).write(message);
    if (message.type === 'Flushed') player.track(arriving++).end();
    if (message.type === 'Cleared') arriving = resumeAt.shift() ?? asked;
  });
  socket.on('close', () => player.dispose());
  await socket.connect().waitForOpen();
  return {
    /** Queues a text. Resolves to the seconds of it that were heard. @param {string} text */
    async say(text) {
      socket.sendText({ type: 'Speak', text });
      socket.sendFlush({ type: 'Flush' });
      const { playedFrames } = await player.track(asked++).finished;
      if (socket.readyState !== WebSocket.OPEN) throw new Error('The connection has closed');
      return playedFrames / 24000;
    },
    /** Stops all that has been queued. */
    async interrupt() {
      socket.sendClear({ type: 'Clear' });
      resumeAt.push(asked);
      await player.interrupt();
    },
    close: () => socket.close(),
  };
}
