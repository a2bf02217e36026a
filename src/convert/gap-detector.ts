// Finds the audio that is missing between `AudioData` chunks, from their timestamps.
import { MAX_TIMESTAMP_JUMP_SECONDS } from '../common/checks.ts';

/** A timestamp up to this far past the last chunk's end is not a gap: containers round theirs to a millisecond. */
const TOLERANCE_SECONDS = 0.002;

/** Holds the timeline of one stream. */
export class GapDetector {
  /** The time of the stream's frame 0 on the current timeline, in seconds. */
  #originSeconds = Number.NaN;
  #lastTimestampSeconds = Number.NaN;

  /**
   * Returns the number of frames of silence to insert before a chunk. `positionFrames` counts the stream's frames so
   * far, silence included. A chunk that overlaps earlier ones follows them, so no frame is dropped.
   */
  getGapFrames(timestampSeconds: number, positionFrames: number, rate: number): number {
    const gapSeconds = timestampSeconds - (this.#originSeconds + positionFrames / rate);
    const isContinuous =
      timestampSeconds > this.#lastTimestampSeconds &&
      Math.abs(gapSeconds) <= MAX_TIMESTAMP_JUMP_SECONDS + TOLERANCE_SECONDS;
    this.#lastTimestampSeconds = timestampSeconds;
    if (isContinuous) return gapSeconds > TOLERANCE_SECONDS ? Math.round(gapSeconds * rate) : 0;
    this.#originSeconds = timestampSeconds - positionFrames / rate;
    return 0;
  }
}
