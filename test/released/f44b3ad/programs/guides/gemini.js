// gemini.js
import { GoogleGenAI, Modality } from '@google/genai';
import { createPlayerNode, openMicrophone } from 'polyphase-resampler';

/** @param {Int16Array} chunk */
const toBase64 = (chunk) => btoa(String.fromCharCode(...new Uint8Array(chunk.buffer)));
/** @param {string} text */
const fromBase64 = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

/** @typedef {(turn: number, seconds: number) => void} OnCut Is told how much was heard of a turn, counted from 0. */

/** Resolves to a listener for the server's messages. @param {BaseAudioContext} context @param {OnCut} onCut */
async function playReplies(context, onCut) {
  const player = await createPlayerNode(context, { inputRate: 24000, format: 's16', prebuffer: 0.1 });
  player.connect(context.destination);
  /** @param {import('polyphase-resampler').Track} track */
  const cut = (track) => player.interrupt().then(() => onCut(Number(track.id), track.playedFrames / 24000));
  let turn = 0;
  return (/** @type {import('@google/genai').LiveServerMessage} */ { data, serverContent }) => {
    if (data) player.track(turn).write(fromBase64(data));
    if (serverContent?.interrupted) cut(player.current ?? player.track(turn));
    if (serverContent?.turnComplete) turn++;
  };
}

/**
 * @param {import('@google/genai').GoogleGenAIOptions} options @param {string} model
 * @param {OnCut} onCut @param {AbortSignal} signal
 */
export async function talk(options, model, onCut, signal) {
  const microphone = await openMicrophone({ outputRate: 16000, format: 's16', signal });
  microphone.onended = () => setTimeout(() => microphone.stream.active || microphone.end(), 5000);

  /** @param {import('@google/genai').Session} session */
  async function transmit(session) {
    const mimeType = 'audio/pcm;rate=16000';
    try {
      for await (const chunk of microphone) session.sendRealtimeInput({ audio: { data: toBase64(chunk), mimeType } });
    } finally {
      session.close();
    }
  }

  try {
    const onmessage = await playReplies(microphone.context, onCut);
    await new Promise((resolve, reject) => {
      // If the server refuses the connection, `connect` never settles, and only this is called.
      /** @param {CloseEvent} event */
      const onclose = ({ code, reason }) => reject(new Error(`The connection has closed: ${code} ${reason}`));
      new GoogleGenAI(options).live
        .connect({ model, config: { responseModalities: [Modality.AUDIO] }, callbacks: { onmessage, onclose } })
        .then(transmit)
        .then(resolve, reject);
    });
  } finally {
    microphone.dispose();
  }
}
