// How a test of version 1 or 2 holds its audio in JSON: each channel's float32 bytes, in base64.
import type { Clip } from '../../files/clip.ts';
import type { Recipe } from '../../work/stimuli-v2.ts';
import type { Processing, StoredAudio } from './types.ts';

/** The file may be damaged, so a trailing part of a sample is dropped, and NaN and infinity become silence. */
export function decodeAudio({ sampleRate, channels }: StoredAudio): Clip {
  const decode = (base64: string): Float32Array => {
    const bytes = Uint8Array.fromBase64(base64);
    return new Float32Array(bytes.buffer, 0, Math.floor(bytes.length / 4)).map((value) =>
      Number.isFinite(value) ? value : 0,
    );
  };
  return { sampleRate, channels: channels.map(decode) };
}

/** How each stimulus of one item is made, with any stored audio decoded. */
export function recipesOf(processing: readonly Processing[], item: number): Recipe[] {
  return processing.map((each) => ('audio' in each ? decodeAudio(each.audio[item]) : each));
}
