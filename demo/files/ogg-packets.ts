// Splits an Ogg file into its streams' packets (RFC 3533). Mediabunny passes over the streams that it has no codec for,
// such as FLAC, and over all but the first link of a chained file.
import { bytesOf, crcFunction, fourCcAt, joinBytes } from './bytes.ts';
import { refusal, severalStreams } from './refusals.ts';

export interface OggStream {
  readonly packets: Uint8Array[];
  /** For each page that ends a packet: how many packets have ended, and the stream's position there, in frames. */
  readonly marks: { readonly packets: number; readonly position: number }[];
  /** Whether the file holds the stream's last page. */
  ended: boolean;
}

/** A page's header holds, by byte offset: 5 flags, 6 position, 14 stream, 22 checksum, 26 segments. */
const HEADER_BYTES = 27;
const FIRST_PAGE_FLAG = 2;
const LAST_PAGE_FLAG = 4;
/** A segment of this size is followed by more of the same packet. */
const FULL_SEGMENT = 255;
const crc32 = crcFunction(32, 0x04c11db7);

/** The checksum of a page, for which its own checksum counts as zeros. */
const checksumOf = (page: Uint8Array): number =>
  crc32(page.subarray(26), crc32(new Uint8Array(4), crc32(page.subarray(0, 22))));

export function readOggStreams(file: DataView): OggStream[] {
  const bytes = bytesOf(file);
  const streams = new Map<number, OggStream & { segments: Uint8Array[] }>();
  const damaged = (at: number): Error => refusal(`its Ogg page at byte ${at} is damaged`);
  let pastFirstPages = false;
  for (let at = 0; at + HEADER_BYTES <= bytes.length;) {
    if (fourCcAt(file, at) !== 'OggS') {
      // Tags or padding may follow the last page.
      if (streams.values().every(({ ended }) => ended)) break;
      throw damaged(at);
    }
    let body = at + HEADER_BYTES + bytes[at + 26];
    const sizes = bytes.subarray(at + HEADER_BYTES, body);
    const end = sizes.reduce((sum, size) => sum + size, body);
    if (end > bytes.length) break;
    if (checksumOf(bytes.subarray(at, end)) !== file.getUint32(at + 22, true)) throw damaged(at);

    const flags = bytes[at + 5];
    const serial = file.getUint32(at + 14, true);
    if (!(flags & FIRST_PAGE_FLAG)) pastFirstPages = true;
    else if (pastFirstPages) throw severalStreams();
    else streams.set(serial, { packets: [], marks: [], ended: false, segments: [] });
    const stream = streams.get(serial);
    if (!stream) throw damaged(at);
    for (const size of sizes) {
      stream.segments.push(bytes.subarray(body, body + size));
      body += size;
      if (size < FULL_SEGMENT) stream.packets.push(joinBytes(stream.segments.splice(0)));
    }
    const position = Number(file.getBigInt64(at + 6, true));
    if (position !== -1) stream.marks.push({ packets: stream.packets.length, position });
    stream.ended = (flags & LAST_PAGE_FLAG) !== 0;
    at = end;
  }
  return [...streams.values()];
}
