// Identifies what follows a WAV's data: another file, a trailer to skip, or an error.
import { createDataView, readLatin1 } from './buffers.ts';
import { matchesAnyPattern } from './byte-patterns.ts';
import { describeUnsupportedFormat, WAV_SIGNATURES } from './signatures.ts';
import { TEXT_WINDOW_BYTES } from './text-detection.ts';
import { throwMalformedWav, type WavFormat } from './wav-format.ts';

/** Bytes to skip. */
interface SkippedRange {
  readonly length: number;
  /** Whether a pad byte follows them. */
  readonly padded?: boolean;
  /** Set if audio could match its header by chance. The stream must then contain all `length` bytes. */
  readonly unverifiedId?: string | undefined;
}

/** Another file, bytes to skip, or unidentified bytes, which may be audio. */
export type Trailer = 'file' | SkippedRange | 'unknown';

const KNOWN_CHUNK_ID =
  /LIST|id3 |ID3 |cue |smpl|inst|acid|bext|cart|iXML|axml|_PMX|PEAK|levl|fact|DISP|JUNK|junk|PAD |FLLR/;

const ID3V1_BYTES = 128;
const APE_HEADER_BYTES = 32;
/** The maximum size of a chunk that extends past the RIFF size: with a known id, and with any other. */
const MAX_KNOWN_CHUNK_BYTES = 2 ** 24;
const MAX_UNKNOWN_CHUNK_BYTES = 2 ** 12;

/** A multipart body's boundary, or a header of its next part. */
const MULTIPART_LINE = /^(--|content-|x-)[ -~]+\r?\n/i;
const LAST_BOUNDARY = /^--[ -~]+--\r?$/;

/** Returns the byte length of an ID3 or APE tag, or 0 if there is none. Undefined if its header is incomplete. */
function readTagLength(bytes: Uint8Array): number | undefined {
  const name = readLatin1(bytes, 0, 8);
  if (name.startsWith('TAG')) return ID3V1_BYTES;
  if (name.startsWith('ID3') && bytes[3] > 1 && bytes[3] < 5 && !bytes[4]) {
    if (bytes.length < 10) return undefined;
    // A 10-byte header that ends in a length of 7 bits a byte, and a 10-byte footer if flagged.
    return 10 + bytes.subarray(6, 10).reduce((sum, byte) => sum * 128 + byte) + (bytes[5] & 16 ? 10 : 0);
  }
  if (name !== 'APETAGEX') return 0;
  if (bytes.length < APE_HEADER_BYTES) return undefined;
  // A flag distinguishes a header, which the items and the footer follow, from a footer.
  return APE_HEADER_BYTES + (bytes[23] & 32 ? createDataView(bytes).getUint32(12, true) : 0);
}

/**
 * Returns undefined if more bytes are needed. Throws for text and for audio that is not WAV. `remainingFileBytes` is the number
 * of bytes remaining according to the RIFF size.
 */
export function identifyTrailer(
  bytes: Uint8Array,
  ended: boolean,
  wav: WavFormat,
  remainingFileBytes: number,
): Trailer | undefined {
  const remainder = { length: bytes.length };
  const isFile = matchesAnyPattern(bytes, 0, WAV_SIGNATURES);
  if (isFile || (ended && isFile === undefined && bytes.length > 2)) return 'file';
  if (!ended && (isFile === undefined || bytes.length < 8)) return undefined;

  const length = readTagLength(bytes);
  if (length === undefined) return ended ? remainder : undefined;
  if (length > 0) return { length, unverifiedId: readLatin1(bytes, 0, 3) === 'TAG' ? 'TAG' : undefined };

  const id = readLatin1(bytes, 0, 4);
  if (id === 'RIFF') throwMalformedWav('a non-WAV RIFF file follows its data');
  if (bytes.length >= 8 && /[\w ]{4}/.test(id) && /[^\t\n\r -~]/.test(readLatin1(bytes, 4, 4))) {
    const size = createDataView(bytes).getUint32(4, true);
    if (id === 'data') throwMalformedWav('it has a second data chunk');
    const isKnown = KNOWN_CHUNK_ID.test(id);
    const maxSize = Math.max(remainingFileBytes, isKnown ? MAX_KNOWN_CHUNK_BYTES : MAX_UNKNOWN_CHUNK_BYTES);
    if (size <= maxSize && !/OggS|fLaC/.test(id)) {
      return { length: 8 + size, padded: size % 2 === 1, unverifiedId: isKnown ? undefined : id };
    }
  }

  const text = readLatin1(bytes, 0, TEXT_WINDOW_BYTES);
  const line = MULTIPART_LINE.exec(text) ?? (ended ? LAST_BOUNDARY.exec(text) : null);
  if (line) return { length: line[0].length };
  if (!ended && text.length < TEXT_WINDOW_BYTES && /^(--|content-|x-)[ -~]*\r?$/i.test(text)) return undefined;

  const description = describeUnsupportedFormat(bytes, ended, wav, { text: 'possible' });
  if (description) throw new Error(`What follows the WAV's data is ${description}`);
  if (description === undefined) return undefined;
  // The stream may end in the middle of a chunk's header.
  return bytes.length < 8 && /^[a-z][\w ]*$/i.test(id) ? remainder : 'unknown';
}
