// Distinguishes text from audio. Printable bytes are not sufficient, since half of each cycle of 8-bit audio is
// printable. Text must also match a pattern that no waveform has, such as letters on both sides of a space or a quote.
import { readLatin1 } from './buffers.ts';

/** The number of leading bytes that are examined. */
export const TEXT_WINDOW_BYTES = 256;
/** A shorter run of printable bytes counts only if the stream ends with it. */
const MIN_RUN_BYTES = 16;

/** Printable ASCII and UTF-8, whose last character may be truncated. */
const PRINTABLE_RUN = /^(?:[\t\n\r -~]|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2,3})*/;
const TRUNCATED_CHARACTER = /^([\xc2-\xf4][\x80-\xbf]?)?$/;
const LEADING_SPACE = /^(\xef\xbb\xbf)?\s*/;

const TEXT_PREFIX =
  /^([[{\s]*[[{]\s*"|[[\s]+-?\d[\d.]*\s*,|<(!--|!DOCTYPE|\?xml|[A-Za-z][a-z]+[\s>])|(data|event|id|retry):|HTTP\/)/;
const WORDS = /[A-Za-z][a-z][:,.]? [A-Za-z][a-z]|[Ee]rror|ERROR|Unauthorized|Forbidden|<!doctype|\ndata:/;
const BASE64 = /^(?=.*[A-Z])(?=.*[a-z])(?=.*\d)[A-Za-z\d+/=\r\n]+$/s;

function classifyText(text: string): string {
  if (/^[[{]/.test(text)) return 'JSON';
  if (text.startsWith('<')) return 'HTML or XML';
  return /^(data|event|id|retry|):/.test(text) ? 'an event stream' : 'text';
}

/**
 * Returns the kind of text that `bytes` start with, false if they are not text, or undefined if more bytes are needed.
 * If `isTextExpected` is true, a short stream need only be entirely printable.
 */
export function detectText(bytes: Uint8Array, ended: boolean, isTextExpected = false): string | false | undefined {
  const window = readLatin1(bytes, 0, TEXT_WINDOW_BYTES);
  const run = (PRINTABLE_RUN.exec(window) as RegExpExecArray)[0];
  const text = run.replace(LEADING_SPACE, '');
  const isWholeStream = ended && run.length === bytes.length;
  if ((isWholeStream || run.length >= MIN_RUN_BYTES) && (TEXT_PREFIX.test(text) || WORDS.test(text)))
    return classifyText(text);
  if (window.length === TEXT_WINDOW_BYTES) return BASE64.test(window) && 'base64 text';
  // A single repeated byte is silence in A-law.
  if (ended) return isWholeStream && isTextExpected && new Set(run).size > 1 && classifyText(text);
  return TRUNCATED_CHARACTER.test(window.slice(run.length)) ? undefined : false;
}
