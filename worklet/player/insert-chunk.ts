// Adds a chunk to a segment by its timestamp: after a gap, into one, or not at all if it is too late.
import type { ChunkTiming } from '../../src/protocol/player-messages.ts';
import type { Converter } from './converter.ts';
import { snapToChunks } from './gaps.ts';
import type { Segment } from './segment.ts';

export interface InsertResult {
  /** Missing between the last chunk and this one. */
  readonly gapFrames: number;
  /** Added at the segment's end. */
  readonly addedFrames: number;
  /** Dropped as late or repeated. */
  readonly droppedFrames: number;
  /** For a chunk that arrived out of order: how far its start lies before the segment's end. Otherwise 0. */
  readonly reorderedFrames: number;
}

/** `liveTime` is the player's clock in seconds, and is given in live mode only. */
export function insertChunk(
  converter: Converter,
  segment: Segment,
  planes: readonly Float32Array[],
  { timestamp, mustPlay }: ChunkTiming,
  liveTime: number | undefined,
): InsertResult {
  const { timeline, timestamps, gaps, rate, endTime } = segment;
  const frameCount = planes[0].length;
  let gapFrames = 0;
  let lateFrames = 0;
  let filledFrames: number | undefined;
  if (timestamp !== undefined) {
    const offset = timestamps.classifyChunk(timestamp, endTime, planes[0], rate, liveTime);
    const toleranceFrames = timestamps.jitterSeconds * rate;
    const toFrames = (seconds: number): number =>
      snapToChunks(Math.round(seconds * rate), frameCount, toleranceFrames) || Math.round(seconds * rate);
    const isEarlier = typeof offset === 'number' && offset < 0;
    if (isEarlier) filledFrames = gaps.insertLateChunk(planes, timestamp, rate, toleranceFrames);
    if (typeof offset === 'string' || (isEarlier && mustPlay && !filledFrames)) {
      if (offset !== 'first') converter.insertGap(segment, endTime, 0, 0);
      timeline.addAnchor(segment.length, timestamp);
    } else if (offset > 0) {
      gapFrames = toFrames(offset);
      // A live track that has run out of audio has played the gap already, as silence or concealment.
      const wasAllHeard = liveTime !== undefined && converter.isExhausted(segment);
      const heardFrames = wasAllHeard ? gapFrames : Math.min(gapFrames, segment.concealedFrames);
      if (heardFrames > 0) timeline.addAnchor(segment.length, endTime + heardFrames / rate);
      converter.insertGap(segment, endTime, gapFrames, gapFrames - heardFrames);
    } else if (offset < 0) {
      lateFrames = Math.min(frameCount, toFrames(-offset));
      // What follows an exact repeat is continuous. Any other overlap would click.
      if (lateFrames < frameCount && lateFrames > 0 && planes[0][lateFrames - 1] !== segment.lastSample)
        converter.insertGap(segment, endTime, 0, 0);
    }
    timeline.discardBefore(segment.position);
  }
  timestamps.lateSince = lateFrames === frameCount && !filledFrames ? (timestamps.lateSince ?? liveTime) : undefined;
  if (lateFrames < frameCount) segment.append(planes, lateFrames);
  return {
    gapFrames,
    addedFrames: frameCount - lateFrames,
    droppedFrames: lateFrames - (filledFrames ?? 0),
    reorderedFrames: filledFrames === undefined ? 0 : (endTime - (timestamp as number)) * rate,
  };
}
