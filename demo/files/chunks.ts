// The container that WAV (RIFF) and AIFF (IFF) share: a 12-byte header, then chunks. Each chunk is a four-letter name,
// a 32-bit size and a body.
import { fourCcAt, viewOf } from './bytes.ts';

export interface Chunk {
  /** The part of the body that the file holds, which is less than `size` if the file is truncated. */
  readonly body: DataView;
  /** The body's size in bytes, as stated. */
  readonly size: number;
}

/** Real files have a handful. The limit stops a file of zeros from being read as millions of empty chunks. */
export const MAX_CHUNKS = 10_000;

/** The first chunk of each name in a RIFF or IFF file. `sizeOf` may correct a chunk's stated size. */
export function readChunks(
  file: DataView,
  littleEndian: boolean,
  sizeOf: (name: string, size: number, at: number, found: Map<string, Chunk>) => number = (_, size) => size,
): Map<string, Chunk> {
  const found = new Map<string, Chunk>();
  for (let at = 12, count = 0; at + 8 <= file.byteLength && count < MAX_CHUNKS; count++) {
    const name = fourCcAt(file, at);
    const size = sizeOf(name, file.getUint32(at + 4, littleEndian), at + 8, found);
    if (!found.has(name)) found.set(name, { body: viewOf(file, at + 8, size), size });
    at += 8 + size;
    // An odd size is followed by a byte of padding, which some writers leave out.
    if (size % 2 === 1 && !(isChunkAt(file, at, littleEndian) && !isChunkAt(file, at + 1, littleEndian))) at++;
  }
  return found;
}

/** Whether what lies at `at` has a chunk's name and a size that fits. */
export function isChunkAt(file: DataView, at: number, littleEndian: boolean): boolean {
  return (
    at + 8 <= file.byteLength &&
    /^[A-Za-z][\w ]{3}$/.test(fourCcAt(file, at)) &&
    at + 8 + file.getUint32(at + 4, littleEndian) <= file.byteLength
  );
}

/** A notice for the user if the file holds less audio than its header states, both in bytes or both in frames. */
export function truncationNotice(present: number, stated: number): string | undefined {
  return present < stated
    ? `The file is cut short: it holds ${Math.floor((100 * present) / stated)}% of the audio that it states.`
    : undefined;
}
