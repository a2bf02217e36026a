// The player's clients, which are the page and each Worker, and the reports that they are sent.
import type { Port } from '../../src/protocol/messages.ts';
import { NO_TRACK, type PlayerReport, type Status } from '../../src/protocol/player-messages.ts';
import type { Playback } from './playback.ts';
import type { Segment } from './segment.ts';
import type { Track } from './track.ts';

export class Client {
  readonly port: Port;
  /** Its unfinished tracks, by its own numbers. */
  readonly tracks = new Map<number, Track>();
  /** Seconds of audio, and changes of the settings, that have come from it. */
  receivedSeconds = 0;
  settingsVersion = 0;
  /** Its number for the default track that was stopped last. */
  stoppedDefaultTrack = NO_TRACK;
  /** The rates whose plans it relies on. */
  retainedRates: readonly number[] = [];

  constructor(port: Port) {
    this.port = port;
  }

  post(report: PlayerReport): void {
    this.port.postMessage(report);
  }
}

/** A client that has opened a track, and its number for it. Only the default track can have several. */
export interface TrackOwner {
  readonly client: Client;
  readonly number: number;
}

/** One object serves for all reports, so only the posting allocates. */
export class StatusReporter {
  #firstSegment: Segment | undefined;
  readonly #status: Status = {
    type: 'status',
    state: 'idle',
    isOtherTrackFirst: false,
    firstTrack: NO_TRACK,
    track: NO_TRACK,
    playedFrames: 0,
    time: 0,
    contextTime: 0,
    speed: 0,
    contiguousSeconds: 0,
    targetSeconds: 0,
    drift: 0,
    bufferedSeconds: 0,
    receivedSeconds: 0,
    underruns: 0,
    droppedFrames: 0,
  };

  /**
   * Call after each message and each quantum, and not within one, where a moment between two tracks would show. Returns
   * whether the state or the first segment has changed, which clients must be told at once.
   */
  updateState(playback: Playback): boolean {
    const { segments } = playback.queue;
    const state = playback.getActivity(this.#status.state);
    const first = segments.length > 0 ? segments[0] : undefined;
    const hasChanged = state !== this.#status.state || first !== this.#firstSegment;
    this.#status.state = state;
    this.#firstSegment = first;
    return hasChanged;
  }

  /** `owner` is that of the first track, unless that is the default one. */
  postStatus(playback: Playback, clients: readonly Client[], owner: TrackOwner | undefined): void {
    const status = this.#status;
    const first: Segment | undefined = playback.queue.segments[0];
    status.playedFrames = playback.playedFrames;
    if (owner && first.hasStarted) {
      status.time = first.time;
      status.contiguousSeconds =
        (Math.min(first.length, first.timeline.discardBefore(first.position)) - first.position) / first.rate;
    }
    status.contextTime = playback.frame / sampleRate;
    status.speed = playback.effectiveSpeed;
    status.targetSeconds = playback.jitterBuffer?.targetSeconds ?? 0;
    status.drift = playback.jitterBuffer?.driftEstimator.trim ?? 0;
    status.bufferedSeconds = playback.bufferedSeconds;
    status.underruns = playback.underruns;
    status.droppedFrames = playback.droppedFrames;
    for (let i = 0; i < clients.length; i++) {
      const isOwner = owner?.client === clients[i];
      status.isOtherTrackFirst = first !== undefined && !isOwner;
      status.firstTrack = isOwner ? owner.number : NO_TRACK;
      status.track = first?.hasStarted ? status.firstTrack : NO_TRACK;
      status.receivedSeconds = clients[i].receivedSeconds;
      clients[i].post(status);
    }
  }
}
