// Reads WAV and Wave64 files, including truncated ones and those written to a pipe.
import { decodeImaBlock, decodeMicrosoftBlock } from './adpcm.ts';
import { bytesOf, fourCcAt, textAt, viewOf } from './bytes.ts';
import { type Chunk, isChunkAt, MAX_CHUNKS, readChunks, truncationNotice } from './chunks.ts';
import { checkClipLimits, type Decoded } from './clip.ts';
import { unsupportedCodec } from './refusals.ts';
import { readSamples } from './samples.ts';
import { A_LAW, EXTENSIBLE, FLOAT, IMA_ADPCM, MS_ADPCM, MU_LAW, PCM, TAG_NAMES } from './wav-tags.ts';

/**
 * A writer that cannot seek back puts a huge placeholder for the data's size: from just under 2 GB (SoX) to 0xFFFFFFFF.
 * Any size from this one up means "to the end of the file".
 */
const UNKNOWN_SIZE = 0x7fff0000;

/** How surround bitstreams that pose as 16-bit PCM begin: an IEC 61937 burst, and DTS in 14-bit and 16-bit words. */
const BITSTREAM_SYNCS = ['\x72\xf8\x1f\x4e', '\xff\x1f\x00\xe8', '\xfe\x7f\x01\x80'];
/** Enough to hold several frames of such a bitstream, after some opening silence. */
const BITSTREAM_SEARCH_BYTES = 2 ** 15;

/** Whether 16-bit "samples" are a bitstream for a receiver, which would play as loud noise. */
function isBitstream(data: DataView): boolean {
  const text = textAt(data, 0, BITSTREAM_SEARCH_BYTES);
  // One match could be chance.
  return BITSTREAM_SYNCS.some((sync) => text.split(sync).length > 3);
}

/** RIFF, RIFX (big-endian), RF64 or BW64. */
export function readWav(file: DataView): Decoded {
  const little = fourCcAt(file, 0) !== 'RIFX';
  const chunks = readChunks(file, little, (name, size, at, found: Map<string, Chunk>) => {
    if (name !== 'data') return size;
    // RF64 and BW64 keep the true, 64-bit size in a ds64 chunk.
    const sizes = found.get('ds64')?.body;
    if (sizes && sizes.byteLength >= 16 && size === 0xffffffff) size = Number(sizes.getBigUint64(8, true));
    return size >= UNKNOWN_SIZE || (size === 0 && !isChunkAt(file, at, little)) ? file.byteLength - at : size;
  });
  return decodeChunks(chunks, little);
}

/**
 * Wave64 has WAV's chunks in a wider container. After a 40-byte header, each has a 16-byte GUID that opens with its WAV
 * name, a 64-bit size that counts these 24 bytes too, and a body padded to a multiple of 8 bytes.
 */
export function readWave64(file: DataView): Decoded {
  const chunks = new Map<string, Chunk>();
  for (let at = 40, count = 0; at + 24 <= file.byteLength && count < MAX_CHUNKS; count++) {
    const name = fourCcAt(file, at);
    const stated = Number(file.getBigUint64(at + 16, true)) - 24;
    const size = stated < 0 || stated >= UNKNOWN_SIZE ? file.byteLength - at - 24 : stated;
    if (!chunks.has(name)) chunks.set(name, { body: viewOf(file, at + 24, size), size });
    at += 24 + 8 * Math.ceil(size / 8);
  }
  return decodeChunks(chunks, true);
}

function decodeChunks(chunks: Map<string, Chunk>, little: boolean): Decoded {
  const format = chunks.get('fmt ')?.body;
  const data = chunks.get('data');
  if (!format || format.byteLength < 16)
    throw new Error('its WAV header is incomplete: there is no whole format chunk');
  if (!data) throw new Error('it has no data chunk, so it holds no audio');

  // The format chunk holds, by byte offset: 0 format tag, 2 channels, 4 rate, 12 bytes per block, 14 bits per sample.
  // ADPCM adds 18 frames per block and 20 the number of predictors. An extensible chunk has its true tag at 24.
  const word = (at: number): number => format.getUint16(at, little);
  const channels = word(2);
  const sampleRate = format.getUint32(4, little);
  const blockBytes = word(12);
  const bits = word(14);
  const tag = word(0) === EXTENSIBLE && format.byteLength >= 28 ? format.getUint32(24, little) & 0xffff : word(0);
  const notice = truncationNotice(data.body.byteLength, data.size);
  checkClipLimits(sampleRate, channels, 1);
  const inconsistent = (why: string): Error => new Error(`its header is inconsistent: ${why}`);

  if (tag === PCM || tag === FLOAT) {
    const bytes = blockBytes / channels;
    if (!Number.isInteger(bytes) || bits > 8 * bytes || bits === 0) {
      throw inconsistent(`${channels} channel(s) of ${bits} bits do not make a frame of ${blockBytes} bytes`);
    }
    if (bytes === 2 && isBitstream(data.body)) throw unsupportedCodec('AC-3 or DTS labelled as PCM');
    const kind = tag === FLOAT ? 'float' : bytes === 1 ? 'unsigned' : 'signed';
    return { ...readSamples(data.body, { sampleRate, channels, bytes, kind, littleEndian: little }), notice };
  }

  if (tag === A_LAW || tag === MU_LAW) {
    const kind = tag === A_LAW ? 'alaw' : 'ulaw';
    return { ...readSamples(data.body, { sampleRate, channels, bytes: 1, kind, littleEndian: little }), notice };
  }

  if (tag !== MS_ADPCM && tag !== IMA_ADPCM) {
    throw unsupportedCodec(`${TAG_NAMES.get(tag) ?? `code 0x${tag.toString(16)}`} in WAV`);
  }
  if (!little || bits !== 4) throw unsupportedCodec(`${little ? '' : 'big-endian '}${bits}-bit ADPCM`);
  // Decoders disagree on how more channels are laid out.
  if (tag === MS_ADPCM && channels > 2) throw unsupportedCodec(`Microsoft ADPCM with ${channels} channels`);
  // Each channel of an ADPCM block has a header, which holds its first samples, and then two samples per byte.
  const [headerBytes, headerFrames] = tag === MS_ADPCM ? [7, 2] : [4, 1];
  const blockFrames = format.byteLength >= 20 ? word(18) : 0;
  if (!(blockFrames >= 1 && blockFrames <= headerFrames + 2 * (blockBytes / channels - headerBytes))) {
    throw inconsistent(`an ADPCM block of ${blockBytes} bytes cannot hold ${blockFrames} frames`);
  }
  if (tag === MS_ADPCM && !(format.byteLength >= 22 && format.byteLength >= 22 + 4 * word(20))) {
    throw inconsistent('its ADPCM predictors are missing');
  }
  // The last block is padded, or incomplete in a truncated file. The `fact` chunk, if any, has the true frame count.
  const blocks = Math.floor(data.body.byteLength / blockBytes);
  const leftoverBytes = Math.floor((data.body.byteLength % blockBytes) / channels) - headerBytes;
  const presentFrames =
    blocks * blockFrames +
    (leftoverBytes < 0 ? 0 : Math.min(blockFrames, headerFrames + 2 * (leftoverBytes - (leftoverBytes % 4))));
  const fact = chunks.get('fact')?.body;
  const stated = fact && fact.byteLength >= 4 ? fact.getUint32(0, true) : 0;
  // Padding is less than a block, so a count that leaves out more is wrong. libsndfile writes half of the true one in stereo.
  const isPlausible = stated > presentFrames - blockFrames && stated !== 0;
  const frames = isPlausible ? Math.min(presentFrames, stated) : presentFrames;
  checkClipLimits(sampleRate, channels, frames);
  const planes = Array.from({ length: channels }, () => new Float32Array(frames));
  const block = new Uint8Array(blockBytes);
  for (let at = 0, frame = 0; frame < frames; at += blockBytes, frame += blockFrames) {
    block.fill(0).set(bytesOf(viewOf(data.body, at, blockBytes)));
    const output = planes.map((plane) => plane.subarray(frame, frame + blockFrames));
    if (tag === IMA_ADPCM) decodeImaBlock(block, output);
    else decodeMicrosoftBlock(block, viewOf(format, 22, 4 * word(20)), output);
  }
  return { sampleRate, channels: planes, notice };
}
