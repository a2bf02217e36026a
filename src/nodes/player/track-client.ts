// The client's side of a track: its state, its promises and its position.
import {
  checkChoice,
  checkInteger,
  checkKeys,
  checkRate,
  checkRule,
  checkSignal,
  getTypeName,
  MAX_NODE_CHANNELS,
  withDefault,
} from '../../common/checks.ts';
import { enforceReadOnly } from '../../common/read-only.ts';
import { checkInputFormat } from '../../pcm/formats.ts';
import { type AudioChunk, isChunk } from '../../pcm/stream-decoder.ts';
import type { Status } from '../../protocol/player-messages.ts';
import { createAbortError } from '../web-audio/rpc-channel.ts';
import type { PlayerConnection } from './player-connection.ts';
import type { TrackId, TrackOptions, TrackResult, WritableTrack, WriteOptions } from './track.ts';
import { isPromise, openSource, type SourceReader } from './track-source.ts';
import { TrackWriter } from './track-writer.ts';

const OPTION_KEYS = ['inputRate', 'format', 'channels', 'at', 'offset', 'timestamps', 'signal'];

/**
 * A track's state, which determines the effect of a write.
 *
 * ```text
 *   open ──end──▶ ended
 *     └────┬────────┘
 *          ├──stop, interrupt, abort, disposal──▶ stopped
 *          └──bad data, a failed source or node──▶ failed
 * ```
 */
export type ClientTrackState =
  /** A write is queued. */
  | { readonly name: 'open' }
  /** A write throws. */
  | { readonly name: 'ended' }
  /** In this state and the next, a write is ignored. */
  | { readonly name: 'stopped' }
  /** `isDeferred` says that the error came after the call that caused it had returned. */
  | { readonly name: 'failed'; readonly error: unknown; readonly isDeferred: boolean };

/** The identity and callbacks that `OpenTracks` gives a track. */
export interface TrackContext {
  /** Identifies the track in messages. */
  readonly number: number;
  readonly id?: TrackId | undefined;
  /** Given for the default track only, which reports such errors by an event. */
  readonly onDeferredError?: ((error: Error) => void) | undefined;
  /** Resolves when all tracks before this one have finished, or left the queue. */
  readonly earlierTracks: Promise<void>;
  /** The track has sent audio, and so is in the queue; or has been stopped, and so is not. */
  setQueued(isQueued: boolean): void;
}

type Position = Pick<Status, 'time' | 'contextTime' | 'speed' | 'contiguousSeconds'>;

export class TrackClient implements WritableTrack {
  /** Vue does not proxy an object that has a tag. A proxy could not access the private members. */
  readonly [Symbol.toStringTag] = 'Track';
  #state: ClientTrackState = { name: 'open' };
  readonly #started = Promise.withResolvers<number | undefined>();
  readonly #outcome = Promise.withResolvers<TrackResult>();
  readonly #leftQueue = Promise.withResolvers<void>();
  /** Created on first access, so that a failure is not an unhandled rejection before then. */
  #finished: Promise<TrackResult> | undefined;
  readonly #player: PlayerConnection;
  readonly #context: TrackContext;
  readonly #writer: TrackWriter;
  #reader: SourceReader | undefined;
  #playedFrames = 0;
  /** The last reported position, and when that report came by `performance.now()`. */
  #position: Position | undefined;
  #reportTimeMs = 0;

  /** Checks the options, and opens the track in the processor. */
  constructor(player: PlayerConnection, options: TrackOptions, context: TrackContext) {
    checkKeys('options', options, OPTION_KEYS);
    const { config, shared, rpc } = player;
    const { inputRate } = options;
    const declared = {
      rate: inputRate === undefined ? shared.inputRate || undefined : checkRate('inputRate', inputRate),
      format: checkInputFormat('format', options.format, config.format),
      channels: checkInteger('channels', withDefault(options.channels, config.inputChannels), 1, MAX_NODE_CHANNELS),
      own: { format: options.format, channels: options.channels, rate: inputRate },
      minRate: config.minInputRate,
    };
    const { at } = options;
    if (at !== undefined) checkRule('at', at, "a time on the context's clock, in seconds", Number.isFinite);
    const offset = checkRule(
      'offset',
      withDefault(options.offset, 0),
      'a finite number of seconds from 0',
      (seconds) => seconds >= 0 && seconds < Infinity,
    );
    const readsTimestamps = checkChoice('timestamps', withDefault(options.timestamps, true), [true, false]);
    checkSignal(options.signal);
    if (inputRate) player.resolvePlan(inputRate);
    const isDefault = context.onDeferredError !== undefined;
    rpc.send({
      type: 'open',
      track: context.number,
      at,
      offset,
      isDefault,
      hasIdleTimeout: isDefault || context.id !== undefined,
    });

    enforceReadOnly(this, Object);
    this.#player = player;
    this.#context = context;
    this.#writer = new TrackWriter(player, {
      track: context.number,
      declared,
      offset,
      readsTimestamps,
      isDefault,
      onSent: (): void => context.setQueued(true),
      onDeferredError: (error): void => this.#fail(error, true),
    });
    // A program that awaits its tracks in order has read `finished` by then. If not, the failure must still surface.
    this.#outcome.promise.catch(async () => {
      await context.earlierTracks;
      if (!isDefault) setTimeout(() => this.finished);
    });
  }

  get state(): ClientTrackState {
    return this.#state;
  }

  get id(): TrackId | undefined {
    return this.#context.id;
  }

  get started(): Promise<number | undefined> {
    return this.#started.promise;
  }

  get finished(): Promise<TrackResult> {
    this.#finished ??= this.#outcome.promise.then();
    return this.#finished;
  }

  get playedFrames(): number {
    return this.#playedFrames;
  }

  get currentTime(): number {
    if (!this.#position) return this.#writer.startTime;
    const { time, contextTime, speed, contiguousSeconds } = this.#position;
    return time + Math.min(contiguousSeconds, speed * this.#player.getSecondsSince(contextTime, this.#reportTimeMs));
  }

  get inputRate(): number | undefined {
    return this.#writer.rate;
  }

  /** Whether any audio has been written. */
  get hasAudio(): boolean {
    return this.#writer.hasAudio;
  }

  /** Whether it has neither been stopped nor failed. */
  get #isActive(): boolean {
    return this.#state.name === 'open' || this.#state.name === 'ended';
  }

  /** Resolves when this track and all before it have finished, or left the queue. */
  waitUntilDequeued(): Promise<void> {
    const { earlierTracks } = this.#context;
    return this.#leftQueue.promise.then(() => earlierTracks);
  }

  readonly stop = (): void => {
    this.markStopped();
    this.#player.stopTracks([this.#context.number]);
  };

  readonly write = (chunk: AudioChunk | Blob, options?: WriteOptions): void => {
    if (this.#state.name === 'ended') throw new TypeError('The track has ended; open another for more audio');
    if (this.#isActive) this.#writeChunk(chunk, false, checkTimestamp(options));
  };

  /** Writes a chunk of a stream, and resolves when the queue has capacity for more. */
  async writeWithBackpressure(chunk: AudioChunk | Blob): Promise<void> {
    this.#writeChunk(chunk, true);
    if (this.#isActive) await this.#writer.waitForCapacity();
  }

  end(): Promise<TrackResult> {
    this.close();
    return this.finished;
  }

  /** Ends the track without reading `finished`. */
  close(): void {
    if (this.#state.name !== 'open') return;
    this.#state = { name: 'ended' };
    this.#flush(() => this.#player.rpc.send({ type: 'close', track: this.#context.number, sourceFailed: false }));
  }

  /**
   * Feeds the track from a source, and ends it. Audio that is already in memory is queued before this returns.
   * `onLoaded` is called once the source has delivered all that a render starting now can use, and may be called again.
   */
  async readSource(source: unknown, onLoaded: () => void): Promise<void> {
    try {
      const resolved = isPromise(source) ? await source : source;
      if (!isChunk(resolved)) await this.#readStream(openSource(resolved), onLoaded);
      else if (this.#isActive) this.#writer.write(resolved, true);
      this.close();
    } catch (error) {
      // An offline context that has finished never has capacity again. That is a stop, and not a failure.
      if (this.#player.rpc.halted && (error as Error)?.name === 'AbortError') this.#deactivate({ name: 'stopped' });
      else this.#fail(error);
    }
    onLoaded();
  }

  /** Ignores further writes, before the processor confirms the stop. */
  markStopped(): void {
    this.#context.setQueued(false);
    this.#deactivate({ name: 'stopped' });
  }

  /** Flushes the bytes that format detection has buffered, when no more have arrived in time to identify them. */
  flushBufferedBytes(): void {
    this.#writer.runAfterWrites(() => this.#writer.hasAudibleBytes && this.#flush());
  }

  handleStart(time: number): void {
    this.#started.resolve(time);
  }

  handlePosition(report: Pick<Status, 'playedFrames' | 'time'> & Partial<Position>): void {
    this.#playedFrames = report.playedFrames;
    this.#position = { contextTime: 0, speed: 0, contiguousSeconds: 0, ...report };
    this.#reportTimeMs = performance.now();
  }

  /** It has played `receivedFrames`, and left the queue. Returns whether more are in transit, to requeue it. */
  handleIdleTimeout(receivedFrames: number): boolean {
    this.#leftQueue.resolve();
    return this.#isActive && this.#writer.sentFrames > receivedFrames;
  }

  /** `nodeError` is the node's failure, if that is the cause. */
  handleFinish(complete: boolean, nodeError?: Error): void {
    if (nodeError && this.#isActive) this.#deactivate({ name: 'failed', error: nodeError, isDeferred: false });
    // A track with an id can be stopped and yet be complete.
    if (!complete || this.#state.name === 'open') this.#deactivate({ name: 'stopped' });
    this.#position &&= { ...this.#position, speed: 0 };
    this.#leftQueue.resolve();
    this.#started.resolve(undefined);
    if (this.#state.name === 'failed') this.#outcome.reject(this.#state.error);
    else this.#outcome.resolve({ complete, playedFrames: this.#playedFrames });
  }

  /** Bad data fails the track. A bad argument throws, and changes no state. */
  #writeChunk(chunk: AudioChunk | Blob, hasBackpressure: boolean, timestamp?: number): void {
    try {
      this.#writer.write(chunk, hasBackpressure, timestamp);
    } catch (error) {
      if (!this.#writer.failure) throw error;
      this.#fail(error);
    }
  }

  async #readStream(reader: SourceReader, onLoaded: () => void): Promise<void> {
    const writer = this.#writer;
    this.#reader = reader;
    if (!this.#isActive) return this.#cancelSource();
    writer.beginSource(reader);
    // Only a file is loaded ahead of an offline render: any other stream may be waiting for that render.
    if (!reader.isFile) onLoaded();
    while (this.#isActive) {
      const { done, value } = await reader.read();
      if (done) break;
      try {
        if (this.#isActive) writer.write(value as AudioChunk, true);
      } finally {
        // An AudioData from a stream has no other owner.
        if (getTypeName(value) === 'AudioData') (value as { close(): void }).close();
      }
      if (!writer.hasCapacity) onLoaded();
      await writer.waitForCapacity();
    }
    this.#reader = undefined;
  }

  /** Sends the decoder's buffered bytes, after every earlier write, and then calls `onFlushed`. */
  #flush(onFlushed?: () => void): void {
    this.#writer.runAfterWrites(() => {
      if (!this.#isActive || this.#player.rpc.error) return;
      try {
        this.#writer.flush();
        onFlushed?.();
      } catch (error) {
        this.#fail(error, this.#state.name === 'open');
      }
    });
  }

  /** What has arrived still plays, and is faded out. `finished` rejects after that. */
  #fail(error: unknown, isDeferred = false): void {
    if (!this.#isActive) return;
    const { number, onDeferredError } = this.#context;
    this.#deactivate({ name: 'failed', error, isDeferred });
    // The default track may hold another client's audio, which a stop would discard.
    if (this.#writer.sentFrames === 0 && !onDeferredError) this.stop();
    else this.#player.rpc.send({ type: 'close', track: number, sourceFailed: true });
    if (isDeferred) onDeferredError?.(error as Error);
  }

  /** Enters a state that ignores writes. A failure is never replaced. */
  #deactivate(state: ClientTrackState): void {
    if (this.#state.name !== 'failed') this.#state = state;
    this.#writer.discardPendingWrites();
    this.#cancelSource();
  }

  #cancelSource(): void {
    const reader = this.#reader;
    this.#reader = undefined;
    // The outcome is decided by now, so an error from the cancellation is irrelevant.
    if (reader) Promise.try(reader.cancel, createAbortError('The track was stopped')).catch(() => {});
  }
}

/** As a callback, `write` is also passed an index or a flag. Only an object is read as options. */
function checkTimestamp(options: WriteOptions | undefined): number | undefined {
  if (getTypeName(options) !== 'Object') return undefined;
  checkKeys('options', options, ['timestamp']);
  const timestamp = options?.timestamp;
  if (timestamp !== undefined) checkRule('timestamp', timestamp, 'a finite number of seconds', Number.isFinite);
  return timestamp;
}
