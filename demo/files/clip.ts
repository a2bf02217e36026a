// A clip is audio held whole in memory. This file has its type, its size limits and its mix to stereo.

export interface Clip {
  sampleRate: number;
  channels: Float32Array[];
}

/** A clip, and anything about its file that the user should know. */
export interface Decoded extends Clip {
  notice?: string;
}

/** A file is read whole, so this and the next limit keep it and its samples to about 500 MB of a tab's memory. */
const MAX_FILE_BYTES = 250e6;
/** Over all channels: 10 minutes of 48 kHz stereo, and 240 MB as float32. */
const MAX_SAMPLES = 60e6;
/** Enough for 7.1 surround. */
const MAX_CHANNELS = 8;
/** In Hz: from well under telephone rate, to 16 × 48 kHz, the highest that audio hardware commonly offers. */
export const MIN_RATE = 1000;
export const MAX_RATE = 768_000;

export const FORMAT_NAMES = 'WAV, AIFF, CAF, AU, FLAC, MP3, AAC, M4A, Ogg or WebM';
export const FILE_LIMITS: string =
  `${FORMAT_NAMES}, with 1 to ${MAX_CHANNELS} channels. Up to ${MAX_FILE_BYTES / 1e6} MB and ` +
  `${MAX_SAMPLES / 1e6} million samples, which is 10 minutes of 48 kHz stereo.`;

/**
 * Throws if a header states audio outside the limits, before any memory goes to decoding it. Like every error of the
 * file readers, the message is a clause that follows "Could not read NAME: ".
 */
export function checkClipLimits(sampleRate: number, channels: number, frames: number): void {
  if (!(channels >= 1 && channels <= MAX_CHANNELS))
    throw new Error(`it has ${channels} channels, and 1 to ${MAX_CHANNELS} are supported`);
  if (!(sampleRate >= MIN_RATE && sampleRate <= MAX_RATE)) {
    throw new Error(`its rate is ${sampleRate} Hz, and ${MIN_RATE} to ${MAX_RATE} Hz are supported`);
  }
  if (!(frames >= 1)) throw new Error('it holds no audio');
  if (frames * channels > MAX_SAMPLES) {
    throw new Error(
      `it holds ${Math.ceil((frames * channels) / 1e6)} million samples, and the limit is ${MAX_SAMPLES / 1e6} million`,
    );
  }
}

export function checkFileSize({ size }: Blob): void {
  if (size === 0) throw new Error('it is empty');
  if (size > MAX_FILE_BYTES)
    throw new Error(`it is ${Math.ceil(size / 1e6)} MB, and the limit is ${MAX_FILE_BYTES / 1e6} MB`);
}

/** Joins a decoder's blocks, each an array of channels, into a clip. */
export function joinBlocks(sampleRate: number, channels: number, blocks: readonly Float32Array[][]): Clip {
  const frames = blocks.reduce((sum, [first]) => sum + first.length, 0);
  checkClipLimits(sampleRate, channels, frames);
  const planes = Array.from({ length: channels }, () => new Float32Array(frames));
  let at = 0;
  for (const block of blocks) {
    for (const [c, plane] of planes.entries()) plane.set(block[c], at);
    at += block[0].length;
  }
  return { sampleRate, channels: planes };
}

/** The frames of a clip from `start` up to `end`. Throws if there are none. */
export function trimClip<T extends Clip>(clip: T, start: number, end = Infinity): T {
  if (start === 0 && end >= clip.channels[0].length) return clip;
  const channels = clip.channels.map((channel) => channel.slice(start, Math.max(start, end)));
  checkClipLimits(clip.sampleRate, channels.length, channels[0].length);
  return { ...clip, channels };
}

/**
 * Mixes to stereo for listening. Channels past the first two go half to each side, and the sum is scaled so as not to
 * clip.
 */
export function toStereo([left, right = left, ...rest]: readonly Float32Array[]): Float32Array[] {
  if (rest.length === 0) return [left, right];
  const mix = (side: Float32Array): Float32Array =>
    side.map((value, n) => rest.reduce((sum, channel) => sum + channel[n] / 2, value) / (1 + rest.length / 2));
  return [mix(left), mix(right)];
}
