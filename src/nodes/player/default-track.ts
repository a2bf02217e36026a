// The player's `write`, `end` and `writable`. They feed an ordinary track, which is opened on demand.
import type { AudioChunk } from '../../pcm/stream-decoder.ts';
import { createAbortError, type RpcChannel } from '../web-audio/rpc-channel.ts';
import type { WriteOptions } from './track.ts';
import type { TrackClient } from './track-client.ts';

const INTERRUPTED = 'The player was interrupted';

/** A `writable` that has been neither closed, aborted nor errored. */
interface Sink {
  readonly stream: WritableStream<AudioChunk | Blob>;
  fail(reason: Error): void;
}

export class DefaultTrack {
  readonly #rpc: RpcChannel;
  readonly #openTrack: () => TrackClient;
  /** The last one that was opened, until `end()`. */
  #track: TrackClient | undefined;
  #sink: Sink | undefined;

  constructor(rpc: RpcChannel, openTrack: () => TrackClient) {
    this.#rpc = rpc;
    this.#openTrack = openTrack;
    rpc.onClose(() => rpc.error && this.#sink?.fail(rpc.error));
  }

  get writable(): WritableStream<AudioChunk | Blob> {
    this.#sink ??= this.#createSink();
    return this.#sink.stream;
  }

  write(chunk: AudioChunk | Blob, options?: WriteOptions): void {
    const track = this.#getTrack();
    track.write(chunk, options);
    if (track.state.name === 'failed') throw track.state.error;
  }

  /** Resolves when the track has finished, to whether it was played whole. */
  async end(): Promise<boolean> {
    const stateName = this.#track?.state.name;
    const track = stateName === 'open' ? (this.#track as TrackClient) : this.#openTrack();
    this.#track = undefined;
    const { complete } = await track.end().catch((error: unknown) => {
      // An error that came after its write has fired the `error` event.
      if (track.state.name === 'failed' && track.state.isDeferred) return { complete: false };
      throw error;
    });
    if (complete) return stateName !== 'stopped' && stateName !== 'failed';
    if (this.#rpc.error) throw this.#rpc.error;
    if (this.#rpc.halted) throw createAbortError('The context closed before all of the audio had played');
    return false;
  }

  /** Cancels any pipe, after an interruption by any client. */
  cancelPipe(): void {
    this.#sink?.fail(createAbortError(INTERRUPTED));
  }

  /** Makes the next write open a track at the player's new rate. Throws if the open track has audio. */
  prepareRateChange(): void {
    const track = this.#track;
    if (track?.state.name !== 'open') return;
    if (track.hasAudio)
      throw new RangeError('The input rate can change only between streams; call end() or interrupt() first');
    this.#track = undefined;
  }

  /** A track that has failed stays until `end()`, so that the rest of its stream is rejected too. */
  #getTrack(): TrackClient {
    if (this.#rpc.error) throw this.#rpc.error;
    const stateName = this.#track?.state.name;
    if (stateName !== 'open' && stateName !== 'failed') this.#track = this.#openTrack();
    return this.#track as TrackClient;
  }

  #createSink(): Sink {
    /** The track that received the last chunk. */
    let track: TrackClient | undefined;
    let isAborted = false;
    let controller!: WritableStreamDefaultController;
    const detachSink = (): void => {
      if (this.#sink === sink) this.#sink = undefined;
    };
    const abort = (): void => {
      if (isAborted) return;
      isAborted = true;
      detachSink();
      track?.stop();
    };
    const throwIfInactive = (): void => {
      if (track?.state.name === 'stopped') throw createAbortError(isAborted ? 'The stream was aborted' : INTERRUPTED);
      if (track?.state.name !== 'failed') return;
      // A pipe that fails never closes, and its bad data must not fail the next.
      if (this.#track === track) this.#track = undefined;
      throw track.state.error;
    };
    const stream = new WritableStream<AudioChunk | Blob>({
      start(streamController): void {
        controller = streamController;
        // The sink's `abort` is not called until a pending write settles, and never during a close. The signal is
        // immediate.
        controller.signal?.addEventListener('abort', abort);
      },
      write: async (chunk): Promise<void> => {
        try {
          throwIfInactive();
          track = this.#getTrack();
          throwIfInactive();
          await track.writeWithBackpressure(chunk);
          throwIfInactive();
        } catch (error) {
          detachSink();
          throw error;
        }
      },
      close: async (): Promise<void> => {
        detachSink();
        // Failing a close would also reject the `abort()` that interrupted it.
        if (!(await this.end()) && !isAborted) throw createAbortError(INTERRUPTED);
      },
      abort,
    });
    const sink: Sink = {
      stream,
      fail(reason): void {
        detachSink();
        controller.error(reason);
      },
    };
    return sink;
  }
}
