// The player's queue of segments. It changes only through these methods: `Playback` appends and removes stopped segments,
// `Converter` removes those that have played, and `Renderer` skips a live backlog.
import type { Segment } from './segment.ts';

export class TrackQueue {
  /** Results of `updateDurations`: the seconds of source that are unplayed, and the part of them that live mode may skip. */
  queuedSeconds = 0;
  skippableSeconds = 0;
  readonly #segments: Segment[] = [];

  /** In playing order. The first is the one that is playing, or will play next. */
  get segments(): readonly Segment[] {
    return this.#segments;
  }

  append(segment: Segment): void {
    this.#segments.push(segment);
  }

  removeFirst(): void {
    this.#segments.shift();
  }

  /** Removes the stopped segments from `startIndex` on, in one pass. */
  removeStopped(startIndex: number): void {
    for (const segment of this.#segments.splice(startIndex)) if (!segment.isStopped) this.#segments.push(segment);
  }

  /** The results are fields because V8 may box a float that is returned. */
  updateDurations(): void {
    const segments = this.#segments;
    this.queuedSeconds = 0;
    this.skippableSeconds = 0;
    for (let i = 0; i < segments.length; i++) {
      const { length, position, rate, isStopped, hasKnownLength } = segments[i];
      if (length === 0 || isStopped) continue;
      const seconds = (length - position) / rate;
      this.queuedSeconds += seconds;
      if (!hasKnownLength) this.skippableSeconds += seconds;
    }
  }

  /** The source frames that live mode has skipped in the segments that are to play. */
  countSkippedFrames(): number {
    return this.#segments.reduce((sum, segment) => sum + (segment.isStopped ? 0 : segment.skippedFrames), 0);
  }

  /** Skips `seconds` of the oldest skippable audio, across segments. Nothing may be in the filter. */
  skipOldest(seconds: number): void {
    let remainingSeconds = seconds;
    for (const segment of this.#segments) {
      if (segment.hasKnownLength) continue;
      const frameCount = Math.min(segment.chunks.frameCount, Math.max(0, Math.round(remainingSeconds * segment.rate)));
      segment.skipFrames(frameCount);
      if (segment.chunks.frameCount > 0) return;
      remainingSeconds -= frameCount / (segment.rate || 1);
    }
  }
}
