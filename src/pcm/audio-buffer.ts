// Creates an `AudioBuffer` from another's constructor, since Node has no global class and each realm has its own.
import { getTypeName } from '../common/checks.ts';
import type { AudioBufferLike } from './audio-chunk.ts';

export function isAudioBuffer(value: unknown): value is AudioBufferLike {
  return typeof (value as Partial<AudioBufferLike> | undefined)?.getChannelData === 'function';
}

/** Returns a new buffer of the same class as `template`, with a copy of `planes`. */
export function createAudioBufferLike(
  template: AudioBufferLike,
  planes: readonly Float32Array[],
  sampleRate: number,
): AudioBufferLike {
  const BufferClass = template.constructor as new (options: object) => AudioBufferLike;
  try {
    const buffer = new BufferClass({ numberOfChannels: planes.length, length: planes[0].length, sampleRate });
    for (const [c, plane] of planes.entries()) buffer.getChannelData(c).set(plane);
    return buffer;
  } catch (cause) {
    throw new RangeError(
      `Could not create a new ${getTypeName(template)} at ${sampleRate} Hz (${cause}); pass an array of its channels instead, with inputRate`,
      { cause },
    );
  }
}
