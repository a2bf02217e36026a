// The messages that only a player and its clients exchange. Each client numbers its own tracks, from 1.
import type { EnginePlan } from '../engine/engine.ts';
import type { PlaybackSettings } from './settings.ts';

/** In a status report, the number that stands for no track of this client. */
export const NO_TRACK = 0;

/** How to get a plan for any rate. The processor only stores it and hands it on, since it cannot design. */
export interface PlayerFilter {
  /** Tells one call of `setFilter` from another. */
  readonly id: number;
  /** Design options; and the user's own plan, which serves for its own input rate. */
  readonly options: object;
  readonly plan?: EnginePlan;
}

/** What any client may change. The processor holds the true values, and sends them to all after each change. */
export interface SharedSettings {
  /** 0 if the player has none. */
  readonly inputRate: number;
  readonly filter: PlayerFilter;
  /** Undefined while it follows live mode's target. */
  readonly prebuffer: number | undefined;
  /** Undefined but in live mode. */
  readonly targetLatency: number | 'auto' | undefined;
  readonly paused: boolean;
}

export interface PlayerProcessorOptions extends PlaybackSettings {
  readonly shared: SharedSettings;
  /** Seconds of a track to queue before backpressure applies to its source. */
  readonly highWaterMark: number;
}

export type PlayerRpcRequest =
  /** Replies with the source frames played of the first track. */
  | { readonly type: 'interrupt' }
  /** Replies when a track's queue is under the high-water mark, with its free capacity in seconds. */
  | { readonly type: 'capacity'; readonly track: number }
  /**
   * The plan for one rate under one filter. `retainedRates` are those that the client relies on having sent. Replies with
   * the rates of queued tracks that still have an older filter.
   */
  | {
      readonly type: 'plan';
      readonly plan: EnginePlan;
      readonly filter: number;
      readonly retainedRates: readonly number[];
    };

export interface TrackSettings {
  /** The context's time before which it must not start. */
  readonly at: number | undefined;
  /** Seconds that its client skips at its start. */
  readonly offset: number;
  /** Whether it leaves the queue when no more is written in time, and comes back with more. */
  readonly hasIdleTimeout: boolean;
  /** Whether it is the default track, which `write`, `end` and `writable` feed and all clients share. */
  readonly isDefault: boolean;
}

/** What a player is doing. `PlayerClient.state` describes each. */
export type PlayerActivity = 'idle' | 'waiting' | 'playing' | 'paused';

/** A chunk's position on the sender's clock. */
export interface ChunkTiming {
  readonly timestamp?: number;
  /** If it goes back, and not into a gap, it begins a new timeline instead of being dropped. */
  readonly mustPlay?: boolean;
}

export interface WriteCommand extends ChunkTiming {
  readonly type: 'write';
  readonly track: number;
  /** One for mono, or else one for each of the node's channels. */
  readonly planes: Float32Array<ArrayBuffer>[];
  readonly rate: number;
  /** The seconds that the client has added to its estimate of the queue, with any gap before the timestamp. */
  readonly seconds: number;
  /** Whether it is part of a source of known length, which live mode must play whole. */
  readonly hasKnownLength: boolean;
  /** Whether it was read from a `Blob`, which takes a variable time. */
  readonly isFromBlob?: boolean;
  /**
   * For the default track only: the member that was called. If another client has just ended or stopped that track,
   * the audio opens the next one, unless a stop has cancelled its pipe.
   */
  readonly via?: 'write' | 'writable' | undefined;
}

export type PlayerCommand =
  | ({ readonly type: 'open'; readonly track: number } & TrackSettings)
  | WriteCommand
  /** The track has been written to, but its client holds the bytes until their format is decided. */
  | { readonly type: 'hold'; readonly track: number }
  | { readonly type: 'close'; readonly track: number; readonly sourceFailed: boolean }
  /** One message for several, so that no quantum is rendered between their stops. */
  | { readonly type: 'stop'; readonly tracks: readonly number[] }
  | { readonly type: 'settings'; readonly changes: Partial<SharedSettings> };

export interface Status {
  type: 'status';
  state: PlayerActivity;
  /** Whether the first track is the default one, or another client's. */
  isOtherTrackFirst: boolean;
  /** The first track, if it is one that this client opened. */
  firstTrack: number;
  /** The same, once it has started. */
  track: number;
  /** Source frames played of the first track, whoever's it is. */
  playedFrames: number;
  /** Its `currentTime` when the context's time was `contextTime`; how fast that moves; and how far it can move before a jump. */
  time: number;
  contextTime: number;
  speed: number;
  contiguousSeconds: number;
  /** Live mode's target and trim. */
  targetSeconds: number;
  drift: number;
  /** Seconds: in the queue, and ever received from this client. */
  bufferedSeconds: number;
  receivedSeconds: number;
  underruns: number;
  droppedFrames: number;
}

export type PlayerReport =
  | Status
  /** The player's events. */
  | { readonly type: 'started' | 'ended' | 'underrun' }
  | { readonly type: 'track-started'; readonly track: number; readonly time: number }
  | {
      readonly type: 'track-finished';
      readonly track: number;
      readonly complete: boolean;
      readonly playedFrames: number;
      readonly time: number;
    }
  /** A track has timed out, has played its `receivedFrames`, and has left the queue. */
  | {
      readonly type: 'track-dequeued';
      readonly track: number;
      readonly receivedFrames: number;
      readonly playedFrames: number;
      readonly time: number;
    }
  /** Another client has stopped every track. */
  | { readonly type: 'interrupted' }
  /** Another client has ended the default track. */
  | { readonly type: 'track-closed'; readonly track: number }
  /** The sender of a track with held bytes has been idle for its timeout. */
  | { readonly type: 'track-idle'; readonly track: number }
  /** `settingsVersion` counts this client's changes that the settings include. */
  | { readonly type: 'settings'; readonly settings: SharedSettings; readonly settingsVersion: number };
