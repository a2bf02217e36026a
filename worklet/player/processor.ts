// The player node's processor: turns its clients' messages into calls on a `Playback`, and reports back to them all.
import type { Port, Request } from '../../src/protocol/messages.ts';
import type {
  PlayerProcessorOptions,
  PlayerReport,
  PlayerRpcRequest,
  SharedSettings,
  TrackSettings,
  WriteCommand,
} from '../../src/protocol/player-messages.ts';
import type { Backend } from '../backend.ts';
import { type AudioParamValues, DEFERRED_REPLY, Processor } from '../processor.ts';
import { Client, StatusReporter, type TrackOwner } from './clients.ts';
import type { JitterBuffer } from './jitter-buffer/jitter-buffer.ts';
import { Playback, type PlaybackListener } from './playback.ts';
import type { Segment, SegmentOwner } from './segment.ts';
import type { Track } from './track.ts';

/** The interval between reports while playing: about a frame of video. */
const STATUS_INTERVAL_SECONDS = 0.02;
/** What a source may queue past the prebuffer, so that one under backpressure has always met it. */
const PREBUFFER_HEADROOM_SECONDS = 0.05;
/** The requests after which a client relies on exact figures. */
const REPORTED_REQUESTS: readonly Request['type'][] = ['sync', 'interrupt', 'settings', 'attach'];

export class PlayerProcessor extends Processor<Playback> implements PlaybackListener {
  // A getter, since node-web-audio-api's base class has one, which cannot be assigned over.
  static get parameterDescriptors(): object[] {
    return [{ name: 'playbackRate', defaultValue: 1, automationRate: 'k-rate' }];
  }

  readonly #options: PlayerProcessorOptions;
  #settings: SharedSettings;
  readonly #clients = [new Client(this.port)];
  /** Every unfinished track. */
  readonly #owners = new Map<SegmentOwner, TrackOwner[]>();
  /** The track that `write`, `end` and `writable` feed. Once it has ended or been stopped, the next write replaces it. */
  #defaultTrack: Track | undefined;
  /** For each rate that has a plan, the id of the filter that it was designed for. */
  readonly #filterIds = new Map<number, number>();
  /** Sources under backpressure. */
  readonly #capacityRequests: { segment: Segment; port: Port; id: number }[] = [];
  readonly #reporter = new StatusReporter();
  readonly #statusIntervalFrames = Math.ceil(STATUS_INTERVAL_SECONDS * sampleRate);
  #framesSinceStatus = 0;
  /** Whether there is anything new to report. An idle player posts nothing. */
  #isStatusStale = false;
  /** Whether the present message has been answered with a status that shows the tracks that it stopped. */
  #hasReportedStop = false;

  constructor(options: PlayerProcessorOptions, backend: Backend, jitterBuffer?: JitterBuffer) {
    super(backend);
    this.#options = options;
    this.#settings = options.shared;
    this.#filterIds.set(options.plan.inputRate, options.shared.filter.id);
    this.#clients[0].retainedRates = [options.plan.inputRate];
    this.initializeCore(() => new Playback(options, backend, this, jitterBuffer));
  }

  onSegmentStart(track: Track, frame: number): void {
    this.#postToOwners(track, (number) => ({ type: 'track-started', track: number, time: frame / sampleRate }));
    this.#broadcastEvent('started');
  }

  onSegmentFinish(_: Track, { length, isStopped }: Segment, isComplete: boolean): void {
    if (isComplete && length > 0) this.#broadcastEvent('ended');
    else if (!isStopped || !this.#hasReportedStop) this.reportStatus();
    this.#hasReportedStop ||= isStopped;
  }

  onDequeue(track: Track): void {
    const { receivedFrames, playedFrames, time } = track;
    this.#postToOwners(track, (number) => ({
      type: 'track-dequeued',
      track: number,
      receivedFrames,
      playedFrames,
      time,
    }));
  }

  onFinish(track: Track): void {
    const { isComplete: complete, playedFrames, time } = track;
    this.#postToOwners(track, (number) => ({ type: 'track-finished', track: number, complete, playedFrames, time }));
    for (const { client, number } of this.#getOwners(track)) client.tracks.delete(number);
    this.#owners.delete(track);
  }

  onHeldBytesDue(track: Track): void {
    this.#postToOwners(track, (number) => ({ type: 'track-idle', track: number }));
  }

  onUnderrun(): void {
    this.#broadcastEvent('underrun');
  }

  protected handleRequest(playback: Playback, request: Request, port: Port): unknown {
    this.#isStatusStale = true;
    this.#hasReportedStop = false;
    this.#updateFrame(playback);
    const reply = this.#dispatchRequest(
      playback,
      request,
      this.#clients.find((client) => client.port === port) as Client,
    );
    if (this.#reporter.updateState(playback) || REPORTED_REQUESTS.includes(request.type)) this.reportStatus();
    return reply;
  }

  protected renderQuantum(
    playback: Playback,
    _: Float32Array[],
    output: Float32Array[],
    parameters: AudioParamValues,
  ): void {
    const { renderer } = playback;
    const { startCount } = renderer;
    const wasAudible = renderer.state.isAudible;
    this.#updateFrame(playback);
    if (this.#options.plan.speedRange && !this.#options.live) playback.speed = parameters.playbackRate[0];
    this.#isStatusStale ||= wasAudible;
    playback.render(output);
    this.#framesSinceStatus += output[0].length;
    // Clients extrapolate `currentTime` from the last report, so they must be told at once of a start or a stop.
    const hasStartedOrStopped = renderer.startCount !== startCount || renderer.state.isAudible !== wasAudible;
    if (this.#reporter.updateState(playback) || hasStartedOrStopped) this.reportStatus();
    if (this.#framesSinceStatus < this.#statusIntervalFrames) return;
    if (this.#isStatusStale) this.reportStatus();
    else this.#grantCapacity(playback);
  }

  /** It has no `#`, so that a heap profile of the minified script shows its name. */
  protected reportStatus(): void {
    const playback = this.core as Playback;
    const first = playback.queue.segments[0]?.track as Track | undefined;
    const owner = first?.options.isDefault ? undefined : first && this.#getOwners(first)[0];
    this.#reporter.postStatus(playback, this.#clients, owner);
    this.#grantCapacity(playback);
    this.#framesSinceStatus = 0;
    this.#isStatusStale = false;
  }

  /** Returns the value of the reply, or `DEFERRED_REPLY`. */
  #dispatchRequest(playback: Playback, request: Request, client: Client): unknown {
    const track = 'track' in request ? client.tracks.get(request.track) : undefined;
    switch (request.type) {
      case 'open': {
        const opened = request.isDefault ? this.#getDefaultTrack(playback) : this.#openTrack(playback, request);
        this.#getOwners(opened).push({ client, number: request.track });
        client.tracks.set(request.track, opened);
        return;
      }
      case 'write':
        return this.#writeChunk(playback, client, request);
      case 'hold':
        return track && playback.markHeldBytes(track);
      case 'capacity': {
        const segment = track?.segments.at(-1);
        if (!segment || (this.#options.live && !segment.hasKnownLength)) return this.#options.highWaterMark;
        this.#capacityRequests.push({ segment, port: client.port, id: request.id });
        this.#grantCapacity(playback);
        return DEFERRED_REPLY;
      }
      case 'close':
        return track && this.#endTrack(playback, track, request.sourceFailed, client);
      case 'stop': {
        const tracks = request.tracks.flatMap((number) => client.tracks.get(number) ?? []);
        this.#cancelDefaultPipes(tracks);
        return playback.stopTracks(tracks);
      }
      case 'interrupt': {
        const tracks = [...this.#owners.keys()] as Track[];
        this.#cancelDefaultPipes(tracks);
        const playedFrames = playback.interrupt(tracks);
        for (const other of this.#clients) if (other !== client) other.post({ type: 'interrupted' });
        return playedFrames;
      }
      case 'plan':
        return this.#acceptPlan(playback, client, request as PlayerRpcRequest & { type: 'plan' });
      case 'settings':
        client.settingsVersion++;
        this.#settings = { ...this.#settings, ...request.changes };
        playback.policy.prebufferSeconds = this.#settings.prebuffer;
        playback.paused = this.#settings.paused;
        if (request.changes.targetLatency) playback.setTargetLatency(request.changes.targetLatency);
        return this.#broadcastSettings();
      case 'attach':
        this.#clients.push(new Client(request.port));
        return this.#broadcastSettings();
      case 'detach':
        return this.#removeClient(playback, client);
    }
  }

  #updateFrame(playback: Playback): void {
    // In Chromium `currentFrame` now and then lags by a quantum. In node-web-audio-api it is a BigInt.
    playback.frame = Math.max(playback.frame, Number(currentFrame));
  }

  #getOwners(track: SegmentOwner): TrackOwner[] {
    return this.#owners.get(track) ?? [];
  }

  #postToOwners(track: Track, createReport: (number: number) => PlayerReport): void {
    for (const { client, number } of this.#getOwners(track)) client.post(createReport(number));
  }

  #openTrack(playback: Playback, { at, offset, hasIdleTimeout, isDefault }: TrackSettings): Track {
    // The time is a float, which can lie just past the frame that it names.
    const atFrame = at === undefined ? undefined : Math.ceil(at * sampleRate - 1e-4);
    const track = playback.openTrack({ at: atFrame, offset, hasIdleTimeout, isDefault });
    this.#owners.set(track, []);
    return track;
  }

  #getDefaultTrack(playback: Playback): Track {
    if (!this.#defaultTrack?.isWritable)
      this.#defaultTrack = this.#openTrack(playback, {
        at: undefined,
        offset: 0,
        hasIdleTimeout: true,
        isDefault: true,
      });
    return this.#defaultTrack;
  }

  #writeChunk(playback: Playback, client: Client, command: WriteCommand): void {
    const { droppedFrames } = playback;
    client.receivedSeconds += command.seconds;
    if (command.via === 'writable' && command.track === client.stoppedDefaultTrack) return;
    const track = command.via ? this.#getDefaultTrack(playback) : client.tracks.get(command.track);
    if (!track) return;
    // A rate has no plan only if that was rejected.
    if (this.#filterIds.has(command.rate)) playback.writeChunk(track, command);
    else this.#endTrack(playback, track, true);
    // While the context is suspended there is no other report, and the client would count the queue as ever longer.
    if (playback.droppedFrames !== droppedFrames) this.reportStatus();
  }

  #endTrack(playback: Playback, track: Track, sourceFailed: boolean, caller?: Client): void {
    if (!track.isWritable) return;
    for (const { client, number } of this.#getOwners(track))
      if (client !== caller) client.post({ type: 'track-closed', track: number });
    playback.endTrack(track, sourceFailed);
  }

  /** If the default track is among `stoppedTracks`, has the chunks that pipes have in transit to it be ignored. */
  #cancelDefaultPipes(stoppedTracks: readonly Track[]): void {
    const track = this.#defaultTrack;
    if (!track?.isWritable || !stoppedTracks.includes(track)) return;
    for (const { client, number } of this.#getOwners(track)) client.stoppedDefaultTrack = number;
  }

  /** What the client has written still plays. The default track goes on, and any other is faded out at its end. */
  #removeClient(playback: Playback, client: Client): void {
    this.#clients.splice(this.#clients.indexOf(client), 1);
    for (const track of [...client.tracks.values()]) {
      this.#owners.set(
        track,
        this.#getOwners(track).filter((owner) => owner.client !== client),
      );
      if (!track.options.isDefault) playback.endTrack(track, true);
    }
    this.#evictPlans(playback);
  }

  /** Returns the queued rates whose plans are of an older filter. */
  #acceptPlan(
    playback: Playback,
    client: Client,
    { plan, filter, retainedRates: keep }: PlayerRpcRequest & { type: 'plan' },
  ): number[] {
    const knownId = this.#filterIds.get(plan.inputRate);
    const currentId = this.#settings.filter.id;
    // A plan from a client that has yet to learn of the current filter serves only where there is no other.
    if (knownId === undefined || (filter === currentId && knownId !== currentId)) {
      playback.usePlan(plan);
      this.#filterIds.set(plan.inputRate, filter);
    }
    client.retainedRates = keep;
    return [...this.#evictPlans(playback)].filter((rate) => rate > 0 && this.#filterIds.get(rate) !== currentId);
  }

  /** Drops the plans of rates that are neither queued nor retained by a client. Returns the queued rates. */
  #evictPlans(playback: Playback): Set<number> {
    const queuedRates = new Set(playback.queue.segments.map(({ rate }) => rate));
    for (const rate of this.#filterIds.keys()) {
      if (queuedRates.has(rate) || this.#clients.some(({ retainedRates }) => retainedRates.includes(rate))) continue;
      playback.dropPlan(rate);
      this.#filterIds.delete(rate);
    }
    return queuedRates;
  }

  /**
   * Releases the sources whose queues are under the high-water mark. Only frames that have yet to go into the filter
   * count, so a filter that needs more always gets it. The mark grows with the speed, so that it lasts as long.
   */
  #grantCapacity(playback: Playback): void {
    const requests = this.#capacityRequests;
    if (requests.length === 0) return;
    const { plan, highWaterMark } = this.#options;
    const speed = Math.min(plan.speedRange?.[1] ?? 1, playback.speed || 1);
    const prebufferSeconds = playback.policy.prebufferSeconds ?? 0;
    const markSeconds = Math.max(highWaterMark * Math.max(1, speed), prebufferSeconds + PREBUFFER_HEADROOM_SECONDS);
    for (let i = requests.length - 1; i >= 0; i--) {
      const { segment, port, id } = requests[i];
      const value =
        segment.isClosed || segment.rate === 0 ? markSeconds : markSeconds - segment.chunks.frameCount / segment.rate;
      if (value <= 0) continue;
      requests.splice(i, 1);
      port.postMessage({ type: 'reply', id, value });
    }
  }

  #broadcastSettings(): void {
    for (const client of this.#clients)
      client.post({ type: 'settings', settings: this.#settings, settingsVersion: client.settingsVersion });
  }

  #broadcastEvent(type: 'started' | 'ended' | 'underrun'): void {
    this.reportStatus();
    this.broadcastReport({ type });
  }
}
