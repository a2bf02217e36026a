// radio.js
import { createPlayerNode, openMicrophone } from 'polyphase-resampler';

/**
 * Talks and listens until the signal aborts. Rejects if the socket closes first.
 * @param {WebSocket} socket An open one. @param {() => boolean} isPressed @param {AbortSignal} signal
 */
export async function joinChannel(socket, isPressed, signal) {
  const microphone = await openMicrophone({ outputRate: 8000, format: 'mulaw', signal });
  try {
    const { context } = microphone; // It closes with the microphone, which stops the player.
    const player = await createPlayerNode(context, { inputRate: 8000, format: 'mulaw', mode: 'live', targetLatency: 0.2 });
    player.connect(context.destination);
    const channel = player.open({ signal });
    socket.binaryType = 'arraybuffer';
    socket.onmessage = ({ data }) => channel.write(data);
    for await (const chunk of microphone) {
      if (socket.readyState !== WebSocket.OPEN) throw new Error('The socket has closed');
      if (isPressed()) socket.send(chunk);
    }
  } finally {
    socket.onmessage = null;
    microphone.dispose();
  }
}
