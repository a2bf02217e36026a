import { checkAttached } from '../common/check-channels.ts';
import { Fifo } from '../common/fifo.ts';
import { type AudioChunk, copyPlanes, isAudioObject, isBytes } from './audio-chunk.ts';
import { allocatePlanes, concatBytes, EMPTY_BYTES, isUntypedBytes, type Planes } from './buffers.ts';
import { type PcmChunk, PcmDecoder } from './decoder.ts';
import { inferFormat, type SampleFormat } from './formats.ts';
import { createInputInfo, type InputInfo } from './input-info.ts';
import { type AudioSegment, Mixer, type MixOptions, sumFrameCounts } from './mixer.ts';
import { identifyStream } from './signatures.ts';
import { checkDeclaredRate, type StreamDeclaration } from './stream-declaration.ts';
import { WavParser } from './wav-parser.ts';

export { type AudioChunk, isChunk } from './audio-chunk.ts';

/** Called before frames are returned. It may throw to reject them. */
export type AcceptCallback = (frameCount: number, rate: number, info: InputInfo) => void;

/** Makes `buffer` hold `frameCount` frames of unspecified content from index 0, and returns its planes. */
function resizeBuffer(buffer: Fifo, frameCount: number): Float32Array[] {
  buffer.clear();
  buffer.reserve(frameCount);
  buffer.end = frameCount;
  return buffer.planes;
}

/**
 * Decodes the chunks of one stream, of any kind, to planar floats with a fixed channel count.
 *
 * An invalid argument, or an error from `accept`, is thrown with no change of state. Invalid data sets `failure`.
 */
export class StreamDecoder {
  readonly declared: StreamDeclaration;
  /** The declared rate, until a header or a first `AudioBuffer` or `AudioData` replaces it. */
  rate: number | undefined;
  /** Set by the first header or chunk of samples, and replaced until a frame has been returned. */
  info: InputInfo | undefined;
  /** The call that sets it throws it, unless that call has frames to return. Every later call throws it. */
  failure: Error | undefined;
  readonly #mixer: Mixer;
  readonly #fixedChannelCount: number | undefined;
  /** The index of the only input channel to take, or 0 if all are mixed. */
  readonly #channelIndex: number;
  /** Whether any frame has been returned, which fixes the rate. */
  #hasBegun = false;
  /** The stream's first bytes, buffered while they could be a signature. Later bytes go to one of the decoders. */
  #prefix = EMPTY_BYTES;
  /** The format of `prefix`, if it is raw PCM: the declared one, or that of the typed arrays that it came in. */
  #prefixFormat: SampleFormat | undefined;
  /** Whether the stream's bytes have been found to be raw PCM. Planar arrays leave that undecided. */
  #isRaw = false;
  #pcmDecoder?: PcmDecoder;
  #wavParser?: WavParser;
  /** The buffers of `decodeInPlace`, before and after mixing. */
  #decoded?: Fifo;
  #mixed?: Fifo;

  /** If `outputChannelCount` is undefined, the output has the channel count of `info`. */
  constructor(declared: StreamDeclaration, outputChannelCount: number | undefined, options: MixOptions = {}) {
    this.declared = declared;
    this.#fixedChannelCount = outputChannelCount;
    this.#channelIndex = options.channel ?? 0;
    this.rate = declared.rate;
    this.#mixer = new Mixer(options);
  }

  /** The number of leading bytes that are buffered because they could be a signature. `flush` releases them. */
  get bufferedByteCount(): number {
    return this.#prefix.length;
  }

  get isWav(): boolean {
    return this.#wavParser !== undefined;
  }

  get hasBegun(): boolean {
    return this.#hasBegun;
  }

  /**
   * Whether whole frames may bypass the decoder: the stream is raw PCM as declared, needs no mixing, and is at a frame
   * boundary.
   */
  get canBypass(): boolean {
    const { rate, channels } = this.declared;
    const isPlain = this.#hasBegun && this.rate === rate && this.#mixer.isIdentity(channels, this.#outputChannelCount);
    return isPlain && this.#isRaw && this.#pcmDecoder?.isAtFrameBoundary === true && !this.failure;
  }

  /** Returns newly allocated planes, which share one buffer. */
  decode(chunk: AudioChunk, accept?: AcceptCallback): Planes {
    if (this.failure) throw this.failure;
    if (this.#isRaw || !isBytes(chunk)) return this.#decodeSamples(chunk, accept);
    checkAttached('chunk', chunk);
    const bytes = concatBytes(this.#prefix, chunk);
    const format = chunk.byteLength > 0 ? (this.declared.format ?? inferFormat(chunk)) : this.#prefixFormat;
    const kind = this.#identifyStream(bytes, false, format);
    if (kind === 'WAV') return this.#readWav(bytes, false, accept);
    const hasChangedFormat = this.#prefix.length > 0 && format !== this.#prefixFormat;
    if (kind === 'raw' || hasChangedFormat) return this.#decodeSamples(chunk, accept);
    this.#prefix = bytes.slice();
    this.#prefixFormat = format;
    return this.#mixSegments([]);
  }

  /**
   * As `decode`, but into a buffer that it reuses, and that is valid until the next call. It handles only a chunk that
   * continues raw PCM, planar arrays or a WAV's data. For any other it does nothing, and returns undefined.
   */
  decodeInPlace(chunk: AudioChunk, accept: AcceptCallback): Fifo | undefined {
    const { info } = this;
    const pcmDecoder = this.#pcmDecoder;
    const wavParser = this.#wavParser;
    const outputChannelCount = this.#outputChannelCount;
    if (!info || !this.#hasBegun || this.failure || isAudioObject(chunk)) return undefined;
    const isPlanar = Array.isArray(chunk);
    const isRaw = (this.#isRaw || (isPlanar && this.#prefix.length === 0)) && this.rate === this.#requireRawRate();
    let frameCount = -1;
    if (isRaw && pcmDecoder) frameCount = pcmDecoder.countFrames(chunk);
    else if (wavParser && (ArrayBuffer.isView(chunk) || isUntypedBytes(chunk)))
      frameCount = wavParser.stageChunk(chunk as ArrayBufferView);
    if (frameCount < 0) return undefined;
    const wavFormat = isRaw ? undefined : wavParser?.format;
    const channelCount = (wavFormat ?? this.declared).channels;
    this.#checkChannel(channelCount);
    if (frameCount > 0) accept(frameCount, info.sampleRate, info);

    if (this.#decoded?.planes.length !== channelCount) this.#decoded = new Fifo(channelCount);
    const planes = resizeBuffer(this.#decoded, frameCount);
    if (isRaw) pcmDecoder?.decodeInto(chunk, planes);
    else wavParser?.readStaged(frameCount, planes);
    if (this.#mixer.isIdentity(channelCount, outputChannelCount)) return this.#decoded;
    this.#mixed ??= new Fifo(outputChannelCount);
    this.#mixer.mixInto(planes, wavFormat?.mask ?? 0, frameCount, resizeBuffer(this.#mixed, frameCount), 0);
    return this.#mixed;
  }

  /**
   * Identifies any buffered bytes as if the stream had ended, and decodes them if they are raw PCM, more of which may
   * follow. Throws if a WAV is incomplete.
   */
  flush(accept?: AcceptCallback): Planes {
    if (this.failure) throw this.failure;
    if (!this.#wavParser && this.#prefix.length === 0) return this.#mixSegments([]);
    const isWav = this.#identifyStream(this.#prefix, true, this.#prefixFormat) === 'WAV';
    return isWav ? this.#readWav(EMPTY_BYTES, true, accept) : this.#decodeSamples(EMPTY_BYTES, accept);
  }

  get #outputChannelCount(): number {
    return this.#fixedChannelCount ?? this.info?.channels ?? 1;
  }

  #mixSegments(segments: readonly AudioSegment[]): Planes {
    return this.#mixer.mix(segments, this.#outputChannelCount);
  }

  /** Returns undefined if more bytes are needed. Sets `failure` and throws for an unsupported stream. */
  #identifyStream(bytes: Uint8Array, ended: boolean, format: SampleFormat = 's16'): 'WAV' | 'raw' | undefined {
    const { channels, mimeType } = this.declared;
    const kind = this.#wavParser ? 'WAV' : identifyStream(bytes, ended, { format, channels }, mimeType);
    return typeof kind === 'object' ? this.#fail(kind) : kind;
  }

  /** Decodes any buffered `prefix`, and then a chunk that is not WAV. */
  #decodeSamples(chunk: AudioChunk, accept?: AcceptCallback): Planes {
    const { declared } = this;
    const prefix = this.#prefix;
    const prefixFormat = this.#prefixFormat;
    if (declared.mimeTypeError) this.#fail(declared.mimeTypeError);
    // A new decoder reads `prefix`, so that nothing has changed if `accept` throws.
    const pcmDecoder = (prefix.length === 0 && this.#pcmDecoder) || new PcmDecoder(declared.format, declared.channels);
    const segments: AudioSegment[] = prefix.length > 0 ? [{ planes: pcmDecoder.decode(prefix, prefixFormat) }] : [];
    if (isAudioObject(chunk)) {
      // Like planar arrays, it cannot follow a partial frame.
      pcmDecoder.countFrames(allocatePlanes(declared.channels, 0));
      const rate = segments.length > 0 ? this.#requireRawRate() : undefined;
      segments.push({ planes: copyPlanes(chunk) });
      this.#commitFrames(
        sumFrameCounts(segments),
        createInputInfo(chunk.sampleRate, chunk.numberOfChannels, 'f32'),
        accept,
        rate,
      );
    } else {
      const frameCount = sumFrameCounts(segments) + pcmDecoder.countFrames(chunk);
      this.#commitFrames(frameCount, this.#describeRawInput(chunk), accept);
      segments.push({ planes: pcmDecoder.decode(chunk) });
    }
    this.#pcmDecoder = pcmDecoder;
    this.#isRaw ||= prefix.length > 0 || isBytes(chunk);
    this.#prefix = EMPTY_BYTES;
    return this.#mixSegments(segments);
  }

  #readWav(bytes: Uint8Array, ended: boolean, accept?: AcceptCallback): Planes {
    const checkFormat = ({ rate, channels }: { rate: number; channels: number }): void => {
      checkDeclaredRate('The WAV', rate, this.declared);
      this.#checkChannel(channels);
    };
    // A clone does the reading, so that nothing has changed if `accept` throws.
    const wavParser = this.#wavParser?.clone() ?? new WavParser(this.#hasBegun ? this.rate : undefined, checkFormat);
    const segments: AudioSegment[] = [];
    let parseError: Error | undefined;
    try {
      wavParser.read(bytes, ended, segments);
    } catch (error) {
      parseError = error as Error;
    }
    const frameCount = sumFrameCounts(segments);
    if (parseError && frameCount === 0) this.#fail(parseError);
    if (wavParser.info) this.#commitFrames(frameCount, wavParser.info, accept);
    this.#wavParser = wavParser;
    this.#prefix = EMPTY_BYTES;
    this.failure = parseError;
    return this.#mixSegments(segments);
  }

  #describeRawInput(chunk: PcmChunk): InputInfo {
    const { declared, info } = this;
    const rate = this.#requireRawRate();
    if (this.#hasBegun && info?.sampleRate === rate && info.channels === declared.channels) return info;
    const format = Array.isArray(chunk) ? 'f32' : (declared.format ?? inferFormat(chunk) ?? this.#prefixFormat);
    return createInputInfo(rate, declared.channels, format ?? 'f32');
  }

  #requireRawRate(): number {
    const rate = this.declared.rate ?? this.rate;
    if (rate) return rate;
    throw new TypeError('inputRate is required for headerless PCM');
  }

  #checkChannel(channelCount: number): void {
    const channel = this.#channelIndex;
    if (channel < channelCount) return;
    throw new RangeError(`channel must be less than the input's ${channelCount} channel(s); got ${channel}`);
  }

  /**
   * Validates and records the frames that `info` describes: the last step that may throw. `previousRate` is the rate of the
   * preceding frames, if any.
   */
  #commitFrames(
    frameCount: number,
    info: InputInfo,
    accept?: AcceptCallback,
    previousRate = this.#hasBegun ? this.rate : undefined,
  ): void {
    const rate = info.sampleRate;
    if (previousRate && rate !== previousRate) {
      throw new RangeError(`chunk is at ${rate} Hz and follows audio at ${previousRate} Hz; a track has one rate`);
    }
    this.#checkChannel(info.channels);
    if (frameCount > 0) accept?.(frameCount, rate, info);
    if (!this.#hasBegun) this.info = info;
    this.#hasBegun ||= frameCount > 0;
    this.rate = rate;
  }

  #fail(error: Error): never {
    this.failure = error;
    throw error;
  }
}
