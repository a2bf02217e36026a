// The format tags that a WAV header uses to name its sample coding.

export const PCM = 1;
export const MS_ADPCM = 2;
export const FLOAT = 3;
export const A_LAW = 6;
export const MU_LAW = 7;
export const IMA_ADPCM = 0x11;
/** Microsoft's WAVE_FORMAT_EXTENSIBLE, which adds a speaker mask and moves the true tag into a GUID. */
export const EXTENSIBLE = 0xfffe;

/** The commoner codecs that are not read from a WAV file, so that a refusal can name them. */
export const TAG_NAMES = new Map<number, string>([
  [0x20, 'Yamaha ADPCM'],
  [0x31, 'GSM'],
  [0x45, 'G.726'],
  [0x50, 'MP2'],
  [0x55, 'MP3'],
  [0x92, 'AC-3'],
  [0xff, 'AAC'],
  [0x160, 'WMA'],
  [0x161, 'WMA'],
  [0x28f, 'G.722'],
  [0x2000, 'AC-3'],
  [0x2001, 'DTS'],
  [0xa109, 'Speex'],
  [0xf1ac, 'FLAC'],
]);
