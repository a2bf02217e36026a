// The player's members that every entry has, the same on the page and in a Worker.
import { checkNumber, checkRate } from '../../common/checks.ts';
import type { NodeDesigner } from '../../convert/designer.ts';
import type { AudioChunk } from '../../pcm/stream-decoder.ts';
import type { Report } from '../../protocol/messages.ts';
import type { SharedSettings } from '../../protocol/player-messages.ts';
import { Client } from '../web-audio/client.ts';
import type { RpcChannel } from '../web-audio/rpc-channel.ts';
import { DefaultTrack } from './default-track.ts';
import { OpenTracks } from './open-tracks.ts';
import { type PlayerConfig, PlayerConnection } from './player-connection.ts';
import type { Track, TrackId, TrackOptions, WritableTrack, WriteOptions } from './track.ts';
import { checkSource, type TrackSource } from './track-source.ts';

export interface PlayerClientSettings {
  readonly config: PlayerConfig;
  readonly shared: SharedSettings;
}

/** The value of an `'auto'` target until the processor's first report. It equals the processor's initial target. */
const INITIAL_AUTO_TARGET_SECONDS = 0.06;

/** How long an offline render waits for a source that is still loading, since that could be waiting for the render. */
const SOURCE_LOAD_TIMEOUT_MS = 10_000;

export function getTargetLatency({ shared, status }: PlayerConnection): number {
  return shared.targetLatency === 'auto'
    ? status.targetSeconds || INITIAL_AUTO_TARGET_SECONDS
    : (shared.targetLatency ?? 0);
}

/** Feeds a player. */
export class BasicPlayerClient extends Client {
  /** @internal */
  readonly player: PlayerConnection;
  readonly #tracks: OpenTracks;
  /** @internal */
  protected readonly defaultTrack: DefaultTrack;
  /** In an offline context, resolves when every source so far has loaded what the render can play of it. */
  #sourcesLoaded: Promise<unknown> | undefined;

  /**
   * `cachedRates` lists the rates for which the processor is known to have a plan.
   * @internal
   */
  constructor(
    rpc: RpcChannel,
    designer: NodeDesigner,
    { config, shared }: PlayerClientSettings,
    cachedRates: number[] = [],
  ) {
    super(rpc);
    this.player = new PlayerConnection(rpc, designer, config, shared, cachedRates);
    this.#tracks = new OpenTracks(this.player);
    // The error comes while the backlog drains, when a listener's calls would overtake those that are still in it.
    const onDeferredError = (error: Error): void => queueMicrotask(() => this.dispatchError(error));
    this.defaultTrack = new DefaultTrack(rpc, () => this.#tracks.open({}, { onDeferredError }));
    rpc.onReport = (report): void => this.#handleReport(report);
    rpc.onClose(() => {
      if (!rpc.error) return;
      this.player.clearQueue();
      this.#updateStatus({ ...this.player.status, state: 'idle' });
    });
  }

  /** The default rate of raw PCM. 0 if the player was given none. */
  get inputRate(): number {
    return this.player.shared.inputRate;
  }

  /** The node's channels, to which every track is mixed. */
  get channels(): number {
    return this.player.config.channels;
  }

  /** Source frames played of the current track. Reported every 20 ms, and exact after `sync()`. */
  get playedFrames(): number {
    return this.player.playedFrames;
  }

  /**
   * Seconds of source that are written and not yet played, in all tracks. Reported every 20 ms, and exact after
   * `sync()`.
   */
  get bufferedTime(): number {
    return this.player.bufferedTime;
  }

  /** The count of underruns in the middle of a track. Reported every 20 ms, and exact after `sync()`. */
  get underruns(): number {
    return this.player.status.underruns;
  }

  /**
   * Source frames that live mode has skipped or removed by time compression, or that were dropped for a late timestamp.
   *
   * Reported every 20 ms, and exact after `sync()`.
   */
  get droppedFrames(): number {
    return this.player.status.droppedFrames;
  }

  /**
   * Seconds that must be queued before a track starts from silence, or resumes after an underrun. Set it at any time.
   */
  get prebuffer(): number {
    return this.player.shared.prebuffer ?? getTargetLatency(this.player);
  }

  set prebuffer(seconds: number) {
    this.player.updateSettings({
      prebuffer: checkNumber('prebuffer', seconds, 0, this.player.config.maxBuffered, 'seconds'),
    });
  }

  /** Whether `pause` is in effect, from the page or from any Worker. */
  get paused(): boolean {
    return this.player.shared.paused;
  }

  /**
   * What the player is doing. Each change fires `statechange`.
   *
   * | State | When |
   * |---|---|
   * | `'playing'` | It is outputting audio |
   * | `'waiting'` | It expects more audio, or waits for a track's time or the prebuffer |
   * | `'paused'` | `pause` is in effect |
   * | `'idle'` | Otherwise |
   *
   * - It is updated asynchronously after a call, and is exact after `sync()`.
   * - It does not change while the context's clock is stopped, in a stall or a suspension.
   */
  get state(): 'idle' | 'waiting' | 'playing' | 'paused' {
    return this.player.status.state;
  }

  /**
   * The track that is playing, or is first in the queue.
   *
   * - It is undefined if there is none, if it is the default track, or if another side (the page or a Worker) opened
   *   it.
   * - Its `playedFrames` is final once `interrupt()` has resolved.
   * - A track with an id is not current once it has left the queue, though more of it may come.
   */
  get current(): Track | undefined {
    return this.player.status.isOtherTrackFirst ? undefined : this.#tracks.first;
  }

  /**
   * A snapshot of the tracks that this side (the page or a Worker) has in the queue, in order, without the default
   * track.
   *
   * Take it just before `interrupt()`. Once that has resolved, each one's `playedFrames` is final.
   */
  get tracks(): Track[] {
    return this.#tracks.queued;
  }

  /**
   * Queues a track that is read from `source`, no faster than it plays, and returns at once.
   *
   * - It starts a context that the autoplay policy has blocked, now or at the next gesture. It does not resume one
   *   that has run and been suspended.
   * - It closes each `AudioData` that it takes from a stream.
   * - An offline render waits up to 10 s for a promise, a `Blob` or a `Response` to load, and not for any other stream.
   * - In live mode, a source of known length plays whole: a `Blob`, a `Content-Length`, or a WAV of over a second.
   * - A long response keeps its connection while it is queued. Over HTTP/1.1, six of them block every other request
   *   to their origin, so fetch only one ahead.
   *
   * @example
   * ```js
   * import { createPlayerNode } from 'polyphase-resampler';
   *
   * const context = new AudioContext();
   * const player = await createPlayerNode(context);
   * player.connect(context.destination);
   *
   * const reply = player.play(fetch('/speech.wav'));
   * const { complete } = await reply.finished;
   * console.log(complete); // true
   * ```
   */
  play(source: TrackSource, options: TrackOptions = {}): Track {
    checkSource(source);
    const track = this.#tracks.open(options);
    const loaded = Promise.withResolvers<void>();
    if (this.player.config.offlineSeconds) this.#sourcesLoaded = Promise.all([this.#sourcesLoaded, loaded.promise]);
    void track.readSource(source, loaded.resolve);
    return track;
  }

  /**
   * Queues a track to write chunks to.
   *
   * - Tracks play in the order in which they were opened, so one that is never ended blocks the rest.
   * - It starts a blocked context, as `play` does.
   *
   * @example
   * ```js
   * import { createPlayerNode } from 'polyphase-resampler';
   *
   * const context = new AudioContext();
   * const player = await createPlayerNode(context);
   * player.connect(context.destination);
   *
   * const reply = player.open({ inputRate: 16000, format: 's16' });
   * reply.write(new Int16Array(320));
   * reply.write(new Int16Array(320));
   * const { playedFrames } = await reply.end();
   * console.log(playedFrames); // 640
   * ```
   */
  open(options: TrackOptions = {}): WritableTrack {
    return this.#tracks.open(options);
  }

  /**
   * The one track with this id, which is opened if there is none.
   *
   * It needs no `end()`: after an idle timeout of 0.25 s, all of it plays and it leaves the queue. More audio requeues
   * it at the back. See docs/conversation.md.
   *
   * - `options` count only when the track is opened.
   * - A longer `prebuffer` lengthens the timeout, and a `maxWait` replaces it.
   * - A stopped id stays stopped, and writes to it do nothing. So each reply needs a new id.
   * - Ids belong to the page or the Worker that made them, which keeps the 1000 most recently used.
   * - It starts a blocked context, as `play` does.
   *
   * @example
   * ```js
   * import { createPlayerNode } from 'polyphase-resampler';
   *
   * const context = new AudioContext();
   * const player = await createPlayerNode(context, { inputRate: 24000, format: 's16' });
   * player.connect(context.destination);
   *
   * for (const id of ['first', 'first', 'second']) player.track(id).write(new Int16Array(2400));
   * console.log(player.current?.id); // first
   * ```
   */
  track(id: TrackId, options: TrackOptions = {}): WritableTrack {
    return this.#tracks.getById(id, options);
  }

  /**
   * Fades out over 5 ms, and keeps every track's position.
   *
   * - The context keeps running.
   * - Only `resume()` ends a pause, and not `play` or `interrupt`.
   */
  pause(): void {
    this.player.updateSettings({ paused: true });
  }

  /** Fades in over 5 ms where `pause` left off, and loses no frame. Live mode skips to the newest audio. */
  resume(): void {
    this.player.updateSettings({ paused: false });
  }

  /**
   * Stops every track, and resolves to the source frames that were played of the one that was playing.
   *
   * - It stops the tracks and pipes of the page and of every Worker.
   * - It stops every id so far. One that had played all that it was given finishes as complete.
   *
   * @example
   * ```js
   * import { createPlayerNode } from 'polyphase-resampler';
   *
   * const context = new AudioContext();
   * const player = await createPlayerNode(context, { inputRate: 24000, format: 's16' });
   * player.connect(context.destination);
   *
   * const reply = player.play(new Int16Array(10 * 24000));
   * await reply.started;
   * const heardSeconds = (await player.interrupt()) / 24000;
   * console.log(heardSeconds < 10); // true
   * ```
   */
  interrupt(): Promise<number> {
    this.defaultTrack.cancelPipe();
    this.#tracks.markAllStopped();
    this.player.clearQueue();
    return this.rpc.sendRequest({ type: 'interrupt' });
  }

  /**
   * Queues a copy of a chunk on the default track, which it opens with the player's options if necessary.
   *
   * - The page and every Worker share that track. Like a track with an id, it needs no `end()`, and starts a
   *   blocked context.
   * - If it throws for a bad argument or a full queue, nothing is queued.
   * - After bad data it throws until `end()`.
   * - It takes a `Blob` too, which is what a WebSocket gives by default.
   * - A `Blob` is read in the background, counts toward `maxBuffered` meanwhile, and stays in order with all later
   *   calls. If it cannot be played, or a chunk that waited behind it cannot, `error` fires.
   * - It can be passed as a callback that is also given an index or a flag.
   */
  // biome-ignore lint/complexity/noBannedTypes: `Object` admits what a caller adds when this is a callback, such as an index.
  write(chunk: AudioChunk | Blob, options?: WriteOptions & Object): void {
    this.defaultTrack.write(chunk, options);
  }

  /**
   * Ends the default track, and resolves when it has finished, to whether it was played whole.
   *
   * Later writes open another.
   */
  end(): Promise<boolean> {
    return this.defaultTrack.end();
  }

  /**
   * The default track as a stream, for `pipeTo`. It takes what `write` takes, and applies backpressure at
   * `highWaterMark`.
   *
   * - Closing it calls `end()`, and aborting it stops the track.
   * - If the track is stopped early, as by `interrupt`, `pipeTo` rejects with an `AbortError`.
   * - After any of these it is a new stream.
   * - The signal that is given to `pipeTo` does nothing once the last chunk has been written. To stop on a signal, use
   *   `play`.
   */
  get writable(): WritableStream<AudioChunk | Blob> {
    return this.defaultTrack.writable;
  }

  /** Sets the rate of raw PCM for later tracks. Call it between streams; tracks that are already queued keep theirs. */
  setInputRate(rate: number): void {
    if (checkRate('inputRate', rate) === this.inputRate) return;
    this.defaultTrack.prepareRateChange();
    this.player.resolvePlan(rate);
    this.player.updateSettings({ inputRate: rate });
  }

  /** Resolves when the processor has handled every earlier call. */
  override async sync(): Promise<void> {
    if (this.player.config.offlineSeconds && !this.rpc.getCurrentTime?.()) await this.#prepareOfflineRender();
    await super.sync();
  }

  /** An offline render outruns every message, so all that it will play must be sent before it starts. */
  async #prepareOfflineRender(): Promise<void> {
    const loaded = this.#sourcesLoaded;
    if (loaded) {
      const timeout = Promise.withResolvers<void>();
      const timer = setTimeout(timeout.resolve, SOURCE_LOAD_TIMEOUT_MS);
      await Promise.race([loaded, timeout.promise]);
      clearTimeout(timer);
      if (this.#sourcesLoaded === loaded) this.#sourcesLoaded = undefined;
    }
    this.#tracks.flushBufferedBytes();
  }

  #updateStatus(status: PlayerConnection['status']): void {
    const previousState = this.state;
    this.player.status = status;
    if (status.state !== previousState) this.dispatchEvent(new Event('statechange'));
  }

  #handleReport(report: Report): void {
    if ('track' in report) this.#tracks.handleReport(report);
    switch (report.type) {
      case 'status':
        this.#updateStatus(report);
        break;
      case 'interrupted':
        this.defaultTrack.cancelPipe();
        this.#tracks.markFinishedTracksStopped();
        break;
      case 'settings':
        this.player.applySettings(report.settings, report.settingsVersion);
        break;
      case 'started':
      case 'ended':
      case 'underrun':
        this.dispatchEvent(new Event(report.type));
    }
  }
}
