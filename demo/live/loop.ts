// The Live view's recorded sources: its built-in signals, and a way to loop any clip.
import type { IAudioContext, IGainNode } from 'standardized-audio-context';
import type { Clip } from '../files/clip.ts';
import { SIGNALS, type Signal } from '../signals.ts';
import { convertClip } from '../work/index.ts';
import { speech } from './speech.ts';

/** One second of 440 Hz, in which every gap and change of pitch stands out. */
function tone(rate: number): Float32Array {
  return new Float32Array(rate).map((_, n) => 0.1 * Math.sin((2 * Math.PI * 440 * n) / rate));
}

export const LIVE_SIGNALS: Record<string, Signal> = {
  phrase: SIGNALS.phrase,
  speech: { label: 'Synthetic speech', synthesize: speech },
  tone: { label: 'Steady tone', synthesize: tone },
  sweep: SIGNALS.sweep,
};

/** Plays a clip into `input`, over and over, until `signal` aborts. */
export async function playLoop(input: IGainNode<IAudioContext>, clip: Clip, signal: AbortSignal): Promise<void> {
  const { context } = input;
  const rate = context.sampleRate;
  // Converted here, or the browser would do it with its own resampler.
  const { channels } = clip.sampleRate === rate ? clip : await convertClip(clip, [{ rate, filter: {} }], { signal });
  signal.throwIfAborted();
  const buffer = context.createBuffer(channels.length, channels[0].length, rate);
  for (const [c, channel] of channels.entries()) buffer.getChannelData(c).set(channel);
  const source = context.createBufferSource();
  source.buffer = buffer;
  source.loop = true;
  source.connect(input);
  source.start();
  signal.addEventListener('abort', () => source.stop());
}
