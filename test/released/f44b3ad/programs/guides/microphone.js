// microphone.js
import { openMicrophone } from 'polyphase-resampler';

/** @param {WebSocket} socket An open one. @param {AbortSignal} signal */
export async function sendMicrophone(socket, signal) {
  const microphone = await openMicrophone({ outputRate: 16000, format: 's16', signal });
  // A device that was unplugged stays lost. One that went with the browser's audio process is reopened.
  microphone.onended = () => setTimeout(() => microphone.stream.active || microphone.end(), 5000);
  for await (const chunk of microphone) {
    if (socket.readyState !== WebSocket.OPEN) throw new Error('The socket has closed');
    socket.send(chunk);
  }
}
