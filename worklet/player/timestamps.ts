// The sender's clock: reads timestamps as senders make them (rounded, jittery, stuck or restarted), and maps frames to it.
import { MAX_TIMESTAMP_JUMP_SECONDS } from '../../src/common/checks.ts';

/** A timestamp this close to the last chunk's end is contiguous with it. Containers round theirs to a millisecond. */
const TOLERANCE_SECONDS = 0.002;
/** In live mode so is one within this, and within half a chunk, unless that error persists. 128 frames at 16 kHz. */
const LIVE_TOLERANCE_SECONDS = 0.008001;
/** An error persists if it stays over `TOLERANCE_SECONDS`, with one sign, for both this duration and this count. */
const PERSISTENT_SECONDS = 1;
const PERSISTENT_CHUNKS = 16;
/** A live sender whose chunks are all late for this long has restarted. A retransmission would have caught up. */
const MAX_LATE_SECONDS = 0.25;
/** A timestamp that is repeated more often than a duplicated packet would be is a placeholder, and is ignored. */
const MAX_REPEATS = 2;
/** `jitterSeconds` halves in about 70 chunks. */
const JITTER_DECAY = 0.99;
/** The frames of a stream's first sound that are kept, to recognize that stream. */
const ONSET_FRAMES = 1024;

export class TimestampClassifier {
  /** The recent error of one timestamp against another. */
  jitterSeconds = 0;
  /** The player's time when chunks began to be wholly late, if the last one was. */
  lateSince: number | undefined;
  #firstTimestamp: number | undefined;
  /** The first chunk that was not silence. Any two streams may open with silence, and differ only here. */
  #onset: { readonly timestamp: number; readonly samples: Float32Array } | undefined;
  /** Whether the sender has returned to the first timestamp, and has yet to catch up. */
  #isRewound = false;
  #lastTimestamp = Number.NaN;
  #repeatCount = 0;
  /** The smallest error in the present run of errors of one sign, and the chunks in that run. */
  #persistentError = 0;
  #errorChunkCount = 0;

  /**
   * Returns `'first'` or `'new'` for a chunk that begins a timeline, and otherwise its offset in seconds from
   * `expectedTime`, which is 0 if it is contiguous. `liveTime` is the player's clock, in live mode only.
   */
  classifyChunk(
    timestamp: number,
    expectedTime: number,
    samples: Float32Array,
    rate: number,
    liveTime?: number,
  ): 'first' | 'new' | number {
    this.#repeatCount = timestamp === this.#lastTimestamp ? this.#repeatCount + 1 : 0;
    this.#lastTimestamp = timestamp;
    if (this.#repeatCount > MAX_REPEATS) return 0;
    const offset = timestamp - expectedTime;
    const isFirst = this.#firstTimestamp === undefined;
    const isRestart = !isFirst && this.#detectRestart(timestamp, offset < 0, samples);
    this.#firstTimestamp ??= timestamp;
    if (isRestart) {
      this.#onset = undefined;
      this.#isRewound = false;
    }
    if (!this.#onset && samples.some(Boolean)) this.#onset = { timestamp, samples: findOnset(samples).slice() };
    if (isFirst || isRestart) return isFirst ? 'first' : 'new';
    const seconds = samples.length / rate;
    const liveTolerance = liveTime === undefined ? 0 : Math.min(LIVE_TOLERANCE_SECONDS, seconds / 2 - 1e-9);
    const tolerance = Math.max(TOLERANCE_SECONDS, liveTolerance);
    if (Math.abs(offset) <= tolerance) {
      this.jitterSeconds = Math.max(JITTER_DECAY * this.jitterSeconds, Math.min(tolerance, 2 * Math.abs(offset)));
      return this.#trackPersistentError(offset, seconds);
    }
    const staysLate = offset < 0 && (liveTime ?? 0) - (this.lateSince ?? Infinity) > MAX_LATE_SECONDS;
    return staysLate || !(Math.abs(offset) <= MAX_TIMESTAMP_JUMP_SECONDS) ? 'new' : offset;
  }

  /** Tells another stream from a retransmission of this one. `isEarlier` says that the chunk precedes the last one's end. */
  #detectRestart(timestamp: number, isEarlier: boolean, samples: Float32Array): boolean {
    const onset = this.#onset;
    this.#isRewound = isEarlier && (this.#isRewound || timestamp === this.#firstTimestamp);
    if (!this.#isRewound) return false;
    const sound = findOnset(samples);
    if (!onset || timestamp < onset.timestamp) return sound.length > 0;
    if (timestamp > onset.timestamp) return false;
    return sound.length === 0 || onset.samples.some((sample, n) => n < sound.length && !Object.is(sample, sound[n]));
  }

  /** Records a small error. Returns how much of it has persisted, or 0. */
  #trackPersistentError(error: number, chunkSeconds: number): number {
    const continuesRun = this.#errorChunkCount > 0 && error * this.#persistentError > 0;
    this.#errorChunkCount = Math.abs(error) <= TOLERANCE_SECONDS ? 0 : continuesRun ? this.#errorChunkCount + 1 : 1;
    if (!continuesRun || Math.abs(error) < Math.abs(this.#persistentError)) this.#persistentError = error;
    if (this.#errorChunkCount < Math.max(PERSISTENT_CHUNKS, PERSISTENT_SECONDS / chunkSeconds)) return 0;
    this.#errorChunkCount = 0;
    return this.#persistentError;
  }
}

/** The first non-zero sample and those after it, or none. */
function findOnset(samples: Float32Array): Float32Array {
  const index = samples.findIndex(Boolean);
  return index < 0 ? samples.subarray(0, 0) : samples.subarray(index, index + ONSET_FRAMES);
}

/** Maps a segment's frames to the sender's time. */
export class Timeline {
  /** In order. Each holds until the next. */
  readonly #anchors: { frame: number; time: number }[];

  constructor(startTime: number) {
    this.#anchors = [{ frame: 0, time: startTime }];
  }

  /** `frame` must not precede that of any earlier anchor. */
  addAnchor(frame: number, time: number): void {
    if (this.#anchors.at(-1)?.frame === frame) this.#anchors.pop();
    this.#anchors.push({ frame, time });
  }

  getTime(frame: number, rate: number): number {
    const anchors = this.#anchors;
    let i = anchors.length - 1;
    while (i > 0 && anchors[i].frame > frame) i--;
    return anchors[i].time + (frame - anchors[i].frame) / (rate || 1);
  }

  /** Drops the anchors that only earlier frames need. Returns the frame of the next anchor, or Infinity. */
  discardBefore(frame: number): number {
    const anchors = this.#anchors;
    while (anchors.length > 1 && anchors[1].frame <= frame) anchors.shift();
    return anchors.length > 1 ? anchors[1].frame : Infinity;
  }
}
