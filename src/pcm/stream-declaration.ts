// A stream's declared format. In order of precedence: its own options, its MIME type, and its player's defaults.
import { checkChannelCount, checkRate, checkRule } from '../common/checks.ts';
import { FORMATS, type SampleFormat } from './formats.ts';

/** The format in which raw PCM is read. */
interface RawFormat {
  /** If undefined, each typed array is read by its type, and bytes are rejected. */
  readonly format: SampleFormat | undefined;
  readonly channels: number;
  readonly rate: number | undefined;
}

export interface StreamDeclaration extends RawFormat {
  /** The values that were given for this stream specifically, which override its MIME type. */
  readonly own?: { readonly [Key in keyof RawFormat]?: RawFormat[Key] | undefined };
  /** The type that a `Response` or `Blob` gave. */
  readonly mimeType?: string;
  /** The `minInputRate` option: the lowest rate that a header or the MIME type may declare. See `getMinRate`. */
  readonly minRate?: number | undefined;
  /** The error in the MIME type, if any. It is thrown only if the stream is raw PCM. */
  readonly mimeTypeError?: Error;
}

/** Web Audio's lowest sample rate. */
const DEFAULT_MIN_RATE = 3000;

const G711_DEFAULTS = { channels: 1, rate: 8000 };

/** Returns the format that an `audio` subtype implies without parameters, or undefined if it is not raw PCM. */
function getSubtypeDefaults(subtype: string): Partial<RawFormat> | undefined {
  if (subtype === 'pcm') return {};
  if (subtype === 'l8') return { format: 'u8', channels: 1 };
  if (subtype === 'l16') return { format: 's16', channels: 1 };
  if (subtype === 'l24') return { format: 's24', channels: 1 };
  if (subtype === 'l32') return { format: 's32', channels: 1 };
  if (['basic', 'pcmu', 'mulaw', 'ulaw'].includes(subtype)) return { ...G711_DEFAULTS, format: 'mulaw' };
  return ['pcma', 'alaw'].includes(subtype) ? { ...G711_DEFAULTS, format: 'alaw' } : undefined;
}

function getMimeParameter(mimeType: string, name: string): number | string | undefined {
  const value = RegExp(`;\\s*${name}\\s*=\\s*"?([^;"\\s]*)`, 'i').exec(mimeType)?.[1];
  return value !== undefined && /^\d+(\.\d+)?$/.test(value) ? Number(value) : value;
}

/** Applies the byte order that `mimeType` states or implies to `subtypeFormat`, its subtype's format, or else to `fallback`. */
function resolveFormat(
  mimeType: string,
  subtypeFormat: RawFormat['format'],
  fallback: RawFormat['format'],
): RawFormat['format'] {
  const format = subtypeFormat ?? fallback;
  if (!format || FORMATS[format].bytes === 1) return format;
  const byteOrder = /;\s*endian(?:ness)?\s*=\s*"?(big|little)/i.exec(mimeType)?.[1].toLowerCase();
  if (FORMATS[format].bytes === 2) {
    // By its standard L16 is big-endian, but services send little-endian under that name.
    return (byteOrder ? byteOrder === 'big' : fallback === 's16be') ? 's16be' : 's16';
  }
  if (byteOrder ? byteOrder === 'little' : format === fallback) return format;
  throw new RangeError(
    `big-endian ${8 * FORMATS[format].bytes}-bit samples are not supported. If they are little-endian, declare format: '${format}'`,
  );
}

export function checkMinInputRate(value: unknown): number | undefined {
  if (value === undefined) return undefined;
  return checkRule('minInputRate', value, 'a finite number of hertz from 0', (rate) => rate >= 0 && rate < Infinity);
}

/** `minInputRate`, or its default, which a lower declared rate replaces. */
export function getMinRate({ minRate, rate = Infinity }: StreamDeclaration): number {
  return minRate ?? Math.min(DEFAULT_MIN_RATE, rate);
}

/** `source` names what has declared the rate. */
export function checkDeclaredRate(source: string, rate: number, declared: StreamDeclaration): number {
  const minRate = getMinRate(declared);
  if (rate >= minRate) return rate;
  throw new RangeError(`${source} declares ${rate} Hz, and minInputRate is ${minRate}`);
}

export function applyMimeType(declared: StreamDeclaration, mimeType: string): StreamDeclaration {
  const subtype = /^\s*audio\/(?:x-)?(\w+)\s*(;|$)/i.exec(mimeType)?.[1].toLowerCase() ?? '';
  const defaults = getSubtypeDefaults(subtype);
  if (!defaults) return { ...declared, mimeType };
  const { own = {} } = declared;
  try {
    const format = own.format ?? resolveFormat(mimeType, defaults.format, declared.format);
    const channels =
      own.channels ?? checkChannelCount(getMimeParameter(mimeType, 'channels'), defaults.channels ?? declared.channels);
    const mimeRate = own.rate === undefined ? (getMimeParameter(mimeType, 'rate') ?? defaults.rate) : undefined;
    const rate =
      mimeRate === undefined ? declared.rate : checkDeclaredRate('it', checkRate('rate', mimeRate), declared);
    return { ...declared, mimeType, format, channels, rate, minRate: getMinRate(declared) };
  } catch (error) {
    const mimeTypeError = new RangeError(
      `The MIME type '${mimeType.slice(0, 80)}' is invalid: ${(error as Error).message}`,
    );
    return { ...declared, mimeType, mimeTypeError };
  }
}
