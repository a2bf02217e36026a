// Identifies a stream's format from its first bytes.

import { LITERAL_DOT, matchesAnyPattern } from './byte-patterns.ts';
import { detectCodec, type PcmLayout } from './codec-detection.ts';
import { detectText } from './text-detection.ts';

export const WAV_SIGNATURES: readonly string[] = ['RIFF....WAVE', 'RIFX....WAVE', 'RF64....WAVE', 'BW64....WAVE'];
/** The prefixes of services' JSON error responses. */
export const JSON_SIGNATURES: readonly string[] = ['{"error"', '{"detail"', '{"message"', '{"type":', '{"code":'];

/** Each pattern fixes about 32 bits or more, so that raw PCM does not match by chance. */
const CONTAINER_SIGNATURES: Record<string, readonly string[]> = {
  'MP3 or AAC with an ID3 tag': ['ID3\x02\0', 'ID3\x03\0', 'ID3\x04\0'],
  Ogg: ['OggS\0'],
  FLAC: ['fLaC\0', 'fLaC\x80'],
  WebM: ['\x1aE\xdf\xa3'],
  MP4: ['\0\0\0?ftyp', '\0\0\0?styp'],
  QuickTime: ['\0\0\0?moov', '\0\0\0?wide'],
  AIFF: ['FORM....AIFF', 'FORM....AIFC'],
  CAF: ['caff\0\x01'],
  AU: [`${LITERAL_DOT}snd\0`],
  Wave64: ['riff.\x91\xcf\x11'],
  'WMA or ASF': ['0&\xb2u\x8ef\xcf\x11'],
  AMR: ['#!AMR'],
  SILK: ['#!SILK', '\x02#!SILK'],
  WavPack: ['wvpk'],
  FLV: ['FLV\x01'],
  AVI: ['RIFF....AVI '],
  "Monkey's Audio": ['MAC '],
  TTA: ['TTA1'],
  DSD: ['DSD \x1c', 'FRM8\0'],
  'NIST SPHERE': ['NIST_1A'],
  VOC: ['Creative Voice'],
  MIDI: ['MThd\0'],
};
const TEXT_SIGNATURES: Record<string, readonly string[]> = {
  JSON: JSON_SIGNATURES,
  HTML: ['<!DOCTYPE', '<!doctype', '<html>'],
};

/** Returns advice that names a decoder available in this environment: a page, a Worker or a server. */
export function getDecodingHint(): string {
  const prefix = 'Request PCM or WAV, or decode it first with';
  if ('OfflineAudioContext' in globalThis) return `${prefix} decodeAudioData, and pass the AudioBuffer`;
  if ('AudioDecoder' in globalThis) return `${prefix} an AudioDecoder, and pass its AudioData`;
  return `${prefix} a decoder such as FFmpeg: ffmpeg -i input -f wav -`;
}

const TEXT_ERROR_HINT = "Check the URL, and the service's reply for an error";

/** The detected format's name, false if there is none, or undefined if more bytes are needed. */
type Detection = string | false | undefined;

function findSignature(bytes: Uint8Array, ended: boolean, table: Record<string, readonly string[]>): Detection {
  let detection: Detection = false;
  for (const [name, patterns] of Object.entries(table)) {
    const match = matchesAnyPattern(bytes, 0, patterns);
    if (match) return name;
    if (match === undefined && !ended) detection = undefined;
  }
  return detection;
}

/** Formats to run extra detection for. That detection buffers input, so it is off by default. */
export interface DetectionHints {
  /** `'expected'` if a MIME type says so. */
  readonly text?: 'possible' | 'expected';
  /** MP3 or AAC, which may start in the middle of a frame. */
  readonly frames?: boolean;
}

/** Returns the format's name and a hint for an error message, if the bytes are clearly neither PCM nor WAV. */
export function describeUnsupportedFormat(
  bytes: Uint8Array,
  ended: boolean,
  layout: PcmLayout,
  hints: DetectionHints,
): Detection {
  // Each detector runs only once the earlier ones are negative, so that the result does not depend on chunk boundaries.
  let formatName = findSignature(bytes, ended, CONTAINER_SIGNATURES);
  if (formatName === false) {
    let text = findSignature(bytes, ended, TEXT_SIGNATURES);
    if (text === false && hints.text) text = detectText(bytes, ended, hints.text === 'expected');
    if (text !== false) return text && `${text}, not audio. ${TEXT_ERROR_HINT}`;
    formatName = detectCodec(bytes, ended, layout, hints.frames);
  }
  return formatName && `${formatName}, not PCM or WAV. ${getDecodingHint()}`;
}

/** Returns undefined if more bytes are needed, and an error for an unsupported stream. */
export function identifyStream(
  bytes: Uint8Array,
  ended: boolean,
  layout: PcmLayout,
  mimeType = '',
): 'WAV' | 'raw' | Error | undefined {
  const isWav = matchesAnyPattern(bytes, 0, WAV_SIGNATURES);
  if (isWav) return 'WAV';
  if (isWav === undefined && !ended) return undefined;
  const description = describeUnsupportedFormat(bytes, ended, layout, {
    text: /^\s*text\/|json|xml/i.test(mimeType) ? 'expected' : undefined,
    frames: /mpeg|mp[23a]|aac|adts/i.test(mimeType),
  });
  if (description === undefined) return undefined;
  return description ? new Error(`The stream is ${description}`) : 'raw';
}
