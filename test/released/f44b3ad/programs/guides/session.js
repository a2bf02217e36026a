// session.js
import { createPlayerNode, openMicrophone } from 'polyphase-resampler';

/** @param {Int16Array} chunk */
const toBase64 = (chunk) => btoa(String.fromCharCode(...new Uint8Array(chunk.buffer)));
/** @param {string} text */
const fromBase64 = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

/** Resolves when either side hangs up; rejects if anything fails. @param {string} url @param {AbortSignal} signal */
export async function talk(url, signal) {
  const microphone = await openMicrophone({ outputRate: 16000, format: 's16', signal });
  try {
    const player = await createPlayerNode(microphone.context, { inputRate: 24000, format: 's16', prebuffer: 0.1 });
    player.connect(microphone.context.destination);
    signal.throwIfAborted();
    const socket = new WebSocket(url);
    /** @param {object} message */
    const send = (message) => socket.readyState === WebSocket.OPEN && socket.send(JSON.stringify(message));

    async function transmit() {
      for await (const chunk of microphone) send({ type: 'audio', audio: toBase64(chunk) });
    }

    /** The reply that last had audio. If it has run dry, it is not `current`. */
    let latest = player.current;

    /** @param {string} json */
    async function receive(json) {
      const { type, id, audio } = JSON.parse(json);
      if (type === 'audio') {
        player.track(id).write(fromBase64(audio));
        latest = player.track(id);
        return latest.finished; // It rejects if that was not PCM. An `await` would keep every message until then.
      }
      if (type === 'barge-in') {
        const cut = player.current ?? latest;
        await player.interrupt();
        if (cut) send({ type: 'heard', id: cut.id, seconds: cut.playedFrames / 24000 });
      }
    }

    await new Promise((hangUp, fail) => {
      signal.addEventListener('abort', hangUp);
      const checkLost = () => microphone.stream.active || fail(new Error('The microphone was lost'));
      microphone.onended = () => setTimeout(checkLost, 5000);
      socket.onopen = () => transmit().catch(fail);
      socket.onmessage = ({ data }) => receive(data).catch(fail);
      socket.onclose = ({ code }) => (code === 1000 ? hangUp(code) : fail(new Error(`The socket closed: ${code}`)));
    }).finally(() => socket.close(1000));
  } finally {
    microphone.dispose();
  }
}
