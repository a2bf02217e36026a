// The tracks that one client has opened: by their numbers, in queue order, by their ids and by their signals.
import { formatValue } from '../../common/checks.ts';
import { NO_TRACK, type PlayerReport } from '../../protocol/player-messages.ts';
import type { PlayerConnection } from './player-connection.ts';
import type { TrackId, TrackOptions } from './track.ts';
import { TrackClient, type TrackContext } from './track-client.ts';

/** Hours of conversation. Beyond this count, the least recently used id is evicted. */
const MAX_CACHED_IDS = 1000;

export class OpenTracks {
  readonly #player: PlayerConnection;
  /** The unfinished tracks, by number. */
  readonly #unfinished = new Map<number, { readonly track: TrackClient; readonly signal: AbortSignal | undefined }>();
  /** This client's view of the queue: its track numbers in order, excluding the default track. */
  readonly #queuedNumbers = new Set<number>();
  /** Includes finished tracks. The most recently used is last. */
  readonly #byId = new Map<TrackId, TrackClient>();
  /** The numbers of the unfinished tracks that each signal stops. One listener serves them all. */
  readonly #bySignal = new Map<AbortSignal, Set<number>>();
  #lastNumber = NO_TRACK;
  /** Resolves when every track so far has finished, or left the queue. */
  #allDequeued = Promise.resolve();

  constructor(player: PlayerConnection) {
    this.#player = player;
    const { rpc } = player;
    rpc.onClose(() => {
      const { error } = rpc;
      if (!error) return this.#stopTracks([...this.#unfinished.keys()]);
      for (const number of [...this.#unfinished.keys()])
        this.#remove(number)?.handleFinish(false, error.name === 'AbortError' ? undefined : error);
    });
  }

  /** This client's first track in the queue. */
  get first(): TrackClient | undefined {
    // After its idle timeout, a track can be in the queue twice, which only the processor knows.
    const reportedNumber = this.#player.status.firstTrack;
    const [firstNumber] = this.#queuedNumbers;
    return this.#unfinished.get(this.#queuedNumbers.has(reportedNumber) ? reportedNumber : firstNumber)?.track;
  }

  /** This client's tracks in the queue, in order. */
  get queued(): TrackClient[] {
    const { first } = this;
    const tracks = [...this.#queuedNumbers].flatMap((number) => this.#unfinished.get(number)?.track ?? []);
    return first ? [first, ...tracks.filter((track) => track !== first)] : tracks;
  }

  open(options: TrackOptions, { id, onDeferredError }: Pick<TrackContext, 'id' | 'onDeferredError'> = {}): TrackClient {
    const { rpc } = this.#player;
    const number = ++this.#lastNumber;
    const isDefault = onDeferredError !== undefined;
    const setQueued = (isQueued: boolean): void => {
      if (isQueued && !isDefault) this.#queuedNumbers.add(number);
      else this.#queuedNumbers.delete(number);
    };
    const context = { number, id, onDeferredError, setQueued, earlierTracks: this.#allDequeued };
    const track = new TrackClient(this.#player, options, context);
    const { signal } = options;
    if (!isDefault) this.#allDequeued = track.waitUntilDequeued();
    this.#unfinished.set(number, { track, signal });
    setQueued(true);
    rpc.startContext();
    if (rpc.halted || signal?.aborted) this.#stopTracks([number]);
    else if (signal) this.#watchSignal(signal, number);
    return track;
  }

  /** The track with this id, which is opened if there is none. */
  getById(id: TrackId, options: TrackOptions): TrackClient {
    if (typeof id !== 'string' && !Number.isFinite(id)) {
      throw new TypeError(`id must be a string or a finite number; got ${formatValue(id)}`);
    }
    const track = this.#byId.get(id) ?? this.open(options, { id });
    this.#byId.delete(id);
    this.#byId.set(id, track);
    if (this.#byId.size > MAX_CACHED_IDS) {
      const [[oldestId, oldest]] = this.#byId;
      this.#byId.delete(oldestId);
      oldest.close();
    }
    return track;
  }

  /** Marks every track as stopped, before the processor confirms this client's interruption. */
  markAllStopped(): void {
    for (const { track } of [...this.#unfinished.values()]) track.markStopped();
    for (const track of this.#byId.values()) track.markStopped();
  }

  /** Another client has interrupted. The processor has finished every track that it knew of, and their ids stay stopped. */
  markFinishedTracksStopped(): void {
    const unfinished = new Set(this.#unfinished.values().map(({ track }) => track));
    for (const track of this.#byId.values()) if (!unfinished.has(track)) track.markStopped();
  }

  flushBufferedBytes(): void {
    for (const { track } of [...this.#unfinished.values()]) track.flushBufferedBytes();
  }

  handleReport(report: Extract<PlayerReport, { track: number }>): void {
    const track = this.#unfinished.get(report.track)?.track;
    if (!track) return;
    if ('playedFrames' in report) track.handlePosition(report);
    switch (report.type) {
      case 'track-started':
        track.handleStart(report.time);
        break;
      case 'track-idle':
        track.flushBufferedBytes();
        break;
      case 'track-closed':
        track.close();
        break;
      case 'track-dequeued':
        // More audio requeues it at the back.
        if (this.#queuedNumbers.delete(report.track) && track.handleIdleTimeout(report.receivedFrames))
          this.#queuedNumbers.add(report.track);
        break;
      case 'track-finished':
        this.#remove(report.track);
        track.handleFinish(report.complete);
    }
  }

  readonly #onAbort = ({ target }: Event): void => {
    const signal = target as AbortSignal;
    const numbers = [...(this.#bySignal.get(signal) ?? [])];
    this.#unwatchSignal(signal);
    this.#stopTracks(numbers);
  };

  #watchSignal(signal: AbortSignal, number: number): void {
    this.#bySignal.set(signal, (this.#bySignal.get(signal) ?? new Set()).add(number));
    signal.addEventListener('abort', this.#onAbort);
  }

  #unwatchSignal(signal: AbortSignal): void {
    this.#bySignal.delete(signal);
    signal.removeEventListener('abort', this.#onAbort);
  }

  #remove(number: number): TrackClient | undefined {
    const { track, signal } = this.#unfinished.get(number) ?? {};
    this.#unfinished.delete(number);
    this.#queuedNumbers.delete(number);
    const numbers = signal && this.#bySignal.get(signal);
    if (signal && numbers?.delete(number) && numbers.size === 0) this.#unwatchSignal(signal);
    return track;
  }

  /** Stops tracks by one message, so that no quantum is rendered between their stops. */
  #stopTracks(numbers: number[]): void {
    for (const number of numbers) this.#unfinished.get(number)?.track.markStopped();
    this.#player.stopTracks(numbers);
  }
}
