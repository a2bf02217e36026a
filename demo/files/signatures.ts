// Tells a file's format from its first bytes.
import { textAt, viewOf } from './bytes.ts';

/** Formats that are not read, so that a refusal can name them. Each pattern is matched against the bytes as Latin-1. */
const UNSUPPORTED: readonly (readonly [RegExp, string])[] = [
  [/^wvpk/, 'WavPack'],
  [/^MAC /, "Monkey's Audio"],
  [/^TTA1/, 'True Audio'],
  [/^(MPCK|MP\+)/, 'Musepack'],
  [/^#!AMR/, 'AMR'],
  [/^(DSD |FRM8)/, 'DSD'],
  [/^RIFF.{4}AVI /s, 'AVI'],
  [/^0&\xb2u/, 'WMA'],
  [/^\x7f\xfe\x80/, 'DTS'],
  [/^.{4}\xf8ro\xba/s, 'TrueHD'],
  // The two share a sync word, 0B 77. The top five bits of the sixth byte are a version, which is 11 to 16 in E-AC-3.
  [/^\vw.{3}[\x58-\x87]/s, 'E-AC-3'],
  [/^\vw/, 'AC-3'],
];

/** The name of a file's format, if it is one that is known and not read. */
export function unsupportedFormat(file: DataView): string | undefined {
  const start = textAt(file, 0, 12);
  return UNSUPPORTED.find(([pattern]) => pattern.test(start))?.[1];
}

/** The data without the ID3 tags that may open it. */
export function skipId3(file: DataView): DataView {
  // A version 1 tag is 128 bytes.
  let at = textAt(file, 0, 3) === 'TAG' ? 128 : 0;
  while (at + 10 <= file.byteLength && textAt(file, at, 3) === 'ID3') {
    // A 10-byte header ends with the body's size, in four bytes of 7 bits. A flag says that a 10-byte footer follows.
    const size = [6, 7, 8, 9].reduce((sum, i) => 128 * sum + file.getUint8(at + i), 0);
    at += 10 + size + (file.getUint8(at + 5) & 0x10 ? 10 : 0);
  }
  return viewOf(file, at);
}
