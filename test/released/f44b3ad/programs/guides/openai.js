// openai.js
import { OpenAIRealtimeWebSocket, RealtimeAgent, RealtimeSession, utils } from '@openai/agents-realtime';
import { createPlayerNode, openMicrophone } from 'polyphase-resampler';

/** Announces every barge-in, and sends no estimate of its own. */
class Transport extends OpenAIRealtimeWebSocket {
  /** The id of the reply that the server is still sending, if any. */
  arriving = '';

  constructor() {
    super();
    this.on('response.content_part.added', ({ item_id }) => (this.arriving = item_id));
    this.on('response.done', () => (this.arriving = ''));
  }

  interrupt(cancel = true) {
    if (cancel) this._cancelResponse();
    this.emit('audio_interrupted');
  }

  /** @param {unknown} item_id @param {number} seconds */
  truncate(item_id, seconds) {
    const audio_end_ms = Math.floor(1000 * seconds);
    this.sendEvent({ type: 'conversation.item.truncate', item_id, content_index: 0, audio_end_ms });
  }
}

/** @param {Transport} transport @param {BaseAudioContext} context */
async function playReplies(transport, context) {
  const player = await createPlayerNode(context, { inputRate: 24000, format: 's16', prebuffer: 0.1 });
  player.connect(context.destination);
  transport.on('response.output_audio.delta', (e) => player.track(e.item_id).write(utils.base64ToArrayBuffer(e.delta)));
  transport.on('audio_interrupted', async () => {
    const cuts = new Set([player.current, transport.arriving && player.track(transport.arriving)]);
    await player.interrupt();
    for (const cut of cuts) if (cut) transport.truncate(cut.id, cut.playedFrames / 24000);
  });
}

/** @param {{ apiKey: string, url?: string }} options With an ephemeral key. @param {AbortSignal} signal */
export async function talk(options, signal) {
  const transport = new Transport();
  const session = new RealtimeSession(new RealtimeAgent({ name: 'Assistant' }), { transport });
  session.on('error', ({ error }) => console.error(error));
  const microphone = await openMicrophone({ outputRate: 24000, format: 's16', signal });
  microphone.onended = () => setTimeout(() => microphone.stream.active || microphone.end(), 5000);
  try {
    await playReplies(transport, microphone.context);
    await session.connect(options);
    for await (const chunk of microphone) {
      if (transport.status !== 'connected') throw new Error('The connection has closed');
      session.sendAudio(chunk.buffer);
    }
  } finally {
    session.close();
    microphone.dispose();
  }
}
