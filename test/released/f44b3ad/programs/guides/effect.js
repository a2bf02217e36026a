// effect.js
import { designRoundTrip } from 'polyphase-resampler';

/** @param {BaseAudioContext} context @param {string} url Of the bundled worklet. */
export async function createEffect(context, url) {
  const plan = designRoundTrip({ contextRate: context.sampleRate, rate: 48000, blockFrames: 480 });
  await context.audioWorklet.addModule(url);
  const mono = { channelCount: 1, channelCountMode: /** @type {const} */ ('explicit'), outputChannelCount: [1] };
  return { node: new AudioWorkletNode(context, 'effect', { ...mono, processorOptions: plan }), latency: plan.latency };
}
