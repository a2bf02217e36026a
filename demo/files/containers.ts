// Reads MP4, QuickTime, Matroska, WebM, MP3 and ADTS files. Mediabunny finds the audio track and its packets.
import {
  ADTS,
  BufferSource,
  type EncodedPacket,
  EncodedPacketSink,
  Input,
  type InputAudioTrack,
  MATROSKA,
  MP3,
  MP4,
  QTFF,
  WEBM,
} from 'mediabunny';
import { type BrowserTrack, OPUS_RATE } from './browser-decoder.ts';
import { bytesOf, joinBytes, viewOf } from './bytes.ts';
import { checkClipLimits, type Decoded, FORMAT_NAMES, trimClip } from './clip.ts';
import { decodeFlac } from './flac.ts';
import { codecName, refusal, unsupportedCodec } from './refusals.ts';
import { readSamples, type SampleLayout } from './samples.ts';

/** How many AAC packets are decoded to learn the true rate. One is enough unless a decoder holds some back. */
const PROBE_PACKETS = 8;
const PCM_KINDS = { s: 'signed', u: 'unsigned', f: 'float' } as const;

interface Track {
  readonly codec: string;
  readonly config: AudioDecoderConfig;
  /** The codec's header, which is empty for some codecs. */
  readonly header: Uint8Array;
  readonly packets: EncodedPacket[];
}

/** Gives Mediabunny's errors a message of our own. */
function damaged(cause: Error): never {
  throw refusal(`it is damaged (${cause.message})`, cause);
}

function readPackets(track: InputAudioTrack): Promise<EncodedPacket[]> {
  return Array.fromAsync(new EncodedPacketSink(track).packets());
}

async function readTrack(input: Input): Promise<Track> {
  if (!(await input.canRead())) throw refusal(`it is not a ${FORMAT_NAMES} file`);
  const track = await input.getPrimaryAudioTrack().catch(damaged);
  if (!track) throw new Error('it holds no audio');
  const codec = await track.getCodec();
  const config = await track.getDecoderConfig().catch(damaged);
  if (!codec || !config) throw unsupportedCodec(codecName(String(await track.getInternalCodecId())));
  const packets = await readPackets(track).catch(damaged);
  if (packets.length === 0) throw new Error('it holds no audio');
  const { description = new Uint8Array() } = config;
  const header = ArrayBuffer.isView(description) ? bytesOf(description) : new Uint8Array(description);
  return { codec, config, header, packets };
}

/** The layout for one of Mediabunny's names for plain samples, such as 'pcm-s24be' or 'ulaw'. */
function layoutOf(codec: string): Omit<SampleLayout, 'sampleRate' | 'channels'> | undefined {
  if (codec === 'ulaw' || codec === 'alaw') return { kind: codec, bytes: 1, littleEndian: false };
  const [, kind, bits, bigEndian] = /^pcm-([suf])(\d+)(be)?$/.exec(codec) ?? [];
  if (!kind) return undefined;
  return { kind: PCM_KINDS[kind as keyof typeof PCM_KINDS], bytes: Number(bits) / 8, littleEndian: !bigEndian };
}

/** Splits Vorbis's three headers, stored as a count, the sizes of the first two in runs of 255, and then all three. */
function splitVorbisHeaders(header: Uint8Array): Uint8Array[] {
  let at = 1;
  const readSize = (): number => {
    let size = 0;
    while (header[at] === 255) size += header[at++];
    return size + header[at++];
  };
  const [first, second] = [readSize(), readSize()];
  const rest = header.subarray(at);
  return [rest.subarray(0, first), rest.subarray(first, first + second), rest.subarray(first + second)];
}

/** Decodes the codecs that are not left to the browser. Returns undefined for any other. */
async function decodeTrack({ codec, config, header, packets }: Track): Promise<Decoded | undefined> {
  const payloads = packets.map(({ data }) => data);
  if (codec === 'flac') return decodeFlac(header, joinBytes(payloads));
  if (codec === 'vorbis') {
    const { decodeVorbis } = await import('./vorbis.ts');
    return (await decodeVorbis([...splitVorbisHeaders(header), ...payloads])).clip;
  }
  const layout = layoutOf(codec);
  const { sampleRate, numberOfChannels: channels } = config;
  return layout && readSamples(viewOf(joinBytes(payloads)), { sampleRate, channels, ...layout });
}

function describeForBrowser({ codec, config, packets }: Track): BrowserTrack {
  if (!['mp3', 'aac', 'opus'].includes(codec)) throw unsupportedCodec(codecName(codec));
  // Mediabunny calls all three layers of MPEG audio 'mp3'.
  const layer = 4 - ((packets[0].data[1] >> 1) & 3);
  if (codec === 'mp3' && layer !== 3) throw unsupportedCodec(`MP${layer}`);

  const sampleRate = codec === 'opus' ? OPUS_RATE : config.sampleRate;
  const seconds = packets.reduce((sum, { timestamp, duration }) => (timestamp < 0 ? sum : sum + duration), 0);
  checkClipLimits(sampleRate, config.numberOfChannels, Math.max(1, seconds * sampleRate));
  const opening = packets.slice(0, PROBE_PACKETS).map(({ data }) => data.slice());
  return {
    codec: codecName(codec),
    sampleRate,
    channelCount: config.numberOfChannels,
    seconds,
    probe: codec === 'aac' ? { config, packets: opening } : undefined,
  };
}

export async function readContainer(
  file: DataView,
  onLossy?: (codec: string) => void,
): Promise<Decoded | BrowserTrack> {
  const input = new Input({ source: new BufferSource(bytesOf(file)), formats: [MP4, QTFF, MATROSKA, WEBM, MP3, ADTS] });
  try {
    const track = await readTrack(input);
    if (track.codec !== 'flac' && !layoutOf(track.codec)) onLossy?.(codecName(track.codec));
    const clip = await decodeTrack(track);
    if (!clip) return describeForBrowser(track);
    // Audio before time 0 has been edited out. Vorbis's first packet may lie there too, but it gives no frames.
    const start = track.packets[track.codec === 'vorbis' ? 1 : 0]?.timestamp ?? 0;
    return trimClip(clip, Math.max(0, Math.round(-start * clip.sampleRate)));
  } finally {
    input.dispose();
  }
}
