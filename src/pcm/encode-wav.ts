// Encodes a whole WAV file from chunks of PCM, or from an AudioBuffer.
import { checkAttached, checkChannels } from '../common/check-channels.ts';
import {
  checkChannelCount,
  checkChoice,
  checkKeys,
  checkRate,
  checkRule,
  formatValue,
  getTypeName,
} from '../common/checks.ts';
import { isAudioBuffer } from './audio-buffer.ts';
import { type AudioBufferLike, isBytes } from './audio-chunk.ts';
import { concatBytes, EMPTY_BYTES, isUntypedBytes } from './buffers.ts';
import { PcmEncoder } from './encoder.ts';
import { FORMATS, inferFormat, type SampleFormat, viewAsBytes } from './formats.ts';
import { createWavHeader, FORMAT_TAGS, type WavSampleFormat } from './wav-header.ts';

/**
 * What `encodeWav` takes.
 *
 * @group Clips and streams
 */
export interface WavOptions {
  /** A whole number of hertz. Required for chunks; an `AudioBuffer` has its own. */
  readonly sampleRate?: number;
  /** How many channels the chunks interleave. Default 1. Planar arrays and an `AudioBuffer` have their own. */
  readonly channels?: number | undefined;
  /**
   * Whether the arrays are chunks of interleaved samples, or a `Float32Array` for each channel.
   *
   * Default `'interleaved'`. It is required where they could be either: exactly `channels` `Float32Array`s of one length,
   * with `channels` over 1.
   */
  readonly layout?: 'interleaved' | 'planar';
  /**
   * The file's format: any but `'s8'` and `'s16be'`.
   *
   * - For chunks, it declares their format. By default it is inferred from the array's type, so bytes require it.
   * - An `AudioBuffer` is converted to it, by default to `'s16'`.
   * - Planar arrays are converted to it, and by default stay `'f32'`.
   */
  readonly format?: SampleFormat;
}

/** A file's length is a 32-bit number, which must also cover the longest header that is written and a pad byte. */
const MAX_DATA_BYTES = 2 ** 32 - 82;

type Chunks = Iterable<ArrayBufferView | ArrayBufferLike>;

interface EncodedSamples {
  readonly format: WavSampleFormat;
  readonly parts: readonly Uint8Array[];
}

function checkDataBytes(bytes: number): void {
  if (bytes > MAX_DATA_BYTES)
    throw new RangeError(
      `A WAV file holds at most 4 GB; got at least ${bytes} bytes. Split the audio into several files`,
    );
}

/** Validates `chunk` against the file's `format`, if that is known yet, and returns the format. */
function resolveChunkFormat(chunk: unknown, format: WavSampleFormat | undefined): WavSampleFormat {
  const type = getTypeName(chunk);
  const inferredFormat = inferFormat(chunk);
  if (inferredFormat === 's8' || (!inferredFormat && !isUntypedBytes(chunk))) {
    throw new TypeError(
      `Each chunk must be bytes, a Float32Array, an Int16Array or an Int32Array; got ${formatValue(chunk)}`,
    );
  }
  if (inferredFormat && format && inferredFormat !== format) {
    throw new TypeError(`A chunk is ${type}, and the format is '${format}'; convert it with PcmResampler first`);
  }
  if (!inferredFormat && !format) throw new TypeError("format is required for headerless bytes, such as format: 's16'");
  return format ?? (inferredFormat as WavSampleFormat);
}

function checkIterable(chunks: Chunks): void {
  if (isBytes(chunks) || typeof chunks !== 'object' || !chunks?.[Symbol.iterator]) {
    const hint = isBytes(chunks) ? '. For one chunk, pass [chunk]' : '';
    throw new TypeError(`chunks must be an iterable of chunks, or an AudioBuffer; got ${formatValue(chunks)}${hint}`);
  }
}

/** `ambiguousCount` is the number of equal `Float32Array`s that could also be planar, or 0. */
function collectChunks(
  chunks: Chunks,
  declaredFormat: WavSampleFormat | undefined,
  ambiguousCount: number,
): EncodedSamples {
  const parts: Uint8Array[] = [];
  let couldBePlanar = ambiguousCount > 1;
  let format = declaredFormat;
  let dataBytes = 0;
  for (const chunk of chunks) {
    format = resolveChunkFormat(chunk, format);
    checkAttached('chunk', chunk);
    dataBytes += chunk.byteLength;
    checkDataBytes(dataBytes);
    const bytes = concatBytes(EMPTY_BYTES, chunk);
    // A generator may reuse one array for every chunk.
    parts.push(Array.isArray(chunks) ? bytes : bytes.slice());
    couldBePlanar &&= inferFormat(chunk) === 'f32' && bytes.length === parts[0].length;
  }
  if (couldBePlanar && parts.length === ambiguousCount && dataBytes > 0) {
    throw new TypeError(
      `layout is required for ${parts.length} Float32Arrays of one length: 'planar' if each is a channel, or 'interleaved'`,
    );
  }
  return { format: format ?? 's16', parts };
}

function encodePlanes(planes: Float32Array[], channels: number, format: WavSampleFormat): EncodedSamples {
  const frameCount = checkChannels('chunks', planes, channels, true);
  checkDataBytes(frameCount * channels * FORMATS[format].bytes);
  return { format, parts: [viewAsBytes(new PcmEncoder(format).encode({ planes, start: 0 }, frameCount))] };
}

/** The channels of an `AudioBuffer` or of planar input. Undefined for interleaved chunks. */
function getPlanes(chunks: Chunks | AudioBufferLike, layout: WavOptions['layout']): Float32Array[] | undefined {
  if (isAudioBuffer(chunks)) return Array.from({ length: chunks.numberOfChannels }, (_, c) => chunks.getChannelData(c));
  checkIterable(chunks);
  return layout === 'planar' ? ([...chunks] as Float32Array[]) : undefined;
}

/** Returns an `AudioBuffer`'s `value`. Throws if `option` is defined and differs from it. */
function checkBufferOption(name: string, value: number, option: number | undefined): number {
  return checkRule(name, option ?? value, `the AudioBuffer's own, ${value}, or left out`, (number) => number === value);
}

/**
 * Returns a whole WAV file, from chunks of interleaved samples, planar arrays or an `AudioBuffer`.
 *
 * - Chunks, such as a capture's, are written unchanged, and require `sampleRate`.
 * - With `layout: 'planar'`, it takes a `Float32Array` for each channel.
 * - Those, and an `AudioBuffer`, are converted to `format`.
 * - It throws for `'s8'`, `'s16be'`, a fractional rate, a partial frame, and more than 4 GB, none of which a WAV file
 *   can hold.
 *
 * @example
 * ```js
 * import { encodeWav } from 'polyphase-resampler';
 *
 * const chunks = [new Int16Array(320), new Int16Array(320)];
 * const file = new Blob([encodeWav(chunks, { sampleRate: 16000 })], { type: 'audio/wav' });
 * console.log(file.size); // 1324
 * ```
 * @group Clips and streams
 */
export function encodeWav(
  chunks: Iterable<ArrayBufferView | ArrayBufferLike> | AudioBufferLike,
  options: WavOptions = {},
): Uint8Array<ArrayBuffer> {
  checkKeys('options', options, ['sampleRate', 'channels', 'format', 'layout']);
  const isBuffer = isAudioBuffer(chunks);
  const rate = checkRate(
    'sampleRate',
    isBuffer ? checkBufferOption('sampleRate', chunks.sampleRate, options.sampleRate) : options.sampleRate,
  );
  checkRule('sampleRate', rate, 'a whole number of hertz in a WAV file', Number.isInteger);
  const { layout } = options;
  if (layout !== undefined) checkChoice('layout', layout, ['interleaved', 'planar']);
  const planes = getPlanes(chunks, layout);
  const channels = checkChannelCount(
    isBuffer ? checkBufferOption('channels', chunks.numberOfChannels, options.channels) : options.channels,
    planes?.length,
  );
  const formats = Object.keys(FORMAT_TAGS) as WavSampleFormat[];
  const declaredFormat =
    options.format === undefined ? undefined : checkChoice("A WAV file's format", options.format, formats);

  const { format, parts } = planes
    ? encodePlanes(planes, channels, declaredFormat ?? (isBuffer ? 's16' : 'f32'))
    : collectChunks(chunks as Chunks, declaredFormat, layout ? 0 : channels);
  const dataBytes = parts.reduce((sum, part) => sum + part.length, 0);
  if (dataBytes % (channels * FORMATS[format].bytes) !== 0) {
    throw new RangeError(
      `chunks must add up to whole frames of ${channels} channel(s) of '${format}'; got ${dataBytes} bytes`,
    );
  }
  const header = createWavHeader(format, channels, rate, dataBytes);
  const file = new Uint8Array(header.length + dataBytes + (dataBytes % 2));
  let offset = 0;
  for (const part of [header, ...parts]) {
    file.set(part, offset);
    offset += part.length;
  }
  return file;
}
