// A player on the simulated clock, as the page or a Worker holds it.
import { connectPlayer, createPlayerNode } from 'polyphase-resampler';
import { FakeContext, settled } from './fake-audio.js';
import { bytesOf } from './streams.js';

/** `events` lists those that have fired, `states` each new state, and `hear` renders so many seconds and returns them. */
export async function openPlayer(where, options) {
  const context = new FakeContext();
  const node = await settled(createPlayerNode(context, { inputRate: 24000, ...options }));
  const player = where === 'the page' ? node : await settled(connectPlayer(node.createPort()));
  const [events, states] = [[], []];
  for (const type of ['started', 'ended', 'underrun', 'error']) player.addEventListener(type, () => events.push(type));
  player.addEventListener('statechange', () => states.push(player.state));
  const hear = async (seconds) => {
    await context.run(seconds);
    return node.take()[0];
  };
  return { context, node, player, events, states, hear };
}

/** A Blob whose read finishes only at `release()`, or fails at `refuse(error)`. */
export function createDeferredBlob(samples) {
  const { promise, resolve, reject } = Promise.withResolvers();
  const release = () => resolve(new Uint8Array(bytesOf(samples)).buffer);
  return Object.assign(new Blob([samples]), { arrayBuffer: () => promise, release, refuse: reject });
}

export const createAudioBuffer = (planes, sampleRate) => ({
  sampleRate,
  numberOfChannels: planes.length,
  length: planes[0].length,
  getChannelData: (channel) => planes[channel],
});
