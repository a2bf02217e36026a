/** The sender's clock at the start, in microseconds. */
const START = 100e6;

/**
 * Encodes 1.5 s of Opus and VP8. The sound is 500 Hz for a second, and then 1000 Hz. There are ten pictures a second, and
 * each is a lighter grey. Resolves to each `chunk` and its `time` in seconds from the start, in order.
 */
export async function encodeBroadcast() {
  const chunks = [];
  const callbacks = { output: (chunk) => chunks.push(chunk), error: reportError };

  const audio = new AudioEncoder(callbacks);
  const layout = { sampleRate: 48000, numberOfChannels: 1 };
  audio.configure({ codec: 'opus', bitrate: 96000, ...layout });
  const data = new Float32Array(72000).map((_, n) => 0.5 * Math.sin((2 * Math.PI * n) / (n < 48000 ? 96 : 48)));
  const sound = new AudioData({ format: 'f32', numberOfFrames: data.length, timestamp: START, data, ...layout });
  audio.encode(sound);
  sound.close();

  const video = new VideoEncoder(callbacks);
  video.configure({ codec: 'vp8', width: 16, height: 16, framerate: 10 });
  const painter = new OffscreenCanvas(16, 16).getContext('2d');
  for (let n = 0; n < 15; n++) {
    const grey = 40 + 12 * n;
    painter.fillStyle = `rgb(${grey} ${grey} ${grey})`;
    painter.fillRect(0, 0, 16, 16);
    const frame = new VideoFrame(painter.canvas, { timestamp: START + n * 1e5 });
    video.encode(frame);
    frame.close();
  }

  await Promise.all([audio.flush(), video.flush()]);
  return chunks.map((chunk) => ({ chunk, time: (chunk.timestamp - START) / 1e6 })).sort((a, b) => a.time - b.time);
}
