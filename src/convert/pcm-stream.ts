// Conversion of interleaved PCM, call by call: bytes to planar floats, through an engine, and back.
import { checkInteger, formatValue, MAX_RATIO } from '../common/checks.ts';
import type { EnginePlan } from '../engine/engine.ts';
import { Pipe } from '../engine/pipe.ts';
import { MAX_FRAMES } from '../engine/planar-stream.ts';
import type { AudioDataLike } from '../pcm/audio-chunk.ts';
import { getTypeTag } from '../pcm/buffers.ts';
import { createDitherSeed } from '../pcm/dither.ts';
import { PcmEncoder } from '../pcm/encoder.ts';
import {
  FORMATS,
  getSampleBytes,
  type OutputArray,
  type OutputChunk,
  type SampleFormat,
  viewAsBytes,
} from '../pcm/formats.ts';
import type { InputInfo } from '../pcm/input-info.ts';
import { applyMimeType, getMinRate, type StreamDeclaration } from '../pcm/stream-declaration.ts';
import { type AcceptCallback, type AudioChunk, StreamDecoder } from '../pcm/stream-decoder.ts';
import type { Designer } from './designer.ts';
import { GapDetector } from './gap-detector.ts';
import { PacketCodec } from './packet-codec.ts';
import { type PcmOptions, type PcmSettings, resolvePcmOptions } from './pcm-options.ts';

/** The base class of each entry's `PcmResampler`. */
export class PcmStream<F extends SampleFormat, Bytes extends boolean> {
  /** @internal The current stream's plan. */
  currentPlan: EnginePlan;
  readonly #designer: Designer;
  readonly #settings: PcmSettings;
  readonly #encoder: PcmEncoder;
  readonly #packetCodec: PacketCodec;
  #pipe: Pipe;
  #decoder: StreamDecoder;
  #gapDetector: GapDetector | undefined;
  /** The input rate that `currentPlan` was designed for. Undefined while that plan is a placeholder. */
  #inputRate: number | undefined;
  /**
   * `'failed'` once a chunk has thrown the decoder's failure, and `'ended'` once `flush` has been called. An ended stream
   * is kept until the next chunk, so that `inputInfo` and `outputChannels` still describe its output.
   */
  #state: 'open' | 'failed' | 'ended' = 'open';
  /** The sizes of the arguments of a `processInto` in progress. A closure over them would allocate. */
  #chunkByteLength: number | undefined;
  #outputByteLength = 0;

  /** @internal */
  constructor(designer: Designer, options: PcmOptions<F, Bytes>) {
    const settings = resolvePcmOptions(designer, options);
    const { plan, kernel, declared, outputChannels = 1 } = settings;
    this.#designer = designer;
    this.#settings = settings;
    this.#encoder = new PcmEncoder(settings.outputFormat, createDitherSeed(settings.dither));
    this.#packetCodec = new PacketCodec(kernel);
    this.#pipe = new Pipe(designer.createEngine({ plan, channels: outputChannels, kernel }));
    this.#decoder = this.#createDecoder(declared);
    this.currentPlan = plan;
    this.#inputRate = declared.rate;
  }

  /**
   * The output's channel count.
   *
   * If each stream keeps its own, it is undefined until the first header, and is cleared with `inputInfo`.
   */
  get outputChannels(): number | undefined {
    return this.#settings.outputChannels ?? this.#decoder.info?.channels;
  }

  /**
   * Describes the input. Undefined until the stream's first header or samples have been read.
   *
   * After `flush` it still describes that stream, until the next chunk or `reset`.
   */
  get inputInfo(): InputInfo | undefined {
    return this.#decoder.info;
  }

  /** The maximum delay, in seconds: the current plan's latency, plus any buffering for `chunkFrames`. */
  get latency(): number {
    return this.#pipe.engine.latency + (this.#settings.chunkFrames - 1) / this.currentPlan.outputRate;
  }

  /** The number of samples that have saturated in an integer output. */
  get clips(): number {
    return this.#encoder.clipCount + this.#packetCodec.clipCount;
  }

  /** @internal Set once the stream's data has failed to decode. */
  get failure(): Error | undefined {
    return this.#decoder.failure;
  }

  /**
   * Converts a chunk, and returns the frames that are ready, which may be none.
   *
   * They are interleaved, in the output format's array in `SampleArrays`, or with `bytes: true`, in a `Uint8Array`.
   */
  process(chunk: AudioChunk): OutputChunk<F, Bytes> {
    if (this.#state === 'ended') this.reset();
    const decoder = this.#decoder;
    const pipe = this.#pipe;
    const packet = decoder.canBypass && this.#packetCodec.decode(chunk, pipe.engine.channels, decoder.declared.format);
    if (packet) this.#feedPlanes(packet);
    else this.#decodeAndFeed(chunk, this.#acceptFrames);
    return this.#encodeOutput(this.#roundToChunks(this.#pipe.readyFrames));
  }

  /**
   * Converts a chunk into your array, of the type that `process` returns, and returns the frames written.
   *
   * - It throws, and consumes nothing, if `output` is too short. `maxOutputFrames` gives a frame count that is always
   *   enough.
   * - Frames beyond that count, such as the silence for a timestamp gap, are written by later calls as they fit.
   * - After a stream's first chunks it allocates nothing, except one view for each new `ArrayBuffer` or
   *   array of over 64 kB. An `AudioBuffer` or an `AudioData` is copied, which allocates.
   */
  processInto(chunk: AudioChunk, output: OutputArray<F, Bytes>): number {
    const { name } = this.#settings.bytes ? Uint8Array : FORMATS[this.#encoder.format].array;
    if (getTypeTag(output) !== name) throw new TypeError(`output must be of type ${name}; got ${formatValue(output)}`);
    if (this.#state === 'ended') this.reset();
    this.#chunkByteLength = (chunk as ArrayBufferView | undefined)?.byteLength;
    this.#outputByteLength = output.byteLength;
    const decoded = this.#decoder.decodeInPlace(chunk, this.#acceptWithinCapacity);
    if (decoded) this.#pipe.feedInput(decoded.planes, 0, decoded.length);
    else this.#decodeAndFeed(chunk, this.#acceptWithinCapacity);
    const frameCount = this.#roundToChunks(Math.min(this.#pipe.readyFrames, this.#outputCapacity));
    this.#encoder.encodeInto(this.#pipe.output, frameCount, output);
    return frameCount;
  }

  /**
   * Returns an output frame count that is always enough for `inputFrames`. Multiply by `outputChannels` for samples.
   *
   * It is for the current input rate, which a header can change. Until there is one, it is for `minInputRate`.
   */
  maxOutputFrames(inputFrames: number): number {
    const frameCount = checkInteger('inputFrames', inputFrames, 0, MAX_FRAMES);
    if (this.#inputRate === undefined) return this.#getMaxFramesAtAnyRate(frameCount);
    return this.#roundToChunks(this.#pipe.engine.getMaxOutputFrames(frameCount) + this.#settings.chunkFrames - 1);
  }

  /**
   * Returns the rest of the stream, and resets for a new one.
   *
   * - A trailing partial frame is dropped.
   * - It throws if the stream ends in invalid data, or inside a WAV header.
   * - Once `process` or `flush` has thrown for invalid data, `flush` returns the remaining audio that preceded it.
   */
  flush(): OutputChunk<F, Bytes> {
    const isOpen = this.#state === 'open';
    this.#state = 'ended';
    if (isOpen) {
      this.#feedPlanes(this.#decoder.flush(this.#acceptFrames));
      if (this.failure) throw this.failure;
    }
    return this.drain();
  }

  /** Discards the stream, and resets for a new one. */
  reset(): void {
    this.#decoder = this.#createDecoder(this.#settings.declared);
    this.#gapDetector = undefined;
    this.#state = 'open';
    this.#pipe.output.clear();
    this.#pipe.restartStream();
  }

  /** @internal Returns the output of all that has been decoded, with the filter's tail. */
  drain(): OutputChunk<F, Bytes> {
    this.#pipe.endStream();
    return this.#encodeOutput(this.#pipe.readyFrames);
  }

  /** @internal Sets the stream's MIME type. Call it before the first chunk. */
  setMimeType(mimeType: string): void {
    this.#decoder = this.#createDecoder(applyMimeType(this.#settings.declared, mimeType));
  }

  #createDecoder(declared: StreamDeclaration): StreamDecoder {
    const { outputChannels, channel, outputFormat } = this.#settings;
    return new StreamDecoder(declared, outputChannels, { channel, normalize: outputFormat !== 'f32' });
  }

  /** Replaces the engine if a stream's first frames have another rate or channel count than the last stream's. */
  readonly #acceptFrames: AcceptCallback = (_, inputRate, info) => {
    const settings = this.#settings;
    const pipe = this.#pipe;
    const channels = settings.outputChannels ?? (this.#decoder.hasBegun ? pipe.engine.channels : info.channels);
    if (inputRate === this.#inputRate && channels === pipe.engine.channels) return;
    const rates = { inputRate, outputRate: settings.plan.outputRate };
    const plan =
      inputRate === settings.declared.rate ? settings.plan : this.#designer.resolvePlan(settings.filterOptions, rates);
    this.#pipe = new Pipe(this.#designer.createEngine({ plan, channels, kernel: settings.kernel }));
    this.currentPlan = plan;
    this.#inputRate = inputRate;
  };

  /** As `acceptFrames`, and throws if the output of `processInto` is too short. */
  readonly #acceptWithinCapacity: AcceptCallback = (frameCount, inputRate, info) => {
    // `frameCount` includes frames buffered from earlier chunks, for which the caller cannot have sized the output.
    const frameBytes = info.channels * getSampleBytes(info.format);
    const chunkByteLength = this.#chunkByteLength;
    const chunkFrameCount = chunkByteLength
      ? Math.min(frameCount, Math.floor(chunkByteLength / frameBytes))
      : frameCount;
    let sufficientFrames = this.maxOutputFrames(chunkFrameCount);
    if (!this.#settings.declared.rate)
      sufficientFrames = Math.min(sufficientFrames, this.#getMaxFramesAtAnyRate(chunkFrameCount));
    this.#acceptFrames(frameCount, inputRate, info);
    const pipe = this.#pipe;
    const outputCapacity = this.#outputCapacity;
    if (outputCapacity >= sufficientFrames) return;
    const requiredFrames = this.#roundToChunks(pipe.readyFrames + pipe.engine.getOutputFrames(frameCount));
    if (outputCapacity >= requiredFrames) return;
    throw new RangeError(
      `output must have room for ${requiredFrames} frames of ${pipe.engine.channels} channel(s); got ${outputCapacity}. ` +
        `Size it with maxOutputFrames(${chunkFrameCount})`,
    );
  };

  /** The frames that fit in the output of a `processInto` in progress. */
  get #outputCapacity(): number {
    return Math.floor(this.#outputByteLength / (this.#pipe.engine.channels * FORMATS[this.#encoder.format].bytes));
  }

  /** Returns an output frame count that is enough for chunks of `inputFrames` at any rate from `minInputRate` up. */
  #getMaxFramesAtAnyRate(inputFrames: number): number {
    const { declared, plan, chunkFrames } = this.#settings;
    const frameCount = Math.ceil(inputFrames * Math.min(MAX_RATIO, plan.outputRate / getMinRate(declared)));
    return this.#roundToChunks(frameCount + chunkFrames - 1);
  }

  #roundToChunks(frameCount: number): number {
    return frameCount - (frameCount % this.#settings.chunkFrames);
  }

  #decodeAndFeed(chunk: AudioChunk, accept: AcceptCallback): void {
    let planes: readonly Float32Array[];
    try {
      planes = this.#decoder.decode(chunk, accept);
    } catch (error) {
      if (this.failure) this.#state = 'failed';
      throw error;
    }
    const { timestamp } = chunk as AudioDataLike;
    if (timestamp !== undefined && this.#settings.timestamps && Number.isFinite(timestamp) && planes[0].length > 0) {
      const pipe = this.#pipe;
      this.#gapDetector ??= new GapDetector();
      pipe.feedInput(
        null,
        0,
        this.#gapDetector.getGapFrames(timestamp / 1e6, pipe.engine.consumedFrames, this.currentPlan.inputRate),
      );
    }
    this.#feedPlanes(planes);
  }

  #feedPlanes(planes: readonly Float32Array[]): void {
    // With no frames, `acceptFrames` has not matched the engine to their channels.
    if (planes[0].length > 0) this.#pipe.feedInput(planes, 0, planes[0].length);
  }

  #encodeOutput(frameCount: number): OutputChunk<F, Bytes> {
    const { output } = this.#pipe;
    const samples =
      (!this.#encoder.dither && this.#packetCodec.encode(output, frameCount, this.#encoder.format)) ||
      this.#encoder.encode(output, frameCount);
    output.shrink();
    return (this.#settings.bytes ? viewAsBytes(samples) : samples) as OutputChunk<F, Bytes>;
  }
}
