// A track's public interface: one reply, sentence or song, with its own outcome. track-client.ts implements it.
import type { SampleFormat } from '../../pcm/formats.ts';
import type { AudioChunk } from '../../pcm/stream-decoder.ts';

/**
 * The options of `play`, `open` and `track`.
 *
 * A WAV header, an `AudioBuffer` or an `AudioData` carries its own rate, format and channels. A track has one rate.
 *
 * @group Playing
 */
export interface TrackOptions {
  /** The rate of raw PCM, in hertz. Default: its MIME type's, or else the player's. */
  readonly inputRate?: number;
  /** The format of raw PCM. Default: its MIME type's, or else the player's. */
  readonly format?: SampleFormat;
  /**
   * The channels of raw PCM, 1 to 32, which are mixed to the node's. Default: its MIME type's, or else the player's
   * option, or 1.
   */
  readonly channels?: number;
  /** A time on the context's clock, in seconds, before which the track does not start. It replaces the start margin. */
  readonly at?: number;
  /**
   * Seconds at the start of its source to skip. Default 0.
   *
   * - The track fades in.
   * - `currentTime` starts there, and `playedFrames` at 0.
   * - To seek with no click, `stop()` and then `play(clip, { offset })`.
   */
  readonly offset?: number;
  /** `false` ignores the timestamps of `AudioData` chunks, so that they play contiguously. Default true. */
  readonly timestamps?: boolean;
  /** Stops the track. Pass the same signal to `fetch`, to cancel a request that has not been answered. */
  readonly signal?: AbortSignal;
}

/**
 * How a track finished.
 *
 * @group Playing
 */
export interface TrackResult {
  /** Whether it played to its end. */
  readonly complete: boolean;
  /** Source frames played, not counting the 2.5 ms fade of a stop. */
  readonly playedFrames: number;
}

/**
 * Names a track for `player.track`: a reply's id, say.
 *
 * @group Playing
 */
export type TrackId = string | number;

/**
 * One reply, sentence or song in a player's queue, as `play` returns it.
 *
 * Tracks play in the order in which they were opened, with no gap between them, whatever the prebuffer. Two at one rate
 * play as one stream, if about 15 ms of the second is queued 25 ms before the first ends, or all of it 10 ms before.
 *
 * @group Playing
 */
export interface Track {
  /** The id that was passed to `player.track`. Undefined for any other track. */
  readonly id?: TrackId | undefined;
  /** Resolves to the context's time at the track's first sample, or to undefined if it finished without playing. */
  readonly started: Promise<number | undefined>;
  /**
   * Resolves when the track has played or is stopped.
   *
   * It rejects only if the source, the data or the node fails.
   *
   * - Before it rejects, what had arrived plays and is faded out. The next track follows.
   * - For a response that is not ok, the error's `cause` is that response.
   * - If `finished` has not been read by the time the earlier tracks finish, a failure is an unhandled rejection.
   * - For a track with an id, it waits for `end()`, a stop, or the id's eviction.
   */
  readonly finished: Promise<TrackResult>;
  /** Source frames played. Reported every 20 ms, and exact after `sync()`. */
  readonly playedFrames: number;
  /**
   * The time in the track, in seconds, that is being rendered at `context.currentTime`.
   *
   * - The speakers are `context.outputLatency` behind.
   * - It counts skipped audio.
   * - With timestamps, it is on the sender's clock.
   */
  readonly currentTime: number;
  /** The declared rate, until the audio gives its own. Undefined while there is neither. */
  readonly inputRate: number | undefined;
  /**
   * Stops the track with a 2.5 ms fade, and the next one plays.
   *
   * - It cancels the source, even a response that is still pending.
   * - `finished` does not wait for the fade, which disposing of the player straight away would cut off.
   */
  stop(): void;
}

/**
 * A track that you write chunks to, as `open` and `track` return it.
 *
 * @group Playing
 */
export interface WritableTrack extends Track {
  /**
   * Queues a copy of a chunk.
   *
   * - Once the track has been stopped or has failed, it does nothing.
   * - After `end()`, it throws.
   * - A bad argument or a full queue throws, and queues nothing. Bad data fails the track.
   * - It takes a `Blob` too, which is what a WebSocket gives by default.
   * - A `Blob` is read in the background, counts toward `maxBuffered` meanwhile, and stays in order with all later
   *   calls. If it cannot be played, or a chunk that waited behind it cannot, the track fails.
   */
  write(chunk: AudioChunk | Blob, options?: WriteOptions): void;
  /** Marks the end of the input, and returns `finished`. */
  end(): Promise<TrackResult>;
}

/**
 * The options of `write`.
 *
 * @group Playing
 */
export interface WriteOptions {
  /**
   * The time of the chunk's first frame, in seconds on the sender's own sample clock.
   *
   * Give an RTP timestamp over the rate, say, and not the time of arrival. It works in both modes. See
   * docs/live-streams.md.
   *
   * - A chunk without one is contiguous with the previous one. An `AudioData` carries its own.
   * - A gap becomes silence, or is concealed, unless a late chunk fills it in time.
   * - Any other late or repeated part is dropped.
   * - A jump of over 5 s, or back to the first timestamp with other samples, starts a new timeline.
   */
  readonly timestamp?: number;
}
