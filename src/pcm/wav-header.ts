// Writes the part of a WAV file that comes before its samples.
import { FORMATS, type SampleFormat } from './formats.ts';
import { getDefaultMask } from './mix-matrix.ts';
import { EXTENSIBLE_TAG } from './wav-format.ts';

/** The formats that a WAV file can hold. */
export type WavSampleFormat = Exclude<SampleFormat, 's8' | 's16be'>;

const PCM_TAG = 1;
export const FORMAT_TAGS: Record<WavSampleFormat, number> = {
  f32: 3,
  s16: 1,
  s24: 1,
  s32: 1,
  u8: 1,
  mulaw: 7,
  alaw: 6,
};

/**
 * An extensible header identifies its codec by the GUID 0000xxxx-0000-0010-8000-00AA00389B71. These bytes follow the
 * format tag, xxxx.
 */
const GUID_TAIL = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];

const encodeUint16 = (value: number): number[] => [value & 0xff, (value >>> 8) & 0xff];
const encodeUint32 = (value: number): number[] => [...encodeUint16(value), ...encodeUint16(value >>> 16)];
const encodeAscii = (text: string): number[] => [...text].map((character) => character.charCodeAt(0));
const encodeChunk = (id: string, body: number[], size = body.length): number[] => [
  ...encodeAscii(id),
  ...encodeUint32(size),
  ...body,
];

/** Returns the header for `dataBytes` of samples. If that is odd, the RIFF size includes a pad byte after them. */
export function createWavHeader(
  format: WavSampleFormat,
  channelCount: number,
  rate: number,
  dataBytes: number,
): number[] {
  const tag = FORMAT_TAGS[format];
  const bitsPerSample = 8 * FORMATS[format].bytes;
  const frameBytes = channelCount * FORMATS[format].bytes;
  const fields = [
    encodeUint16(channelCount),
    encodeUint32(rate),
    encodeUint32(rate * frameBytes),
    encodeUint16(frameBytes),
    encodeUint16(bitsPerSample),
  ].flat();
  // Only an extensible header has a channel mask, but more programs read a plain one.
  const extension = [
    encodeUint16(bitsPerSample),
    encodeUint32(getDefaultMask(channelCount)),
    encodeUint16(tag),
    GUID_TAIL,
  ].flat();
  const fmt =
    channelCount > 2
      ? [...encodeUint16(EXTENSIBLE_TAG), ...fields, ...encodeUint16(extension.length), ...extension]
      : [...encodeUint16(tag), ...fields, ...(tag === PCM_TAG ? [] : encodeUint16(0))];
  const body = [
    ...encodeAscii('WAVE'),
    ...encodeChunk('fmt ', fmt),
    ...(tag === PCM_TAG ? [] : encodeChunk('fact', encodeUint32(dataBytes / frameBytes))),
    ...encodeChunk('data', [], dataBytes),
  ];
  return encodeChunk('RIFF', body, body.length + dataBytes + (dataBytes % 2));
}
