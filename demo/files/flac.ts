// Decodes FLAC streams of any depth. Chromium's decoder is not exact: it scales positive and negative samples differently.
import { BitReader, OutOfBits } from './bit-reader.ts';
import { bytesOf, fourCcAt, textAt } from './bytes.ts';
import { truncationNotice } from './chunks.ts';
import { checkClipLimits, type Decoded, joinBlocks } from './clip.ts';
import { BadFrame, readFrame } from './flac-frame.ts';
import { refusal, severalStreams } from './refusals.ts';

/** A stream opens with 'fLaC', a 4-byte block header, and a 34-byte block of facts about the stream. */
const HEADER_BYTES = 42;
/** Where those facts have the rate (20 bits), channels less one (3), depth less one (5) and number of frames (36). */
const FORMAT_OFFSET = 18;

/**
 * `header` is the stream's opening, from 'fLaC', and `audio` its frames. `statesLength` is false where a container may
 * hold an excerpt under the whole stream's header.
 */
export function decodeFlac(header: Uint8Array, audio: Uint8Array, { statesLength = false } = {}): Decoded {
  if (header.length < HEADER_BYTES || fourCcAt(header, 0) !== 'fLaC') throw new Error('its FLAC header is damaged');
  const fields = new BitReader(header.subarray(FORMAT_OFFSET));
  const sampleRate = fields.unsigned(20);
  const channels = fields.unsigned(3) + 1;
  const depth = fields.unsigned(5) + 1;
  const statedFrames = statesLength ? fields.unsigned(36) : 0;
  checkClipLimits(sampleRate, channels, statedFrames || 1);

  const bits = new BitReader(audio);
  const blocks: Float32Array[][] = [];
  let frames = 0;
  let notice: string | undefined;
  while (bits.position < 8 * audio.length) {
    const next = textAt(audio, bits.position / 8, 4);
    if (next === 'fLaC') throw severalStreams();
    // Tags or padding may follow the last frame. Every frame opens with a byte of ones.
    if (/^(TAG|ID3|APET)/.test(next) || (statedFrames > 0 && frames >= statedFrames && next[0] !== '\xff')) break;
    try {
      const frame = readFrame(bits, depth);
      if (frame.channels.length !== channels || (frame.sampleRate || sampleRate) !== sampleRate) throw severalStreams();
      frames += frame.channels[0].length;
      checkClipLimits(sampleRate, channels, frames);
      blocks.push(frame.channels);
    } catch (error) {
      if (error instanceof BadFrame) throw refusal(`its FLAC data is damaged at ${(frames / sampleRate).toFixed(2)} s`);
      if (!(error instanceof OutOfBits)) throw error;
      notice = 'The file is cut short: its last frame is incomplete.';
      break;
    }
  }
  return { ...joinBlocks(sampleRate, channels, blocks), notice: truncationNotice(frames, statedFrames) ?? notice };
}

/** A plain FLAC file: 'fLaC', metadata blocks, then frames. */
export function readFlac(file: DataView): Decoded {
  let at = 4;
  // A block's header is a bit that marks the last block, a 7-bit type and a 24-bit size.
  for (let isLast = false; !isLast && at + 4 <= file.byteLength;) {
    isLast = file.getInt8(at) < 0;
    at += 4 + (file.getUint32(at) & 0xffffff);
  }
  return decodeFlac(bytesOf(file), bytesOf(file).subarray(at), { statesLength: true });
}
