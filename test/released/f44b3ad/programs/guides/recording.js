// recording.js
import { PcmResampler } from 'polyphase-resampler';

/** @param {Blob} recording From a MediaRecorder, or a file. */
export async function toModelInput(recording) {
  const buffer = await new OfflineAudioContext(1, 1, 48000).decodeAudioData(await recording.arrayBuffer());
  const resampler = new PcmResampler({ outputRate: 16000, outputChannels: 1 });
  const [body, tail] = [resampler.process(buffer), resampler.flush()];
  const samples = new Float32Array(body.length + tail.length);
  samples.set(body);
  samples.set(tail, body.length);
  return samples;
}
