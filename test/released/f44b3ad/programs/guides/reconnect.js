// reconnect.js
import { openMicrophone } from 'polyphase-resampler';

/**
 * Sends until the signal aborts. Resolves to the last chunks, which the server has not confirmed and may lack.
 * @param {string} url Names the recording, so that the server can continue it. @param {AbortSignal} signal
 */
export async function sendAcrossDrops(url, signal) {
  /** @type {Int16Array<ArrayBuffer>[]} */
  const unconfirmed = [];
  let confirmed = 0;
  function connect() {
    const socket = new WebSocket(url);
    socket.onopen = () => {
      socket.send(String(confirmed));
      for (const chunk of unconfirmed) socket.send(chunk);
    };
    socket.onmessage = ({ data }) => {
      confirmed += unconfirmed.splice(0, Number(data) - confirmed).length;
    };
    return socket;
  }

  const microphone = await openMicrophone({ outputRate: 16000, format: 's16', signal });
  microphone.onended = () => setTimeout(() => microphone.stream.active || microphone.end(), 5000);
  let socket;
  try {
    for await (const chunk of microphone) {
      unconfirmed.push(chunk);
      if (unconfirmed.length > 3000) throw new Error('A minute of audio is unconfirmed', { cause: unconfirmed });
      socket ??= connect();
      if (socket.readyState === WebSocket.OPEN) socket.send(chunk);
      if (socket.readyState === WebSocket.CLOSED) {
        await new Promise((resolve) => setTimeout(resolve, 500));
        socket = undefined;
      }
    }
    return unconfirmed;
  } finally {
    socket?.close();
  }
}
