// Decodes MP3, AAC and Opus with the browser's own decoder, which only the main thread can reach.
import { checkClipLimits, type Decoded } from './clip.ts';
import { refusal } from './refusals.ts';

/** What a file's headers say of audio that is left for the browser to decode. */
export interface BrowserTrack {
  readonly codec: string;
  readonly sampleRate: number;
  readonly channelCount: number;
  /** Approximate. */
  readonly seconds: number;
  readonly notice?: string;
  /** The first packets of AAC. HE-AAC decodes at twice the rate in its header, and may make stereo of mono. */
  readonly probe?: { readonly config: AudioDecoderConfig; readonly packets: readonly Uint8Array[] };
}

/** Opus always decodes at 48 kHz. The rate in its header is only that of the audio before encoding. */
export const OPUS_RATE = 48_000;
/** The highest rate that the header of HE-AAC commonly gives: half of 48 kHz. */
const MAX_HE_AAC_CORE_RATE = 24_000;
/** In seconds, how much shorter than its headers say a whole file may decode, through encoder delay and padding. */
const LENGTH_TOLERANCE = 0.5;

type Format = Pick<BrowserTrack, 'sampleRate' | 'channelCount'>;

/** The format that WebCodecs decodes some packets to, or undefined if this browser cannot decode them that way. */
async function probeFormat({ config, packets }: NonNullable<BrowserTrack['probe']>): Promise<Format | undefined> {
  if (typeof AudioDecoder === 'undefined') return undefined;
  let format: Format | undefined;
  const decoder = new AudioDecoder({
    output(audio): void {
      format = { sampleRate: audio.sampleRate, channelCount: audio.numberOfChannels };
      audio.close();
    },
    // An error also rejects `flush()`.
    error(): void {},
  });
  try {
    decoder.configure(config);
    for (const data of packets) decoder.decode(new EncodedAudioChunk({ type: 'key', timestamp: 0, data }));
    await decoder.flush();
    return format;
  } catch {
    return undefined;
  } finally {
    if (decoder.state !== 'closed') decoder.close();
  }
}

async function trueFormat(track: BrowserTrack): Promise<Format> {
  if (!track.probe) return track;
  const format = await probeFormat(track.probe);
  if (!format && track.sampleRate <= MAX_HE_AAC_CORE_RATE) {
    throw refusal(`this browser cannot tell whether it is AAC at ${track.sampleRate} Hz or HE-AAC at twice that`);
  }
  return format ?? track;
}

/** `decodeAudioData` converts to its context's rate, so it is given a context at the file's own. */
export async function decodeInBrowser(file: Blob, track: BrowserTrack): Promise<Decoded> {
  const { sampleRate, channelCount } = await trueFormat(track);
  checkClipLimits(sampleRate, channelCount, Math.max(1, track.seconds * sampleRate));
  let buffer: AudioBuffer;
  try {
    buffer = await new OfflineAudioContext(1, 1, sampleRate).decodeAudioData(await file.arrayBuffer());
  } catch (cause) {
    throw refusal(`this browser could not decode it (${track.codec} at ${sampleRate} Hz); it may be damaged`, cause);
  }
  if (buffer.numberOfChannels < channelCount) {
    throw refusal(
      `this browser decodes only ${buffer.numberOfChannels} of its ${channelCount} ${track.codec} channels`,
    );
  }
  const shortfall =
    buffer.duration < track.seconds - LENGTH_TOLERANCE
      ? `This browser decoded only ${buffer.duration.toFixed(1)} s of the file's ${track.seconds.toFixed(1)} s.`
      : undefined;
  return {
    sampleRate,
    channels: Array.from({ length: buffer.numberOfChannels }, (_, c) => buffer.getChannelData(c)),
    notice: shortfall ?? track.notice,
  };
}
