// deepgram-listen.js
import { DeepgramClient } from '@deepgram/sdk';
import { openMicrophone } from 'polyphase-resampler';

/**
 * @param {{ accessToken: string, baseUrl?: string }} options
 * @param {(text: string) => void} onText @param {AbortSignal} signal
 */
export async function transcribe(options, onText, signal) {
  const settings = { model: 'nova-3', encoding: 'linear16', sample_rate: 16000, reconnectAttempts: 0 };
  const socket = await new DeepgramClient(options).listen.v1.connect(settings);
  const closed = new Promise((resolve) => socket.on('close', resolve));
  socket.on('message', (message) => {
    if (message.type === 'Results' && message.is_final) onText(message.channel.alternatives[0].transcript);
  });
  const microphone = await openMicrophone({ outputRate: 16000, format: 's16', signal });
  microphone.onended = () => setTimeout(() => microphone.stream.active || microphone.end(), 5000);
  try {
    await socket.connect().waitForOpen();
    for await (const chunk of microphone) socket.sendMedia(chunk); // It throws if the socket has closed.
    socket.sendCloseStream({ type: 'CloseStream' });
    await closed;
  } finally {
    socket.close();
    microphone.dispose();
  }
}
