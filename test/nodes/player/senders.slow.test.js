// The whole matrix of real-time senders, with default options. start-margin.test.js has a quick sample of it.
import { design } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { simulateSender, WRITE_TARGETS } from '../../support/real-time-sender.js';

const CHUNK_SECONDS = [0.005, 0.02, 0.1, 0.25, 1];
const INPUT_RATES = [8000, 16000, 24000, 44100, 48000];
const FILTERS = ['fast', 'medium', 'high', 'best'].flatMap((quality) => [{ quality }, { quality, maxLatency: 0.04 }]);
const TARGETS = Object.keys(WRITE_TARGETS);

/** Every filter meets every chunk length, with the other parameters in rotation. */
const createSenders = (chunkSeconds, chunkIndex) =>
  FILTERS.map((filter, filterIndex) => ({
    options: { ...filter, inputRate: INPUT_RATES[(chunkIndex + filterIndex) % INPUT_RATES.length] },
    target: TARGETS[(chunkIndex + filterIndex) % TARGETS.length],
    pieceCount: (chunkIndex + (filterIndex >> 1)) % 2 ? 7 : 1,
    chunkSeconds,
    seed: 1 + 10 * chunkIndex + filterIndex,
  }));

describe.each(CHUNK_SECONDS.map((seconds, index) => [seconds, createSenders(seconds, index)]))(
  'chunks of %d s',
  (chunkSeconds, senders) => {
    test.each(INPUT_RATES)(
      'on time at %d Hz never underrun, and start within the latency and 20 ms',
      async (inputRate) => {
        for (const { options, ...sender } of senders) {
          const rated = { ...options, inputRate };
          const { latency } = design({ ...rated, outputRate: 48000 });
          for (const pieceCount of [1, 7]) {
            const chunkCount = Math.max(4, 1 / chunkSeconds);
            const result = await simulateSender({ ...sender, options: rated, pieceCount, chunkCount });
            expect([result.dipTimes, result.underruns], JSON.stringify(rated)).toEqual([[], 0]);
            expect(result.startDelay).toBeLessThanOrEqual(latency + 0.02);
          }
        }
      },
    );

    test('with 10, 30 or 100 ms of jitter underrun at most 5 times in 500', async () => {
      // 500 long chunks take minutes to play, so fewer senders run them.
      const sampled = senders.slice(0, chunkSeconds < 0.1 ? 8 : 3);
      for (const [index, sender] of sampled.entries()) {
        const jitterSeconds = [0.1, 0.03, 0.01][index % 3];
        const { dipTimes } = await simulateSender({ ...sender, jitterSeconds, chunkCount: 500 });
        expect(dipTimes.length, JSON.stringify(sender)).toBeLessThanOrEqual(5);
      }
    });

    test('10% slower than real time get few gaps', async () => {
      for (const sender of senders) {
        const { dipTimes } = await simulateSender({ ...sender, slowdown: 1.1, chunkCount: 30 / chunkSeconds });
        const lateDipTimes = dipTimes.filter((time) => time > 10);
        expect(lateDipTimes.length).toBeGreaterThan(0);
        // At most twice a second, and never once for each chunk.
        for (let index = 1; index < lateDipTimes.length; index++)
          expect(lateDipTimes[index] - lateDipTimes[index - 1]).toBeGreaterThan(Math.max(0.5, 2 * chunkSeconds));
      }
    });
  },
);
