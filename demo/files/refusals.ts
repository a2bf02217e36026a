// The errors for files that cannot be read rightly. Each is a clause that follows "Could not read NAME: ".

/** An error that says why, and how to make a file that can be read. */
export function refusal(why: string, cause?: unknown): Error {
  return new Error(`${why}. Convert it first: ffmpeg -i INPUT -c:a pcm_f32le output.wav`, { cause });
}

/** Codecs' common names, by the codes that AIFF-C, CAF, MP4, Matroska and Mediabunny use, in lower case. */
const CODEC_NAMES = new Map<string, string>(
  Object.entries({
    AAC: ['aac', 'aach', 'aacp'],
    'AC-3': ['ac3', 'ac-3'],
    ALAC: ['alac', 'a_alac'],
    AMR: ['samr', 'sawb'],
    DTS: ['dts'],
    'E-AC-3': ['eac3', 'ec-3'],
    FLAC: ['flac'],
    GSM: ['gsm', 'agsm'],
    'IMA ADPCM': ['ima4'],
    MP2: ['.mp2', 'a_mpeg/l2'],
    MP3: ['mp3', '.mp3'],
    Opus: ['opus'],
    TrueHD: ['truehd'],
    Vorbis: ['vorbis'],
    WavPack: ['a_wavpack4'],
  }).flatMap(([name, codes]) => codes.map((code) => [code, name] as const)),
);

/** A codec's common name, or else its code in quotes. */
export const codecName = (code: string): string => CODEC_NAMES.get(code.trim().toLowerCase()) ?? `'${code}'`;

export const unsupportedCodec = (name: string): Error => refusal(`its codec, ${name}, is not supported`);

export const severalStreams = (): Error => refusal('it holds several streams joined end to end');
