// The tone that the soak plays, and the judge of what comes out.
import { lowestPeak, peak, roughness } from '../../test/support/signals.js';

export const RATE = 24000;
export const FREQUENCY = 441;
export const AMPLITUDE = 0.5;
export const CAPTURE_RATE = 16000;
/** Each chunk is 0.1 s. */
export const CHUNK_FRAMES = 1600;
const MAX_LOGGED = 20;

/**
 * Reads a capture, and keeps the result up to date: the seconds `judged`, and the `gaps`, which are chunks that are not
 * the steady tone. Its frequency may be off by the fraction `maxDrift`.
 */
export function judgeTone(capture, maxDrift) {
  // A tone of ω radians a sample that is off by a fraction d has a roughness of 2Aωd sin ω, and a step in the trim
  // from −d to d adds 2Aωd. At d = 0.005 that is 1e-3 in all, where one lost sample gives 0.09. A fade shows in the peaks.
  const omega = (2 * Math.PI * FREQUENCY) / CAPTURE_RATE;
  const limit = 1e-4 + 2 * AMPLITUDE * omega * maxDrift * (1 + Math.sin(omega));
  const period = Math.ceil(CAPTURE_RATE / FREQUENCY);
  const result = { judged: 0, gaps: 0 };
  async function read() {
    const joined = new Float32Array(2 + CHUNK_FRAMES);
    let chunksSinceStart = 0;
    for await (const chunk of capture) {
      joined.copyWithin(0, CHUNK_FRAMES).set(chunk, 2);
      if (chunksSinceStart > 0 || peak(chunk) > 0) chunksSinceStart++;
      // The tone's onset may straddle two chunks.
      if (chunksSinceStart <= 2) continue;
      result.judged += chunk.length / CAPTURE_RATE;
      const [rough, height] = [roughness(joined, FREQUENCY, CAPTURE_RATE), lowestPeak(chunk, period)];
      if (rough < limit && Math.abs(height / AMPLITUDE - 1) < 0.02) continue;
      if (++result.gaps > MAX_LOGGED) continue;
      const time = capture.timeOf(chunk).toFixed(1);
      console.log(`A gap at ${time} s: roughness ${rough.toExponential(1)}, lowest peak ${height.toFixed(3)}`);
    }
  }
  read().catch(reportError);
  return result;
}
