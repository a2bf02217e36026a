// The sample formats. To add one, name it in `SampleArrays` and `FORMATS` here, and read it in sample-readers.ts. Unless
// it is a plain signed integer, write it in encoder.ts too. Every stream and node then takes it.
import { checkChoice, checkInteger, withDefault } from '../common/checks.ts';
import { getTypeTag } from './buffers.ts';

/**
 * The typed array that holds interleaved samples of each format. All but `s16be` are little-endian; `s24` is three
 * bytes.
 *
 * @group Common types
 */
export interface SampleArrays {
  /** 32-bit floats, with full scale at ±1. */
  f32: Float32Array<ArrayBuffer>;
  /** Signed bytes, as software-defined radios produce. */
  s8: Int8Array<ArrayBuffer>;
  /** 16-bit integers. */
  s16: Int16Array<ArrayBuffer>;
  /** 16-bit integers in network order, as in RTP's L16. */
  s16be: Uint8Array<ArrayBuffer>;
  /** 24-bit integers, of three bytes each. */
  s24: Uint8Array<ArrayBuffer>;
  /** 32-bit integers. Samples are float32 inside, so they keep 24 significant bits. */
  s32: Int32Array<ArrayBuffer>;
  /** Unsigned bytes, with silence at 128. */
  u8: Uint8Array<ArrayBuffer>;
  /** G.711 µ-law. */
  mulaw: Uint8Array<ArrayBuffer>;
  /** G.711 A-law. */
  alaw: Uint8Array<ArrayBuffer>;
}

/**
 * How a sample is stored. `SampleArrays` describes each format.
 *
 * @group Common types
 */
export type SampleFormat = keyof SampleArrays;

/** The formats that can be read: a WAV file may also hold 64-bit floats. */
export type InputFormat = SampleFormat | 'f64';

/** A chunk of output: the format's own array, or with `bytes: true`, its bytes. */
export type OutputChunk<F extends SampleFormat, Bytes extends boolean> = Bytes extends true
  ? Uint8Array<ArrayBuffer>
  : SampleArrays[F];

/** What `processInto` writes to: the type of `OutputChunk`, on any kind of buffer. */
export type OutputArray<F extends SampleFormat, Bytes extends boolean> = Bytes extends true
  ? Uint8Array
  : F extends 'f32'
    ? Float32Array
    : F extends 's8'
      ? Int8Array
      : F extends 's16'
        ? Int16Array
        : F extends 's32'
          ? Int32Array
          : Uint8Array;

/** A sample's size, the integer that stands for 1.0, and its array. G.711 is coded from and to 16-bit values. */
export const FORMATS = {
  f32: { bytes: 4, scale: 1, array: Float32Array },
  s8: { bytes: 1, scale: 2 ** 7, array: Int8Array },
  s16: { bytes: 2, scale: 2 ** 15, array: Int16Array },
  s16be: { bytes: 2, scale: 2 ** 15, array: Uint8Array },
  s24: { bytes: 3, scale: 2 ** 23, array: Uint8Array },
  s32: { bytes: 4, scale: 2 ** 31, array: Int32Array },
  u8: { bytes: 1, scale: 2 ** 7, array: Uint8Array },
  mulaw: { bytes: 1, scale: 2 ** 15, array: Uint8Array },
  alaw: { bytes: 1, scale: 2 ** 15, array: Uint8Array },
} as const;

const ARRAY_FORMATS: Record<string, SampleFormat | undefined> = {
  Float32Array: 'f32',
  Int8Array: 's8',
  Int16Array: 's16',
  Int32Array: 's32',
};

/** The format that a typed array's type implies. Undefined for bytes, and for anything else. */
export function inferFormat(chunk: unknown): SampleFormat | undefined {
  return ARRAY_FORMATS[getTypeTag(chunk)];
}

export function getSampleBytes(format: InputFormat): number {
  return format === 'f64' ? 8 : FORMATS[format].bytes;
}

export function checkFormat(name: string, value: unknown, fallback: SampleFormat = 'f32'): SampleFormat {
  if (typeof value === 'string' && /^wave?$/i.test(value)) {
    throw new RangeError(
      `${name} must be a sample format, such as 's16'; got '${value}'. ` +
        'WAV input is detected from its header and needs no format, and encodeWav writes WAV output',
    );
  }
  return checkChoice(name, withDefault(value, fallback), Object.keys(FORMATS) as SampleFormat[]);
}

/** Validates the format of raw input, which has no default of its own. */
export function checkInputFormat(name: string, value: unknown, fallback?: SampleFormat): SampleFormat | undefined {
  return value === undefined ? fallback : checkFormat(name, value);
}

/** The limit, 22 s at 48 kHz, keeps a chunk's buffer on the audio thread to a few megabytes a channel. */
export function checkChunkFrames(value: unknown): number {
  return checkInteger('chunkFrames', value, 1, 2 ** 20);
}

/** Validates a boolean option that defaults to false. */
export function checkFlag(name: string, value: unknown): boolean {
  return checkChoice(name, withDefault(value, false), [true, false]);
}

/** `samples` must fill its buffer, as an encoder's chunks do. */
export function viewAsBytes(samples: SampleArrays[SampleFormat]): Uint8Array<ArrayBuffer> {
  return new Uint8Array(samples.buffer);
}
