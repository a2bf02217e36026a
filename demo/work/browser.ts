// The browser's own two resamplers, to compare with. They run on the main thread, because Workers have no Web Audio.
import type { Clip } from '../files/clip.ts';
import { exportWav } from './index.ts';

/** Converts as the browser does when a page plays a buffer at another rate than its context's. */
export async function convertInBrowser({ sampleRate, channels }: Clip, rate: number): Promise<Clip> {
  const frames = channels[0].length;
  let context: OfflineAudioContext;
  let buffer: AudioBuffer;
  try {
    context = new OfflineAudioContext(channels.length, Math.ceil((frames * rate) / sampleRate), rate);
    buffer = context.createBuffer(channels.length, frames, sampleRate);
  } catch (cause) {
    throw new Error(`This browser cannot convert ${sampleRate} Hz to ${rate} Hz by itself.`, { cause });
  }
  for (const [c, channel] of channels.entries()) buffer.getChannelData(c).set(channel);
  const source = new AudioBufferSourceNode(context, { buffer });
  source.connect(context.destination);
  source.start();
  const rendered = await context.startRendering();
  return { sampleRate: rate, channels: channels.map((_, c) => rendered.getChannelData(c)) };
}

/** Converts as the browser does when `decodeAudioData` is given a file at another rate than its context's. */
export async function convertByDecoding(clip: Clip, rate: number, signal?: AbortSignal): Promise<Clip> {
  if (!Number.isInteger(clip.sampleRate))
    throw new Error(`A file to decode must have a whole rate, and not ${clip.sampleRate} Hz.`);
  const { blob } = await exportWav(clip, [], 'f32', { signal });
  try {
    const decoded = await new OfflineAudioContext(1, 1, rate).decodeAudioData(await blob.arrayBuffer());
    return { sampleRate: rate, channels: clip.channels.map((_, c) => decoded.getChannelData(c)) };
  } catch (cause) {
    throw new Error(`This browser cannot decode ${clip.sampleRate} Hz to ${rate} Hz.`, { cause });
  }
}
