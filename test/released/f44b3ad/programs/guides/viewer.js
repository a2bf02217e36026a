// viewer.js
import { createPlayerNode } from 'polyphase-resampler';

/**
 * Plays mono Opus and VP8: give `receive` each chunk as it arrives. After an error, `close` it and make another.
 * @param {AudioContext} context @param {CanvasRenderingContext2D} screen @param {(error: Error) => void} onError
 */
export async function createViewer(context, screen, onError) {
  const player = await createPlayerNode(context, { inputRate: 48000, mode: 'live', targetLatency: 0.2 });
  player.connect(context.destination);
  const track = player.open();
  track.finished.catch(onError);

  /** Of the packets being decoded, in seconds. Chromium's decoder counts its own, and so hides a loss. @type {number[]} */
  const timestamps = [];
  const audio = new AudioDecoder({
    output(data) {
      track.write(data, { timestamp: timestamps.shift() });
      data.close();
    },
    error: onError,
  });
  audio.configure({ codec: 'opus', sampleRate: 48000, numberOfChannels: 1 });

  const video = new VideoDecoder({
    output(frame) {
      screen.drawImage(frame, 0, 0, screen.canvas.width, screen.canvas.height);
      frame.close();
    },
    error: onError,
  });
  video.configure({ codec: 'vp8', optimizeForLatency: true });

  /** @type {EncodedVideoChunk[]} */
  const waiting = [];
  // A timer, unlike an animation frame, also runs in a hidden tab.
  const timer = setInterval(() => {
    const heard = track.currentTime - context.outputLatency;
    while (video.state === 'configured' && waiting.length > 0 && waiting[0].timestamp / 1e6 <= heard) {
      video.decode(waiting[0]);
      waiting.shift();
    }
  }, 10);

  return {
    /** @param {EncodedAudioChunk | EncodedVideoChunk} chunk */
    receive(chunk) {
      if (chunk instanceof EncodedVideoChunk) return void waiting.push(chunk);
      audio.decode(chunk);
      timestamps.push(chunk.timestamp / 1e6);
    },
    close() {
      clearInterval(timer);
      for (const decoder of [audio, video]) if (decoder.state !== 'closed') decoder.close();
      player.dispose();
    },
  };
}
