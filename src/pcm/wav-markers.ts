// Finds the end of a WAV's samples when its declared data length is missing or too large. A marker is the byte pattern
// that starts a header or a trailer.
import { matchesAnyPattern } from './byte-patterns.ts';
import { JSON_SIGNATURES, WAV_SIGNATURES } from './signatures.ts';

/** Indexed by first byte. Each is tested at every offset, so it fixes at least 56 bits. None exceeds 14 bytes. */
function createMarkerTable(): string[][] {
  const markers = [
    ...WAV_SIGNATURES,
    ...JSON_SIGNATURES,
    '\r\nRIFF....WAVE',
    'LIST....INFO',
    'LIST....adtl',
    'id3 ....ID3',
    'ID3 ....ID3',
    'ID3\x03\0\0\0',
    'ID3\x04\0\0\0',
    'APETAGEX',
  ];
  return Array.from({ length: 256 }, (_, byte) => markers.filter((marker) => marker.charCodeAt(0) === byte));
}

const MARKERS_BY_FIRST_BYTE = /* @__PURE__ */ createMarkerTable();

/** The minimum length at which a marker that is truncated by the end of the stream still matches. */
export const MIN_MARKER_BYTES = 4;

/**
 * Returns the offset of the first marker that starts before `limit` in the first `length` bytes, or -1. Unless the
 * stream has `ended`, a partial match at the end of those bytes counts.
 */
export function findMarker(bytes: Uint8Array, length: number, limit: number, ended: boolean): number {
  for (let offset = 0; offset < limit; offset++) {
    const markers = MARKERS_BY_FIRST_BYTE[bytes[offset]];
    const match = markers.length > 0 && matchesAnyPattern(bytes, offset, markers, length);
    if (match === false) continue;
    const remainingBytes = length - offset;
    if (match || !ended || remainingBytes >= MIN_MARKER_BYTES || (remainingBytes === 2 && bytes[offset] === 0x0d))
      return offset;
  }
  return -1;
}

/** Whether the marker that `findMarker` found at `offset` is complete. */
export function isCompleteMarker(bytes: Uint8Array, length: number, offset: number): boolean {
  return matchesAnyPattern(bytes, offset, MARKERS_BY_FIRST_BYTE[bytes[offset]], length) === true;
}
