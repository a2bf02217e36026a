// Judges a real-time sender's playback on a machine that may have delayed the sender. page/write-log.js gives the writes.
import { expect } from 'vitest';

/** The start margin beyond the filter's latency. */
const MARGIN_SECONDS = 0.019;
/** The lateness that this margin absorbs: the fade's 5 ms and a render quantum are read ahead. */
const TOLERANCE_SECONDS = MARGIN_SECONDS - 0.005 - 128 / 48000;
/** The margin doubles at each underrun, so it reaches its limit of 0.5 s after five. One more is for a longer stall. */
const MAX_UNDERRUN_COUNT = 6;

/**
 * Counts the writes that may have caused an underrun. Playback restarts a margin after such a write, so the next one
 * counts only if it is later again by the tolerance.
 */
function countLateWrites(writes) {
  let delay = writes[0].minTime;
  let lateCount = 0;
  for (const { position, minTime, maxTime } of writes.slice(1)) {
    if (maxTime - position <= delay + TOLERANCE_SECONDS) continue;
    lateCount++;
    delay = Math.max(delay + TOLERANCE_SECONDS, minTime - position);
  }
  return lateCount;
}

/** Counts the falls below half of a constant level of 0.5, apart from the one at its end. */
function countDips(audio) {
  const isAudible = (index) => audio[index] > 0.25;
  return audio.filter((_, index) => isAudible(index) && !isAudible(index + 1)).length - 1;
}

/** `audio` is the recording of a constant level of 0.5, and `underruns` is the player's count. */
export function expectOnlyLateWritesToUnderrun({ writes, underruns, audio }) {
  const [dipCount, lateCount] = [countDips(audio), countLateWrites(writes)];
  console.log(`${writes.length} writes, ${lateCount} late; ${underruns} underruns, ${dipCount} dips`);
  expect(dipCount).toBeGreaterThanOrEqual(0);
  expect(Math.max(underruns, dipCount)).toBeLessThanOrEqual(Math.min(lateCount, MAX_UNDERRUN_COUNT));
}
