// denoise.js
import { designRoundTrip } from 'polyphase-resampler';

/** @param {BaseAudioContext} context @param {string} url Of the bundled worklet. */
export async function createDenoiser(context, url) {
  const plan = designRoundTrip({ contextRate: context.sampleRate, rate: 48000, blockFrames: 480 });
  await context.audioWorklet.addModule(url);
  const mono = { channelCount: 1, channelCountMode: /** @type {const} */ ('explicit'), outputChannelCount: [1] };
  const node = new AudioWorkletNode(context, 'denoise', { ...mono, processorOptions: plan });
  return { node, latency: plan.latency + 0.02 }; // RNNoise adds two blocks.
}
