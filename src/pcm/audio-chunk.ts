// The kinds of chunk that a track takes. Web Audio's and WebCodecs' are duck-typed, so that those of another realm
// or of a polyfill are accepted.
import { checkChannelCount, checkRate, getTypeName } from '../common/checks.ts';
import { allocatePlanes, type Planes } from './buffers.ts';
import type { PcmChunk } from './decoder.ts';

/** The members of an `AudioBuffer` that the library reads. */
export interface AudioBufferLike {
  /** In hertz. */
  readonly sampleRate: number;
  /** 1 to 64. */
  readonly numberOfChannels: number;
  /** In frames. */
  readonly length: number;
  /** One channel's samples. */
  getChannelData(channel: number): Float32Array;
}

/** The members of an `AudioData` that the library reads. */
export interface AudioDataLike {
  /** In hertz. */
  readonly sampleRate: number;
  /** 1 to 64. */
  readonly numberOfChannels: number;
  /** The length in frames. */
  readonly numberOfFrames: number;
  /** The time of its first frame, in microseconds. */
  readonly timestamp?: number;
  /** Null once it is closed. */
  readonly format: string | null;
  /** Copies one channel's samples out. */
  copyTo(
    destination: Float32Array,
    options: {
      /** The channel, from 0. */
      planeIndex: number;
      /** The sample format to convert to. */
      format: 'f32-planar';
    },
  ): void;
}

/**
 * PCM or WAV bytes, split anywhere; an array for each channel; or an `AudioBuffer` or `AudioData`.
 *
 * `AudioBufferLike` and `AudioDataLike` are structural types, so a polyfill's objects are accepted.
 *
 * @group Common types
 */
export type AudioChunk = PcmChunk | AudioBufferLike | AudioDataLike;

export function isBytes(value: unknown): value is ArrayBufferView | ArrayBufferLike {
  return ArrayBuffer.isView(value) || getTypeName(value).endsWith('ArrayBuffer');
}

export function isAudioObject(value: unknown): value is AudioBufferLike | AudioDataLike {
  const audio = value as Partial<AudioBufferLike & AudioDataLike> | undefined;
  return typeof audio?.sampleRate === 'number' && typeof (audio.getChannelData ?? audio.copyTo) === 'function';
}

export function isChunk(value: unknown): value is AudioChunk {
  return isBytes(value) || Array.isArray(value) || isAudioObject(value);
}

export function isBlob(value: unknown): value is Blob {
  return /^(Blob|File)$/.test(getTypeName(value));
}

/** Checks an `AudioBuffer` or `AudioData`, and copies its samples. */
export function copyPlanes(audio: AudioBufferLike | AudioDataLike): Planes {
  const isBuffer = 'getChannelData' in audio;
  if (!isBuffer && audio.format === null) throw new TypeError('chunk is an AudioData that has been closed');
  checkRate('sampleRate', audio.sampleRate);
  const planes = allocatePlanes(
    checkChannelCount(audio.numberOfChannels),
    isBuffer ? audio.length : audio.numberOfFrames,
  );
  planes.forEach((plane, planeIndex) => {
    if (isBuffer) plane.set(audio.getChannelData(planeIndex));
    else audio.copyTo(plane, { planeIndex, format: 'f32-planar' });
  });
  return planes;
}

/** Copies a chunk for deferred decoding, since the caller may reuse its arrays or close an `AudioData`. */
export function copyChunk(chunk: AudioChunk): AudioChunk {
  if (!isAudioObject(chunk)) {
    if (ArrayBuffer.isView(chunk)) return copyView(chunk);
    return Array.isArray(chunk) ? (chunk.map(copyView) as Planes) : (chunk as ArrayBuffer).slice(0);
  }
  const planes = copyPlanes(chunk);
  return {
    sampleRate: chunk.sampleRate,
    numberOfChannels: planes.length,
    length: planes[0].length,
    getChannelData: (c) => planes[c],
  };
}

function copyView(view: ArrayBufferView): ArrayBufferView {
  const { buffer, byteOffset, byteLength } = view;
  // A Node Buffer's own `slice` would share its memory.
  const View = (globalThis as unknown as Record<string, new (bytes: ArrayBufferLike) => ArrayBufferView>)[
    getTypeName(view)
  ];
  return new View(buffer.slice(byteOffset, byteOffset + byteLength));
}
