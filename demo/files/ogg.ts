// Reads the first audio stream of an Ogg file: Vorbis, FLAC or Opus.
import { type BrowserTrack, OPUS_RATE } from './browser-decoder.ts';
import { joinBytes, textAt } from './bytes.ts';
import { checkClipLimits, type Decoded, trimClip } from './clip.ts';
import { decodeFlac } from './flac.ts';
import { type OggStream, readOggStreams } from './ogg-packets.ts';
import { refusal, unsupportedCodec } from './refusals.ts';

/** How each codec's first packet opens. */
const SIGNATURES = {
  Vorbis: '\x01vorbis',
  FLAC: '\x7fFLAC',
  Opus: 'OpusHead',
  Speex: 'Speex',
  CELT: 'CELT',
  PCM: 'PCM',
};
/** Ogg FLAC puts its signature, a version and a count of headers before the usual 'fLaC'. */
const FLAC_PREFIX_BYTES = 9;

async function readVorbis({ packets, marks }: OggStream): Promise<Decoded> {
  const { decodeVorbis, VORBIS_HEADERS } = await import('./vorbis.ts');
  const { clip, framesAfter } = await decodeVorbis(packets);
  const pages = marks.filter((mark) => mark.packets > VORBIS_HEADERS);
  // Positions trim the audio (Vorbis I, appendix A.2). The first page's gives the position of the first decoded frame:
  // negative if frames are to be dropped, positive in a stream joined late. The last page's gives the end.
  const origin = pages.length > 1 ? pages[0].position - framesAfter[pages[0].packets - 1] : 0;
  return trimClip(clip, Math.max(0, -origin), (pages.at(-1)?.position ?? Infinity) - origin);
}

function readFlacStream({ packets }: OggStream): Decoded {
  // Frames open with a byte of ones, and metadata blocks never do.
  const audio = joinBytes(packets.filter((packet) => packet[0] === 0xff));
  return decodeFlac(packets[0].subarray(FLAC_PREFIX_BYTES), audio);
}

function describeOpus({ packets: [header], marks }: OggStream): BrowserTrack {
  // A stream joined late does not start at 0, so its length is counted from its first page of audio.
  const positions = marks.map(({ position }) => position).filter((position) => position > 0);
  const frames = positions.length > 0 ? positions[positions.length - 1] - positions[0] + 1 : 0;
  const channelCount = header[9];
  checkClipLimits(OPUS_RATE, channelCount, frames);
  return { codec: 'Opus', sampleRate: OPUS_RATE, channelCount, seconds: frames / OPUS_RATE };
}

export async function readOgg(file: DataView, onLossy?: (codec: string) => void): Promise<Decoded | BrowserTrack> {
  const streams = readOggStreams(file).filter(({ packets }) => packets.length > 0);
  if (streams.length === 0) throw new Error('it holds no audio');
  for (const stream of streams) {
    const opening = textAt(stream.packets[0], 0, 8);
    const codec = Object.entries(SIGNATURES).find(([, signature]) => opening.startsWith(signature))?.[0];
    if (!codec) continue;
    if (codec !== 'FLAC' && codec !== 'PCM') onLossy?.(codec);
    const notice = stream.ended ? undefined : 'The file may be cut short: its last page is missing.';
    if (codec === 'Vorbis') return { ...(await readVorbis(stream)), notice };
    if (codec === 'FLAC') return { ...readFlacStream(stream), notice };
    if (codec === 'Opus') return { ...describeOpus(stream), notice };
    throw unsupportedCodec(`${codec} in Ogg`);
  }
  throw refusal('it is an Ogg file with no Vorbis, FLAC or Opus stream');
}
