// Encodes a clip as a WAV file.
import { encodeWav, PcmResampler } from 'polyphase-resampler';
import type { Clip } from './clip.ts';

export type WavFormat = 's16' | 's24' | 'f32';

export interface Wav {
  readonly blob: Blob;
  /** How many samples were beyond full scale, and were clipped to fit an integer format. */
  readonly clippedSamples: number;
}

/** Frames encoded at a time. Any size gives a valid file; this one keeps the encoder's buffers small. */
const CHUNK_FRAMES = 2 ** 16;

export function writeWav({ sampleRate, channels }: Clip, format: WavFormat): Wav {
  // With equal rates, it only interleaves the channels, converts the sample format and counts what it clips.
  const encoder = new PcmResampler({
    inputRate: sampleRate,
    outputRate: sampleRate,
    channels: channels.length,
    outputFormat: format,
  });
  const chunks = [];
  for (let at = 0; at < channels[0].length; at += CHUNK_FRAMES) {
    chunks.push(encoder.process(channels.map((channel) => channel.subarray(at, at + CHUNK_FRAMES))));
  }
  chunks.push(encoder.flush());
  const file = encodeWav(chunks, {
    sampleRate: Math.round(sampleRate),
    channels: channels.length,
    format,
    layout: 'interleaved',
  });
  return { blob: new Blob([file], { type: 'audio/wav' }), clippedSamples: encoder.clips };
}
