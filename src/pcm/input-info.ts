import type { InputFormat } from './formats.ts';
import { getDefaultMask } from './mix-matrix.ts';

/**
 * Describes a stream's input, from its first header or chunk.
 *
 * @group Clips and streams
 */
export interface InputInfo {
  /** In hertz. */
  readonly sampleRate: number;
  /** The number of channels, before any mixing. */
  readonly channels: number;
  /** The speakers, as a WAV channel mask: the header's, or else the usual one for `channels`, or 0 if there is none. */
  readonly channelMask: number;
  /** A `SampleFormat`, or `'f64'` for a WAV of doubles. Planar arrays, `AudioBuffer` and `AudioData` give `'f32'`. */
  readonly format: InputFormat;
  /** The length that a WAV header declares. Undefined for a stream of unknown length. */
  readonly frameCount: number | undefined;
}

export function createInputInfo(
  sampleRate: number,
  channels: number,
  format: InputFormat,
  mask = 0,
  frameCount?: number,
): InputInfo {
  return Object.freeze({ sampleRate, channels, channelMask: mask || getDefaultMask(channels), format, frameCount });
}
