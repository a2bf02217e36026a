import { checkChoice, checkInteger, checkKeys, withDefault } from '../../common/checks.ts';
import { FORMATS, type OutputChunk, type SampleFormat, viewAsBytes } from '../../pcm/formats.ts';
import type { Chunk } from '../../protocol/messages.ts';
import { Client } from '../web-audio/client.ts';
import type { RpcChannel } from '../web-audio/rpc-channel.ts';

export interface CaptureClientSettings {
  readonly format: SampleFormat;
  readonly bytes: boolean;
  readonly channels: number;
  readonly outputRate: number;
  readonly chunkFrames: number;
  readonly maxBuffered: number;
  /** Whether the capture is paused when the client is created. */
  readonly paused: boolean;
}

/** @inline */
interface LoopOptions {
  /** Leaves the capture running when the loop is left. Default false. */
  readonly preventCancel?: boolean;
}

const READER_CLOSED_MESSAGE =
  'The Worker that was reading this capture has closed its port or been terminated, and chunks are being discarded; ' +
  'call createPort() for another reader, or end()';

/**
 * A Worker's handle to a capture, from `connectCapture`. It fires `error`, `stalled` and `recovered`, and a
 * microphone's `mute` and `unmute`.
 *
 * @group Workers
 */
export class CaptureClient<F extends SampleFormat = 'f32', Bytes extends boolean = false> extends Client {
  /** @internal Called as soon as this client requests the end of the capture, for any reason. */
  onEnding: (() => void) | undefined;
  readonly #stream: ReadableStream<OutputChunk<F, Bytes>>;
  /** The processor's count of clipped samples, and the offset that assigning to `clips` applies to it. */
  #reportedClipCount = 0;
  #clipCountOffset = 0;
  /** The paused state in the processor's last report, and in this client's last request while that is pending. */
  #reportedPaused: boolean;
  #pendingPause: { readonly paused: boolean } | undefined;
  #controller!: ReadableStreamDefaultController<OutputChunk<F, Bytes>>;
  readonly #chunkTimes = new WeakMap<object, number>();
  /** Unread chunks, by sequence number. They are not queued in the stream, whose queue an error would discard. */
  readonly #unreadChunks = new Map<number, OutputChunk<F, Bytes>>();
  #readIndex = 0;
  #unreadBytes = 0;
  readonly #maxUnreadBytes: number;
  /** Whether a read is waiting for a chunk. */
  #hasDemand = false;
  /** How the stream ends after the unread chunks. Once it is set, new chunks are discarded. */
  #endState: 'closed' | Error | undefined;
  readonly #settings: CaptureClientSettings;

  /** @internal */
  constructor(link: RpcChannel, settings: CaptureClientSettings) {
    super(link);
    this.#settings = settings;
    const { format, channels, outputRate, maxBuffered } = settings;
    this.#reportedPaused = settings.paused;
    this.#maxUnreadBytes = maxBuffered * outputRate * channels * FORMATS[format].bytes;
    this.#stream = new ReadableStream(
      {
        start: (controller) => {
          this.#controller = controller;
        },
        pull: () => {
          this.#hasDemand = true;
          this.#fulfillRead();
        },
        cancel: () => {
          this.#hasDemand = false;
          this.#unreadChunks.clear();
          this.#stopCapture('closed');
        },
      },
      { highWaterMark: 0 },
    );
    link.onReport = (report): void => {
      if (report.type === 'chunk') this.#receiveChunk(report);
      if (report.type === 'closed') this.#finishStream('closed');
      if (report.type === 'reader-gone') this.dispatchError(new Error(READER_CLOSED_MESSAGE));
      if (report.type === 'track-mute') this.dispatchEvent(new Event(report.muted ? 'mute' : 'unmute'));
      if (report.type === 'device-lost') this.#handleDeviceLoss(report.message);
      if (report.type !== 'capture-status') return;
      this.#reportedPaused = report.paused;
      this.#reportedClipCount = report.clips;
    };
    link.onClose(() => {
      if (link.error || link.retired) this.#finishStream(link.error ?? 'closed');
      // An offline context has finished rendering, so no more input can arrive.
      else if (link.halted) this.#requestEnd().catch(() => {});
    });
  }

  /**
   * The stream of interleaved chunks, each of `chunkFrames`.
   *
   * - A chunk is its format's array in `SampleArrays`, or with `bytes: true`, a `Uint8Array`.
   * - The last before a pause or the end may be shorter.
   * - Cancelling the stream ends the capture.
   */
  get readable(): ReadableStream<OutputChunk<F, Bytes>> {
    return this.#stream;
  }

  /** The chunks' rate, in hertz. */
  get outputRate(): number {
    return this.#settings.outputRate;
  }

  /** The number of channels that are interleaved in each chunk. */
  get channels(): number {
    return this.#settings.channels;
  }

  /** The frames in every chunk but the last before a pause or the end. */
  get chunkFrames(): number {
    return this.#settings.chunkFrames;
  }

  /** The number of samples that have saturated. Set it to 0 to reset the count. */
  get clips(): number {
    return this.#reportedClipCount + this.#clipCountOffset;
  }

  set clips(count: number) {
    this.#clipCountOffset = checkInteger('clips', count, 0, Number.MAX_SAFE_INTEGER) - this.#reportedClipCount;
  }

  /** Whether the page or a Worker has paused the capture. It changes synchronously on the calling side. */
  get paused(): boolean {
    return this.#pendingPause?.paused ?? this.#reportedPaused;
  }

  /**
   * The context's time, in seconds, at a chunk's first frame.
   *
   * It throws for a copy or a slice of a chunk.
   */
  timeOf(chunk: OutputChunk<F, Bytes>): number {
    const time = this.#chunkTimes.get(chunk);
    if (time === undefined) throw new TypeError('timeOf needs a chunk from this capture, not a copy or a slice of one');
    return time;
  }

  /**
   * Delivers the tail, which may be a short chunk, and then no chunks until `resume`.
   *
   * - Input is discarded while paused, and `timeOf` skips it.
   * - A microphone's device stays open.
   */
  pause(): void {
    this.#setPaused(true);
  }

  /** Resumes capturing after `pause`, from the current time. */
  resume(): void {
    this.#setPaused(false);
  }

  /**
   * Delivers the tail and closes the stream.
   *
   * - Await it before `dispose()` or closing the context, which reject a waiting read.
   * - The end of an offline render calls it.
   */
  async end(): Promise<void> {
    await this.#requestEnd();
    // A lost device discards no audio, so it fails only the stream.
    if (this.#endState instanceof Error && this.#endState.name !== 'NotFoundError') throw this.#endState;
  }

  /**
   * Reads the chunks in a `for await` loop.
   *
   * With `{ preventCancel: true }`, leaving the loop keeps the capture running, and chunks wait for the next loop.
   */
  values(options: LoopOptions = {}): AsyncGenerator<OutputChunk<F, Bytes>, void> {
    checkKeys('options', options, ['preventCancel']);
    return this.#iterateChunks(checkChoice('preventCancel', withDefault(options.preventCancel, false), [false, true]));
  }

  /** Reads the chunks in a `for await` loop. Leaving the loop early ends the capture. */
  [Symbol.asyncIterator](): AsyncGenerator<OutputChunk<F, Bytes>, void> {
    return this.values();
  }

  // Not `readable.values()`, which Safari lacks.
  async *#iterateChunks(preventCancel: boolean): AsyncGenerator<OutputChunk<F, Bytes>, void> {
    const reader = this.#stream.getReader();
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
    } finally {
      if (!preventCancel) await reader.cancel().catch(() => {});
      reader.releaseLock();
    }
  }

  #setPaused(paused: boolean): void {
    if (this.rpc.error || this.rpc.retired) return;
    const request = { paused };
    this.#pendingPause = request;
    const onSettled = (): void => {
      if (this.#pendingPause === request) this.#pendingPause = undefined;
    };
    this.rpc.sendRequest({ type: 'pause-capture', paused }).then(onSettled, onSettled);
  }

  #requestEnd(): Promise<void> {
    this.onEnding?.();
    return this.rpc.sendRequest({ type: 'end' });
  }

  #receiveChunk({ samples, time, clips }: Chunk): void {
    if (this.#endState) return;
    const chunk = (samples && this.#settings.bytes ? viewAsBytes(samples) : samples) as OutputChunk<F, Bytes>;
    this.#reportedClipCount = clips;
    this.#chunkTimes.set(chunk, time);
    this.#unreadChunks.set(this.#readIndex + this.#unreadChunks.size, chunk);
    this.#unreadBytes += chunk.byteLength;
    this.#fulfillRead();
    if (this.#unreadBytes <= this.#maxUnreadBytes) return;
    const error = new RangeError(
      `The capture has stopped: unread audio exceeded maxBuffered, ${this.#settings.maxBuffered} seconds. The buffered chunks can still be read`,
    );
    this.#stopCapture(error);
    this.dispatchError(error);
  }

  #handleDeviceLoss(message: string): void {
    const error = new DOMException(message, 'NotFoundError');
    this.#finishStream(error);
    this.dispatchError(error);
  }

  #stopCapture(endState: 'closed' | Error): void {
    // This client must not end a capture that has been transferred to a Worker.
    if (!this.#endState) this.#requestEnd().catch(() => {});
    this.#finishStream(endState);
  }

  #finishStream(endState: 'closed' | Error): void {
    this.#endState ??= endState;
    this.#fulfillRead();
  }

  #fulfillRead(): void {
    const chunk = this.#unreadChunks.get(this.#readIndex);
    if (!this.#hasDemand || !(chunk || this.#endState)) return;
    this.#hasDemand = false;
    if (chunk) {
      this.#unreadChunks.delete(this.#readIndex++);
      this.#unreadBytes -= chunk.byteLength;
      this.#controller.enqueue(chunk);
    } else if (this.#endState === 'closed') {
      this.#controller.close();
    } else {
      this.#controller.error(this.#endState);
    }
  }
}
