// compressed.js
import { AudioBufferSink, Input, MP3, OGG, ReadableStreamSource, WEBM } from 'mediabunny';

/** @param {string} url @param {AbortSignal} signal */
async function* decode(url, signal) {
  const response = await fetch(url, { signal });
  if (!response.ok || !response.body) throw new Error(`The response has no audio: ${response.status}`);
  const input = new Input({ source: new ReadableStreamSource(response.body), formats: [MP3, OGG, WEBM] });
  try {
    const audio = await input.getPrimaryAudioTrack();
    if (!audio) throw new Error('The file has no audio');
    for await (const { buffer } of new AudioBufferSink(audio).buffers()) yield buffer;
  } finally {
    input.dispose();
  }
}

/**
 * Resolves to `{ complete, playedFrames }`. Rejects if the request fails, or the audio cannot be decoded.
 * @param {import('polyphase-resampler').PlayerNode} player @param {string} url @param {AbortSignal} [signal]
 */
export async function playCompressed(player, url, signal) {
  const download = new AbortController();
  try {
    return await player.play(decode(url, download.signal), { signal }).finished;
  } finally {
    download.abort();
  }
}
