// call.js
import { createPlayerNode, openMicrophone } from 'polyphase-resampler';

/** Resolves to a player that the other side hears. @param {RTCPeerConnection} call @param {AudioContext} context */
export async function speakInto(call, context) {
  const player = await createPlayerNode(context, { inputRate: 24000, format: 's16', prebuffer: 0.1 });
  const line = context.createMediaStreamDestination();
  player.connect(line);
  call.addTrack(line.stream.getAudioTracks()[0], line.stream);
  return player;
}

/**
 * Delivers the other side's sound, 20 ms at a time, until the signal aborts or its track ends.
 * @param {RTCPeerConnection} call @param {AudioContext} context
 * @param {(chunk: Int16Array) => void} onChunk @param {AbortSignal} signal
 */
export async function listenTo(call, context, onChunk, signal) {
  /** @type {MediaStreamTrack} */
  const stream = await new Promise((resolve, reject) => {
    signal.throwIfAborted();
    signal.addEventListener('abort', () => reject(signal.reason));
    call.addEventListener('track', ({ track }) => track.kind === 'audio' && resolve(track));
  });
  const capture = await openMicrophone({ stream, context, outputRate: 16000, format: 's16', signal });
  capture.onended = () => capture.end();
  for await (const chunk of capture) onChunk(chunk);
}
