// Live mode over a simulated hour.
import { expect, test } from 'vitest';
import { meanLatency, sender } from '../../../support/live-sender.js';
import { simulatePlayer } from '../../../support/simulation.js';

const LIVE = { inputRate: 8000, outputRate: 8000, quantum: 32, quality: 'fast' };
const live = (targetLatency, options) => simulatePlayer({ ...LIVE, targetLatency, ...options });
const faults = ({ playback }) => [playback.underruns, playback.droppedFrames];

test.each([200, -200, 1000, -1000])(
  'an hour at %d ppm with 20 ms of jitter holds the latency, with no gap or drop',
  (ppm) => {
    const player = live(0.1);
    const send = sender(player, { ppm, jitter: 0.02 });
    player.run(30, send, false);
    for (let minute = 0; minute < 60; minute++)
      expect(Math.abs(meanLatency(player, send, 60) - 0.1)).toBeLessThan(0.003);
    expect([player.playback.underruns, player.playback.droppedFrames]).toEqual([0, 0]);
  },
);

test.each([1, 2])("'auto' settles under 80 ms with 10 ms of jitter, and stays there for an hour: seed %d", (seed) => {
  const player = live('auto');
  const send = sender(player, { jitter: 0.01, ppm: 100, seed });
  player.run(10, send, false);
  const minutes = Array.from({ length: 60 }, () => meanLatency(player, send, 60));
  expect(Math.max(...minutes, player.playback.jitterBuffer.targetSeconds)).toBeLessThan(0.08);
  expect(faults(player)).toEqual([0, 0]);
});

test.each([20000, -20000])('a clock that is off by %d ppm gives no underrun in an hour, once settled', (ppm) => {
  const player = live(0.1, { maxDrift: 0.03 });
  const send = sender(player, { ppm, jitter: 0.01 });
  player.run(10, send, false);
  const settled = faults(player);
  expect(meanLatency(player, send, 3600)).toBeCloseTo(0.1, 2);
  expect(faults(player)).toEqual(settled);
  expect(player.playback.jitterBuffer.driftEstimator.trim).toBeCloseTo(ppm / 1e6, 3);
});

test('with 5% loss, the track’s time is that of what is sounding, after an hour, with no click', () => {
  const player = live(0.1);
  const { playback } = player;
  // A slow sawtooth: each sample is its own time on the sender's clock, modulo 10 s.
  const signal = (frame, count) => new Float32Array(count).map((_, n) => 1 + (((frame + n) / 8000) % 10) / 10);
  const send = sender(player, { ppm: 300, jitter: 0.01, loss: 0.05, stamped: true, signal });
  player.run(3602, send, false);
  const errors = [];
  for (let i = 0; i < 1000; i++) {
    const said = playback.queue.segments[0].time;
    player.run(32 / 8000, send, false);
    const [plane] = player.output;
    // Away from the gaps and their fades, the sawtooth rises steadily.
    const clean = plane.every((value, n) => n === 0 || Math.abs(value - plane[n - 1] - 1 / 80000) < 1e-5);
    if (clean) errors.push(Math.abs((plane[0] - 1) * 10 - (said % 10)));
  }
  expect(errors.length).toBeGreaterThan(500);
  expect(Math.max(...errors)).toBeLessThan(0.005);
  expect(playback.queue.segments[0].time - 1000).toBeCloseTo(player.time * 1.0003 - 0.1, 1.5);
});
