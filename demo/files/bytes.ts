// Small helpers for looking at a file's bytes. None of them but `joinBytes` copies.

export const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** `length` bytes from offset `at`, or as many of them as there are. */
export function viewOf(data: ArrayBufferView, at = 0, length = Infinity): DataView {
  const part = bytesOf(data).subarray(at, at + length);
  return new DataView(part.buffer, part.byteOffset, part.byteLength);
}

/** `length` bytes as Latin-1 text, or fewer at the end of the data. */
export function textAt(data: ArrayBufferView, at: number, length: number): string {
  return String.fromCharCode(...bytesOf(data).subarray(at, at + length));
}

/** The four-character code at a byte offset. */
export const fourCcAt = (data: ArrayBufferView, at: number): string => textAt(data, at, 4);

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** A function for the CRC of `width` bits that FLAC and Ogg use: top bit first, starting from 0 or from `crc`. */
export function crcFunction(width: 16 | 32, polynomial: number): (bytes: Uint8Array, crc?: number) => number {
  // The register is kept at the top of 32 bits, so one table and one loop serve both widths.
  const shift = 32 - width;
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    let value = byte << 24;
    for (let bit = 0; bit < 8; bit++) value = (value << 1) ^ (value < 0 ? polynomial << shift : 0);
    return value;
  });
  return (bytes, crc = 0) => {
    let value = crc << shift;
    for (let i = 0; i < bytes.length; i++) value = (value << 8) ^ table[(value >>> 24) ^ bytes[i]];
    return value >>> shift;
  };
}
