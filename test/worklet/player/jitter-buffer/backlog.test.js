// Live mode skips what it cannot catch up with.
import { expect, test } from 'vitest';
import { meanLatency, sender } from '../../../support/live-sender.js';
import { roughness, tone } from '../../../support/signals.js';
import { simulatePlayer } from '../../../support/simulation.js';

const LIVE = { inputRate: 8000, outputRate: 8000, quantum: 32, targetLatency: 0.1, quality: 'fast' };

test('after a stall, the backlog is dropped with no click, and the latency comes back', () => {
  const player = simulatePlayer({ inputRate: 16000, targetLatency: 0.1 });
  const send = sender(player, { ppm: 300, jitter: 0.01, stalled: (now) => now > 20 && now < 22 });
  player.run(19, send, false);
  player.run(4, send);
  expect(roughness(player.take()[0], 400, 48000)).toBeLessThan(0.003);
  expect(Math.abs(meanLatency(player, send, 5) - 0.1)).toBeLessThan(0.01);
  expect(player.playback.underruns).toBe(1);
  // The queue covered the first 100 ms of the stall.
  expect(player.playback.droppedFrames / 16000).toBeCloseTo(1.9, 1);
});

test.each([
  [0, 5],
  [10, 5],
  [10, 0.05],
])('a flood at %d s of %d s is cleared', (at, seconds) => {
  const player = simulatePlayer(LIVE);
  const send = sender(player, {});
  player.run(at, send, false);
  player.write(tone(400, 8000, seconds * 8000));
  player.run(seconds > 1 ? 1 : 15, send, false);
  expect(Math.abs(meanLatency(player, send, 5) - 0.1)).toBeLessThan(0.01);
  expect(player.playback.underruns).toBe(0);
  expect(player.playback.droppedFrames > 0).toBe(seconds > 1);
});

test.each([1, 2, 3, 7, 30])('a backlog that is skipped across tracks of %d packets makes no click', (packets) => {
  for (const seconds of [0.3, 0.73, 1.21, 2.6]) {
    const player = simulatePlayer({ inputRate: 16000, targetLatency: 0.1, quality: 'fast' });
    const after = (packet) => (packet + 1) % packets === 0 && player.end();
    const send = sender(player, { frequency: 130, after, stalled: (now) => now > 1 && now < 1 + seconds });
    player.run(2.5 + seconds, send);
    expect(player.playback.droppedFrames).toBeGreaterThan(0);
    expect(roughness(player.take()[0], 130, 48000)).toBeLessThan(0.003);
  }
});
