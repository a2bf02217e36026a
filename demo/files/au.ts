// Reads Sun's AU format. Its header is six big-endian 32-bit words: '.snd', the samples' offset, their size in bytes,
// the encoding, the rate and the number of channels.
import { viewOf } from './bytes.ts';
import { truncationNotice } from './chunks.ts';
import type { Decoded } from './clip.ts';
import { unsupportedCodec } from './refusals.ts';
import { readSamples, type SampleLayout } from './samples.ts';

const HEADER_BYTES = 24;
const UNKNOWN_SIZE = 0xffffffff;
const ENCODINGS = new Map<number, Pick<SampleLayout, 'kind' | 'bytes'>>([
  [1, { kind: 'ulaw', bytes: 1 }],
  [2, { kind: 'signed', bytes: 1 }],
  [3, { kind: 'signed', bytes: 2 }],
  [4, { kind: 'signed', bytes: 3 }],
  [5, { kind: 'signed', bytes: 4 }],
  [6, { kind: 'float', bytes: 4 }],
  [7, { kind: 'float', bytes: 8 }],
  [27, { kind: 'alaw', bytes: 1 }],
]);
const UNSUPPORTED_NAMES = new Map<number, string>([
  [23, 'G.721'],
  [24, 'G.722'],
  [25, 'G.723'],
  [26, 'G.723'],
]);

export function readAu(file: DataView): Decoded {
  if (file.byteLength < HEADER_BYTES || file.getUint32(4) < HEADER_BYTES)
    throw new Error('its AU header is incomplete');
  const [start, size, code, sampleRate, channels] = [4, 8, 12, 16, 20].map((at) => file.getUint32(at));
  const encoding = ENCODINGS.get(code);
  if (!encoding) throw unsupportedCodec(`${UNSUPPORTED_NAMES.get(code) ?? `code ${code}`} in AU`);
  const data = viewOf(file, start, size || UNKNOWN_SIZE);
  const notice = size === UNKNOWN_SIZE ? undefined : truncationNotice(data.byteLength, size);
  return { ...readSamples(data, { sampleRate, channels, littleEndian: false, ...encoding }), notice };
}
