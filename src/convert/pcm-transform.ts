import { createLazyBaseClass } from '../common/lazy-base-class.ts';
import { type AudioChunk, isBlob } from '../pcm/audio-chunk.ts';
import { FORMATS, type OutputChunk, type SampleFormat } from '../pcm/formats.ts';
import type { InputInfo } from '../pcm/input-info.ts';
import type { Designer } from './designer.ts';
import { OutputQueue } from './output-queue.ts';
import type { PcmOptions } from './pcm-options.ts';
import { PcmStream } from './pcm-stream.ts';

const TransformStreamBase: new <I, O>(...parameters: (object | undefined)[]) => TransformStream<I, O> =
  /* @__PURE__ */ createLazyBaseClass(() => {
    if (typeof TransformStream === 'function') return TransformStream;
    throw new TypeError(
      'ResampleStream needs TransformStream, which is missing here, as it is in jsdom; use PcmResampler',
    );
  });

/** The base class of each entry's `ResampleStream`. */
export class PcmTransform<F extends SampleFormat, Bytes extends boolean> extends TransformStreamBase<
  AudioChunk | Blob,
  OutputChunk<F, Bytes>
> {
  /** @internal */
  protected readonly resampler: PcmStream<F, Bytes>;

  /** @internal */
  constructor(designer: Designer, options: PcmOptions<F, Bytes>) {
    type Chunk = OutputChunk<F, Bytes>;
    const resampler = new PcmStream<F, Bytes>(designer, options);
    const { chunkFrames = Infinity, format = 'f32', outputFormat = format } = options;
    let output: OutputQueue<Chunk>;
    let chunkCount = 0;

    const enqueueSamples = (samples: Chunk): void => {
      const frameBytes = (resampler.outputChannels ?? 1) * FORMATS[outputFormat].bytes;
      const chunkLength = (chunkFrames * frameBytes) / samples.BYTES_PER_ELEMENT;
      // Each chunk has a buffer of its own, so that it can be transferred.
      for (let offset = 0; offset < samples.length; offset += chunkLength) {
        output.enqueue(chunkLength < samples.length ? (samples.slice(offset, offset + chunkLength) as Chunk) : samples);
      }
    };
    const drainAndThrow = (error: unknown): never => {
      enqueueSamples(resampler.drain());
      throw error;
    };
    const runConversion = (getSamples: () => Chunk): void => {
      try {
        enqueueSamples(getSamples());
        if (resampler.failure) throw resampler.failure;
      } catch (error) {
        drainAndThrow(error);
      }
    };
    const writeChunk = (chunk: AudioChunk | Blob): Promise<void> | void => {
      const isFirst = chunkCount++ === 0;
      if (!isBlob(chunk)) return runConversion(() => resampler.process(chunk));
      if (isFirst) resampler.setMimeType(chunk.type);
      return chunk.arrayBuffer().then((bytes) => runConversion(() => resampler.process(bytes)), drainAndThrow);
    };
    const transformer = {
      transform: (chunk: AudioChunk | Blob) =>
        output.hasDemand ? writeChunk(chunk) : output.waitForDemand().then(() => writeChunk(chunk)),
      flush: (): void => {
        runConversion(() => resampler.flush());
        output.close();
      },
    };
    // The base class's readable side stays empty, under its high-water mark. It only carries cancellation and errors.
    super(transformer, undefined, { highWaterMark: 1 });
    this.resampler = resampler;
    const baseReader = this.readable.getReader();
    output = new OutputQueue((reason) => baseReader.cancel(reason));
    baseReader.closed.catch((error) => output.fail(error));
    Object.defineProperty(this, 'readable', { value: output.readable });
  }

  /** The output's channel count. If the stream keeps its own, it is undefined until the first header. */
  get outputChannels(): number | undefined {
    return this.resampler.outputChannels;
  }

  /** Describes the input. It is set once the first header or samples have been read, before any output. */
  get inputInfo(): InputInfo | undefined {
    return this.resampler.inputInfo;
  }

  /** The number of samples that have saturated in an integer output. */
  get clips(): number {
    return this.resampler.clips;
  }
}
