// Detects MP3 and ADTS AAC, which have no file signature, by following the lengths in consecutive frame headers.

import type { MatchResult } from './byte-patterns.ts';
import type { InputFormat } from './formats.ts';
import { decodeFrames } from './sample-readers.ts';

/** The sample format and channel count that apply if the bytes are raw PCM. */
export interface PcmLayout {
  readonly format: InputFormat;
  readonly channels: number;
}

interface FrameHeader {
  readonly codec: 'MP3' | 'AAC';
  readonly length: number;
  /** The bits of the header that are the same in every frame of a stream. */
  readonly fixedBits: number;
}

/** Exceeds any MP3 frame, and an AAC frame at 640 kbit/s, so a stream that starts mid-frame has a header within it. */
const MAX_FRAME_BYTES = 2048;
/** The number of leading bytes of a frame that are examined. */
const HEAD_BYTES = 12;

/** Bit rates in units of 8 kbit/s, by the index in the header: MPEG-1's layer III and layer II, and MPEG-2's. */
const BIT_RATES = [
  [0, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40],
  [0, 4, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40, 48],
  [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20],
];

/** Returns the frame's byte length from its header's second and third bytes, or NaN if they hold a reserved value. */
function computeMpegFrameBytes(secondByte: number, thirdByte: number): number {
  // Version 3 is MPEG-1. 2 and 0 have half and a quarter of its rates, and in layer III, half of its 1152 samples a frame.
  const version = (secondByte >> 3) & 3;
  const isLayer2 = (secondByte & 6) === 4;
  const rate = [44100, 48000, 32000][(thirdByte >> 2) & 3] / [4, Number.NaN, 2, 1][version];
  const bytesPerSecond = 1000 * BIT_RATES[version === 3 ? Number(isLayer2) : 2][thirdByte >> 4];
  return Math.floor(((version === 3 || isLayer2 ? 1152 : 576) * bytesPerSecond) / rate) + ((thirdByte >> 1) & 1);
}

function parseFrameHeader(bytes: Uint8Array, offset: number): FrameHeader | false | undefined {
  if (offset < bytes.length && bytes[offset] !== 0xff) return false;
  if (offset + 1 >= bytes.length) return undefined;
  const secondByte = bytes[offset + 1];
  const isAac = (secondByte & 0xf6) === 0xf0;
  if (!isAac && (secondByte & 0xe6) !== 0xe2 && (secondByte & 0xe6) !== 0xe4) return false;
  if (offset + HEAD_BYTES > bytes.length) return undefined;
  const head = bytes.subarray(offset, offset + HEAD_BYTES);
  // Quiet µ-law often matches a header by chance, and has these bits set in every byte.
  if (head.every((byte) => (byte & 0x60) === 0x60)) return false;
  const length = isAac
    ? ((head[3] & 3) << 11) | (head[4] << 3) | (head[5] >> 5)
    : computeMpegFrameBytes(secondByte, head[2]);
  const fixedBits = (secondByte << 8) | (isAac ? head[2] : head[2] & 12);
  return length > 7 && length <= MAX_FRAME_BYTES && { codec: isAac ? 'AAC' : 'MP3', length, fixedBits };
}

/**
 * Whether the bytes, read as PCM, change slowly. Compressed audio reads as white noise, whose first difference has
 * twice its power.
 */
function isSmooth(bytes: Uint8Array, { format, channels }: PcmLayout): boolean {
  const [plane] = decodeFrames(bytes, format, channels);
  // An encoder pads a frame with one repeated byte, which would measure as smooth.
  const samples = plane.filter((sample, i) => sample !== plane[i - 1]);
  const mean = samples.reduce((sum, sample) => sum + sample, 0) / samples.length;
  const power = samples.reduce((sum, sample) => sum + (sample - mean) ** 2, 0);
  const differencePower = samples.reduce((sum, sample, i) => (i > 0 ? sum + (sample - samples[i - 1]) ** 2 : 0), 0);
  return differencePower < power / 4;
}

/**
 * A steady tone is periodic, so one chance match of a header may repeat. Then a frame is either one period, and is
 * smooth, or several, and contains the header again.
 */
function isTone(bytes: Uint8Array, frameOffsets: readonly number[], layout: PcmLayout): boolean {
  const [first, last] = [frameOffsets[0], frameOffsets[frameOffsets.length - 1]];
  for (let offset = first; offset < last; offset++) {
    const repeats =
      bytes[offset] === 0xff && bytes[offset + 1] === bytes[first + 1] && bytes[offset + 2] === bytes[first + 2];
    if (repeats && !frameOffsets.includes(offset)) return true;
  }
  return isSmooth(bytes.subarray(0, last), layout);
}

/** Whether `frameCount` frames of one kind follow each other from `start`, or at least two do and the stream ends. */
function hasFrameSequence(
  bytes: Uint8Array,
  start: number,
  frameCount: number,
  ended: boolean,
  layout: PcmLayout,
): MatchResult {
  const frameOffsets: number[] = [];
  let fixedBits: number | undefined;
  for (let offset = start; frameOffsets.length < frameCount;) {
    const frame = parseFrameHeader(bytes, offset);
    if (frame === undefined && !ended) return undefined;
    if (frame === undefined) break;
    if (!frame || frame.fixedBits !== (fixedBits ?? frame.fixedBits)) return false;
    fixedBits = frame.fixedBits;
    frameOffsets.push(offset);
    offset += frame.length;
  }
  return frameOffsets.length > 1 && !isTone(bytes, frameOffsets, layout);
}

/**
 * Returns the codec whose frames start at offset 0 or, if `isCodecExpected` is true, after a partial frame. Returns false if
 * there is none, and undefined if more bytes are needed.
 */
export function detectCodec(
  bytes: Uint8Array,
  ended: boolean,
  layout: PcmLayout,
  isCodecExpected = false,
): string | false | undefined {
  for (let start = 0; start < (isCodecExpected ? MAX_FRAME_BYTES : 1); start++) {
    // Searching many offsets makes a chance match more likely, so it requires more frames.
    const found = hasFrameSequence(bytes, start, start === 0 ? 2 : 4, ended, layout);
    if (found !== false) return found && (parseFrameHeader(bytes, start) as FrameHeader).codec;
  }
  return false;
}
