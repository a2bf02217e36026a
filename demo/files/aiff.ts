// Reads AIFF and AIFF-C files.
import { decodeIma4 } from './adpcm.ts';
import { fourCcAt, viewOf } from './bytes.ts';
import { readChunks, truncationNotice } from './chunks.ts';
import { checkClipLimits, type Decoded } from './clip.ts';
import { codecName, unsupportedCodec } from './refusals.ts';
import { readSamples, type SampleLayout } from './samples.ts';

/** AIFF-C's codes for PCM and G.711, each with how it differs from AIFF's big-endian signed integers. */
const CODINGS = new Map<string, Partial<SampleLayout>>([
  ...['none', 'twos', 'in24', 'in32'].map((name) => [name, {}] as const),
  ['sowt', { littleEndian: true }],
  ['raw ', { kind: 'unsigned' }],
  ['fl32', { kind: 'float', bytes: 4 }],
  ['fl64', { kind: 'float', bytes: 8 }],
  ['ulaw', { kind: 'ulaw', bytes: 1 }],
  ['alaw', { kind: 'alaw', bytes: 1 }],
]);

export function readAiff(file: DataView): Decoded {
  // A writer that could not seek back leaves the sound's size at 0.
  const chunks = readChunks(file, false, (name, size, at) =>
    name === 'SSND' && size === 0 ? file.byteLength - at : size,
  );
  const common = chunks.get('COMM')?.body;
  const sound = chunks.get('SSND');
  if (!common || common.byteLength < 18) throw new Error('its AIFF header is incomplete: there is no whole COMM chunk');
  // SSND opens with two 32-bit fields. The first is the number of padding bytes before the samples.
  const start = sound && sound.body.byteLength >= 8 ? 8 + sound.body.getUint32(0) : Infinity;
  if (!sound || start >= sound.body.byteLength) throw new Error('it holds no audio');

  // COMM holds, by byte offset: 0 channels, 2 frames, 6 bits per sample, 8 rate, and in AIFF-C, 18 the codec.
  const channels = common.getUint16(0);
  // An 80-bit float: an exponent biased by 16383, then a 64-bit significand with 63 bits after the point.
  const sampleRate = Number(common.getBigUint64(10)) * 2 ** (common.getUint16(8) - 16383 - 63);
  const coding = fourCcAt(file, 8) === 'AIFC' ? fourCcAt(common, 18).toLowerCase() : 'none';
  const presentBytes = sound.body.byteLength - start;
  const notice = truncationNotice(presentBytes, sound.size - start);
  checkClipLimits(sampleRate, channels, 1);
  if (coding === 'ima4') return { ...decodeIma4(viewOf(sound.body, start), sampleRate, channels), notice };
  if (!CODINGS.has(coding)) throw unsupportedCodec(`${codecName(coding)} in AIFF-C`);
  const layout: SampleLayout = {
    sampleRate,
    channels,
    bytes: Math.ceil(common.getUint16(6) / 8),
    kind: 'signed',
    littleEndian: false,
    ...CODINGS.get(coding),
  };
  const statedBytes = common.getUint32(2) * channels * layout.bytes;
  return { ...readSamples(viewOf(sound.body, start, statedBytes || presentBytes), layout), notice };
}
