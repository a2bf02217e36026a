// Matches byte patterns against a stream that may be incomplete.

/** Whether a stream matches, or undefined if more bytes are needed. */
export type MatchResult = boolean | undefined;

const ANY_BYTE = 0x2e;
const ANY_NONZERO_BYTE = 0x3f;

/** Matches the byte of `.` itself: only a character's low byte is compared. */
export const LITERAL_DOT = '\u012e';

/** A pattern has a character for each byte. `.` stands for any byte, and `?` for any but 0. */
function matchesPattern(bytes: Uint8Array, offset: number, pattern: string, length: number): MatchResult {
  for (let i = 0; i < pattern.length; i++) {
    if (offset + i >= length) return undefined;
    const expected = pattern.charCodeAt(i);
    const byte = bytes[offset + i];
    if (expected === ANY_NONZERO_BYTE ? byte === 0 : expected !== ANY_BYTE && (expected & 0xff) !== byte) return false;
  }
  return true;
}

/** Whether any of the patterns starts at `offset`, in the first `length` bytes. */
export function matchesAnyPattern(
  bytes: Uint8Array,
  offset: number,
  patterns: readonly string[],
  length = bytes.length,
): MatchResult {
  let result: MatchResult = false;
  for (let i = 0; i < patterns.length; i++) {
    const match = matchesPattern(bytes, offset, patterns[i], length);
    if (match) return true;
    if (match === undefined) result = undefined;
  }
  return result;
}
