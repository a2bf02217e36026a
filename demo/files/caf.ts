// Reads Apple's Core Audio Format: an 8-byte header, then chunks of a four-letter name, a 64-bit size and a body.
import { decodeIma4 } from './adpcm.ts';
import { fourCcAt, viewOf } from './bytes.ts';
import { type Chunk, MAX_CHUNKS, truncationNotice } from './chunks.ts';
import { checkClipLimits, type Decoded, trimClip } from './clip.ts';
import { codecName, unsupportedCodec } from './refusals.ts';
import { readSamples } from './samples.ts';

const FLOAT_FLAG = 1;
const LITTLE_ENDIAN_FLAG = 2;

function readCafChunks(file: DataView): Map<string, Chunk> {
  const chunks = new Map<string, Chunk>();
  for (let at = 8, count = 0; at + 12 <= file.byteLength && count < MAX_CHUNKS; count++) {
    const stated = Number(file.getBigInt64(at + 4));
    // A writer that could not seek back leaves the size at −1.
    const size = stated < 0 ? file.byteLength - at - 12 : stated;
    chunks.set(fourCcAt(file, at), { body: viewOf(file, at + 12, size), size });
    at += 12 + size;
  }
  return chunks;
}

export function readCaf(file: DataView): Decoded {
  const chunks = readCafChunks(file);
  // The description holds, by byte offset: 0 rate, 8 codec, 12 flags, 16 bytes per packet, 24 channels, 28 bits.
  const description = chunks.get('desc')?.body;
  if (!description || description.byteLength < 32)
    throw new Error('its CAF header is incomplete: there is no whole description chunk');
  const sampleRate = description.getFloat64(0);
  const codec = fourCcAt(description, 8);
  const flags = description.getUint32(12);
  const channels = description.getUint32(24);
  checkClipLimits(sampleRate, channels, 1);
  const sound = chunks.get('data');
  if (!sound || sound.body.byteLength <= 4) throw new Error('it holds no audio');
  // A 32-bit count of edits comes before the samples.
  const data = viewOf(sound.body, 4);
  const notice = truncationNotice(data.byteLength, sound.size - 4);

  if (codec === 'ima4') {
    const clip = { ...decodeIma4(data, sampleRate, channels), notice };
    // A packet table, if any, has the true number of frames at offset 8, and the number to skip at 16.
    const table = chunks.get('pakt')?.body;
    if (!table || table.byteLength < 20) return clip;
    return trimClip(clip, table.getUint32(16), table.getUint32(16) + (Number(table.getBigUint64(8)) || Infinity));
  }
  if (codec === 'ulaw' || codec === 'alaw')
    return { ...readSamples(data, { sampleRate, channels, bytes: 1, kind: codec, littleEndian: false }), notice };
  if (codec !== 'lpcm') throw unsupportedCodec(`${codecName(codec)} in CAF`);
  const bytes = description.getUint32(16) / channels;
  if (!Number.isInteger(bytes) || description.getUint32(28) > 8 * bytes)
    throw new Error('its header is inconsistent: its samples do not fit its frames');
  const kind = flags & FLOAT_FLAG ? 'float' : 'signed';
  const littleEndian = (flags & LITTLE_ENDIAN_FLAG) !== 0;
  return { ...readSamples(data, { sampleRate, channels, bytes, kind, littleEndian }), notice };
}
