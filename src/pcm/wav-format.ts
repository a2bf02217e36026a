// A WAV file's fmt chunk, and the samples that it describes.
import { checkChannelCount, checkRate } from '../common/checks.ts';
import type { InputFormat } from './formats.ts';
import { getDecodingHint } from './signatures.ts';

export interface WavFormat {
  format: InputFormat;
  channels: number;
  rate: number;
  frameBytes: number;
  /** The channel mask, or 0 if the header has none. */
  mask: number;
}

/** The size of an extensible fmt chunk. Nothing past it is needed. */
export const EXTENSIBLE_FMT_BYTES = 40;
export const EXTENSIBLE_TAG = 0xfffe;

/**
 * Indexed by format tag, then by bytes per sample. 12-bit and 20-bit samples are left-justified, so they read as 16-bit
 * and 24-bit ones.
 */
const SAMPLE_FORMATS: Record<number, Record<number, WavFormat['format']>> = {
  1: { 1: 'u8', 2: 's16', 3: 's24', 4: 's32' },
  3: { 4: 'f32', 8: 'f64' },
  6: { 1: 'alaw' },
  7: { 1: 'mulaw' },
};

const CODEC_NAMES: Record<number, string> = {
  1: 'PCM',
  2: 'ADPCM',
  3: 'float',
  6: 'A-law',
  7: 'µ-law',
  17: 'IMA ADPCM',
  49: 'GSM',
  80: 'MP2',
  85: 'MP3',
  255: 'AAC',
  8192: 'AC-3',
};

export function throwMalformedWav(reason: string): never {
  throw new Error(`The WAV is malformed: ${reason}`);
}

export function throwUnsupportedWav(encoding: string): never {
  throw new Error(`WAV in ${encoding} is not supported. ${getDecodingHint()}`);
}

/** Parses the body of a fmt chunk. Throws if it is malformed or its codec is unsupported. */
export function parseWavFormat(body: DataView): WavFormat {
  const isExtensible = body.byteLength > 1 && body.getUint16(0, true) === EXTENSIBLE_TAG;
  const minBytes = isExtensible ? EXTENSIBLE_FMT_BYTES : 16;
  if (body.byteLength < minBytes)
    throwMalformedWav(`its fmt chunk is too short: expected at least ${minBytes} bytes; got ${body.byteLength}`);
  const tag = body.getUint16(isExtensible ? 24 : 0, true);
  const channels = body.getUint16(2, true);
  const rate = body.getUint32(4, true);
  const blockSize = body.getUint16(12, true);
  const bitsPerSample = body.getUint16(14, true);
  const sampleBytes = Math.ceil(bitsPerSample / 8);
  const codec = CODEC_NAMES[tag] ?? `format 0x${tag.toString(16)}`;
  const format =
    SAMPLE_FORMATS[tag]?.[sampleBytes] ??
    throwUnsupportedWav(SAMPLE_FORMATS[tag] ? `${bitsPerSample}-bit ${codec}` : codec);
  try {
    checkChannelCount(channels);
    checkRate('rate', rate);
  } catch (error) {
    throwMalformedWav(`its ${(error as Error).message}`);
  }
  // A wrong block size is ignored, unless it implies one padding byte per sample and the byte rate agrees with it.
  const mayBePadded = (sampleBytes === 2 || sampleBytes === 3) && blockSize === channels * (sampleBytes + 1);
  if (mayBePadded && body.getUint32(8, true) === rate * blockSize) {
    throwMalformedWav(`a block size of ${blockSize} does not fit ${channels} channel(s) of ${bitsPerSample} bits`);
  }
  const frameBytes = channels * sampleBytes;
  return { format, channels, rate, frameBytes, mask: isExtensible ? body.getUint32(20, true) : 0 };
}
