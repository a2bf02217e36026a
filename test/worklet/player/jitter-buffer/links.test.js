// Live mode on links that stall, lose packets, pause and keep bad time, over simulated minutes.
import { describe, expect, test } from 'vitest';
import { meanLatency, sender } from '../../../support/live-sender.js';
import { decibels, fitTone, level, peak, random, roughness, tone, trim } from '../../../support/signals.js';
import { simulatePlayer } from '../../../support/simulation.js';

const LIVE = { inputRate: 8000, outputRate: 8000, quantum: 32, quality: 'fast' };
const live = (targetLatency, options) => simulatePlayer({ ...LIVE, targetLatency, ...options });
const everySecond = (until) => (now) => now > 5 && now < until && now % 1 < 0.25;
const faults = ({ playback }) => [playback.underruns, playback.droppedFrames];

describe("'auto'", () => {
  test.each([1, 2, 3])('grows to cover a 250 ms stall each second, and shrinks when that is over: seed %d', (seed) => {
    const player = live('auto');
    const { playback } = player;
    const send = sender(player, { jitter: 0.01, ppm: 200 * (seed - 2), stalled: everySecond(615), seed });
    player.run(15, send, false);
    const settled = faults(player);
    let most = 0;
    const watch = (now) => {
      send(now);
      most = Math.max(most, playback.bufferedSeconds, playback.jitterBuffer.targetSeconds);
    };
    player.run(600, watch, false);
    expect(faults(player)).toEqual(settled);
    player.run(55, send, false);
    const recovered = meanLatency(player, send, 5);
    expect(most).toBeLessThan(0.45);
    expect(Math.max(recovered, playback.jitterBuffer.targetSeconds)).toBeLessThan(0.12);
    // It gets back by one skip.
    expect([playback.underruns, playback.renderer.startCount]).toEqual([settled[0], settled[0] + 2]);
  });

  test.each([
    ['long', (time) => time % 3.3 > 2],
    ['short', (time) => time % 1.3 > 1.26],
    ['quick', (time) => time % 0.7 > 0.4],
  ])('takes %s pauses in the talking for neither jitter nor drift', (_, pausing) => {
    for (const stamped of [false, true]) {
      const player = live('auto');
      const silent = (time) => time > 60 && pausing(time);
      player.run(660, sender(player, { jitter: 0.01, ppm: 500, silent, stamped }), false);
      const { targetSeconds, driftEstimator } = player.playback.jitterBuffer;
      expect(targetSeconds).toBe(0.06);
      expect(Math.abs(driftEstimator.drift - 0.0005)).toBeLessThan(0.0002);
      expect(player.playback.droppedFrames).toBe(0);
    }
  });

  test('is back within a minute of one stall of 1.5 s, by one skip with no click', () => {
    const player = live('auto', { outputRate: 48000, quantum: 128 });
    const send = sender(player, { jitter: 0.005, stalled: (now) => now > 10 && now < 11.5 });
    player.run(25, send, false);
    expect(player.playback.jitterBuffer.targetSeconds).toBeGreaterThan(1.5);
    const starts = player.playback.renderer.startCount;
    player.run(45, send);
    expect(meanLatency(player, send, 1)).toBeLessThan(0.08);
    expect([player.playback.renderer.startCount - starts, player.playback.droppedFrames / 8000 > 1.4]).toEqual([
      1,
      true,
    ]);
    expect(roughness(player.take()[0], 400, 48000)).toBeLessThan(0.003);
  });

  test.each([false, true])(
    'takes neither the wait for the first chunk nor its backlog for jitter; conceal: %s',
    (conceal) => {
      const player = live('auto', { conceal });
      const send = sender(player, { stalled: (now) => now < 1 });
      player.run(7, send, false);
      expect(meanLatency(player, send, 1)).toBeLessThan(0.08);
    },
  );

  test.each([false, true])('grows no further than maxTargetLatency; conceal: %s', (conceal) => {
    const player = live('auto', { conceal, maxTargetLatency: 0.15 });
    player.run(20, sender(player, { stalled: everySecond(20) }), false);
    expect(player.playback.jitterBuffer.targetSeconds).toBe(0.15);
  });

  test('does not wait out an outage', () => {
    const player = live('auto');
    const send = sender(player, { stalled: (now) => now > 5 && now < 15 });
    player.run(16, send, false);
    expect(meanLatency(player, send, 2)).toBeLessThan(0.08);
  });

  test.each([0.15, 0.3])('learns a delay that builds and clears by %d s over 10 s', (swing) => {
    const player = live('auto');
    const send = sender(player, { delay: (time) => swing * Math.sin((Math.PI * time) / 10) ** 2 });
    player.run(60, send, false);
    const settled = faults(player);
    player.run(300, send, false);
    expect(faults(player)).toEqual(settled);
    expect(player.playback.jitterBuffer.targetSeconds).toBeLessThan(swing + 0.15);
  });

  test('covers long packets from the start', () => {
    const player = live('auto');
    player.run(60, sender(player, { packets: 5, jitter: 0.005 }), false);
    expect(faults(player)).toEqual([0, 0]);
  });
});

describe('a clock that is far off', () => {
  test.each([
    [3, 'no stall', 0.2, 0, 0],
    [10, 'one stall of up to 1.5 s', 0.2, 1, 1.5],
    [10, 'one stall of up to 1.5 s', 'auto', 1, 1.5],
    [10, 'eight of up to 0.2 s', 0.2, 8, 0.2],
  ])('is found within %d s, with %s at the start and a target of %s', (seconds, _, target, count, longest) => {
    const next = random(5);
    for (let run = 0; run < 40; run++) {
      const ppm = run % 2 ? 20000 : -20000;
      const stalls = Array.from({ length: count }, () => ({ start: 2 * next(), length: longest * next() }));
      const stalled = (now) => stalls.some(({ start, length }) => now >= start && now < start + length);
      const player = live(target, { maxDrift: 0.03 });
      player.run(seconds, sender(player, { ppm, stalled }), false);
      expect(Math.abs(player.playback.jitterBuffer.driftEstimator.drift - ppm / 1e6)).toBeLessThan(0.003);
    }
  });

  test('a page that stalls for a second as it loads costs an emulator one underrun', () => {
    const player = live(0.08, { maxDrift: 0.03 });
    const stalled = (now) => now > 0.2 && now < 1.2;
    player.run(40, sender(player, { packets: 60, ppm: (59 / 60 - 1) * 1e6, jitter: 0.002, stalled }), false);
    expect(player.playback.underruns).toBe(1);
  });

  test('is found again when it changes', () => {
    const player = live(0.1, { maxDrift: 0.03 });
    const send = sender(player, { ppm: (time) => (time < 100 ? 0 : time < 200 ? -20000 : 20000), jitter: 0.01 });
    for (const seconds of [115, 20]) {
      player.run(seconds, send, false);
      const settled = faults(player);
      expect(meanLatency(player, send, 80)).toBeCloseTo(0.1, 2);
      expect(faults(player)).toEqual(settled);
    }
  });

  test.each([
    [48000, 20000, 23700],
    [48000, 20000, 15000],
    [44100, -20000, 15000],
    [96000, 20000, 23700],
  ])('keeps the preset’s rejection, from %d Hz at %d ppm with a tone of %d Hz', (inputRate, ppm, frequency) => {
    const player = simulatePlayer({ inputRate, targetLatency: 0.1, maxDrift: 0.03 });
    const send = sender(player, { ppm, frequency });
    player.run(20, send, false);
    const { playback, output } = player;
    let worst = 0;
    // The trim is constant within a quantum, once it has been so for the frames in hand.
    for (let [i, steady, last] = [0, 0, 0]; i < 1500; i++) {
      player.run(128 / 48000, send, false);
      steady = playback.effectiveSpeed === last ? steady + 1 : 0;
      last = playback.effectiveSpeed;
      if (steady < 5) continue;
      const heard = frequency * last;
      worst = Math.max(worst, heard > 24000 ? level(output[0]) : fitTone(output[0], heard, 48000).rest);
    }
    expect(worst).toBeGreaterThan(0);
    expect(decibels(worst)).toBeLessThan(-125);
  });

  test.each([
    [0.005, true],
    [0.03, false],
  ])(
    'an emulator on a 59 Hz display, with a 50 ms target and a maxDrift of %d: underruns are %s',
    (maxDrift, runsDry) => {
      const player = simulatePlayer({ inputRate: 44100, targetLatency: 0.05, maxDrift });
      player.run(30, sender(player, { packets: 60, ppm: (59 / 60 - 1) * 1e6, jitter: 0.002 }), false);
      expect(player.playback.underruns > 0).toBe(runsDry);
    },
  );

  test.each([0.03, 0.1])('is not imagined at the start, from %d s of jitter', (jitter) => {
    for (let seed = 0; seed < 10; seed++) {
      const player = live(0.2, { maxDrift: 0.05 });
      const send = sender(player, { jitter, seed });
      let most = 0;
      const watch = (now) => {
        send(now);
        most = Math.max(most, Math.abs(player.playback.jitterBuffer.driftEstimator.trim));
      };
      player.run(10, watch, false);
      expect(most).toBeLessThan(0.015);
    }
  });

  test.each([0.02, 0.05, 0.1])('is not imagined from the loss of %d of packets that have no timestamps', (loss) => {
    const player = live(0.1, { maxDrift: 0.03, outputRate: 48000, quantum: 128 });
    const send = sender(player, { loss, jitter: 0.002 });
    player.run(3, send, false);
    let lowest = 0;
    const watch = (now) => {
      send(now);
      lowest = Math.min(lowest, player.playback.jitterBuffer.driftEstimator.trim);
    };
    player.run(60, watch, false);
    expect(1200 * Math.log2(1 + lowest)).toBeGreaterThan(-10);
  });

  test('a maxDrift of 0 turns steering off', () => {
    const player = live(0.1, { maxDrift: 0 });
    player.run(60, sender(player, { ppm: -3000 }), false);
    expect([player.playback.jitterBuffer.driftEstimator.trim + 1, player.playback.underruns > 0]).toEqual([1, true]);
  });
});

describe('bursts', () => {
  test.each([
    [0.1, 0.1, 50],
    [0.5, 0.4, 50],
    [0.1, 'auto', 50],
    [2.5, 'auto', 50],
    [3, 'auto', 1 / 3],
  ])('packets that come together every %d s play on at a target of %s', (every, target, packets) => {
    const player = live(target);
    const signal = (_, count) => new Float32Array(count);
    const send = sender(player, { packets, signal, delay: (time) => every - ((time + 1e-6) % every) });
    player.run(12, send, false);
    const settled = faults(player);
    expect(meanLatency(player, send, 120)).toBeLessThan(target === 'auto' ? 0.6 * every + 0.04 : 1.1 * target);
    expect(faults(player)).toEqual(settled);
  });

  test.each([0.02, 0.16, 1])(
    'one of %d s with no end() plays whole, within about the target, with no click',
    (seconds) => {
      const player = simulatePlayer({ inputRate: 8000, targetLatency: 0.2 });
      player.run(2, sender(player, { silent: (time) => time > seconds - 0.01 }));
      const [heard] = player.take();
      expect(heard.findIndex(Boolean) / 48000).toBeCloseTo(0.2, 1.6);
      expect(trim(heard).length / 48000 / seconds).toBeCloseTo(1, 2);
      expect([player.playback.playedFrames, player.playback.bufferedSeconds]).toEqual([8000 * seconds, 0]);
      expect(roughness(heard, 400, 48000)).toBeLessThan(0.003);
    },
  );

  test('one that comes all at once plays whole, since nothing is waiting behind it', () => {
    const player = live(0.2);
    player.run(2, sender(player, { silent: (time) => time > 0.99, stalled: (now) => now < 1 }));
    player.run(1);
    expect([player.playback.playedFrames, player.playback.droppedFrames]).toEqual([8000, 0]);
  });

  test.each([0, 0.5])('outside live mode, maxWait plays what a prebuffer of %d s and the filter hold', (prebuffer) => {
    const player = simulatePlayer({ inputRate: 8000, prebuffer, maxWait: 0.3 });
    player.write(tone(400, 8000, 1280));
    player.run(0.28);
    expect(player.playback.playedFrames).toBeLessThan(1280);
    player.run(0.3);
    expect([player.playback.playedFrames, player.playback.underruns]).toEqual([1280, prebuffer ? 0 : 1]);
  });

  test('in live mode, a maxWait of your own is kept to', () => {
    const player = live(0.2, { maxWait: 1 });
    player.run(2, sender(player, { silent: (time) => time > 0.03 }));
    expect(player.take()[0].findIndex(Boolean) / 8000).toBeCloseTo(1.02, 1.6);
  });
});

describe('a backlog', () => {
  test.each([
    ['across tracks that end every 2 s', 20, 100],
    ['across tracks of one packet', 20, 1],
    ['in mid-track', 30, Infinity],
    ['of 31 minutes', 1860, Infinity],
  ])('%s stays small while nothing is rendered, and is gone when rendering goes on', (_, seconds, packetsInTrack) => {
    const player = live(0.1);
    const { playback } = player;
    // Each packet's level says whether it is of the last 0.2 s of the suspension, or later.
    const signal = (frame, count) => new Float32Array(count).fill(frame / 8000 > 5 + seconds - 0.2 ? 0.5 : -0.5);
    const send = sender(player, { signal, after: (packet) => (packet + 1) % packetsInTrack === 0 && player.end() });
    player.run(5, send, false);
    let most = 0;
    for (const end = player.time + seconds; player.time < end; player.time += 0.02) {
      send(player.time);
      most = Math.max(most, playback.bufferedSeconds);
    }
    player.run(0.5, send);
    expect(most).toBeLessThan(2.3);
    expect(player.take()[0].findLastIndex((value) => value < -0.01) / 8000).toBeLessThan(0.003);
    expect(meanLatency(player, send, 1.5)).toBeCloseTo(0.1, 1.5);
    expect(playback.queue.segments.length).toBeLessThan(9);
  });

  test('a sender that ends every packet is buffered like any other', () => {
    const player = live(0.1);
    const send = sender(player, { jitter: 0.02, after: () => player.end() });
    player.run(1, send, false);
    player.run(20, send);
    const [heard] = player.take();
    for (let at = 0; at < heard.length - 80; at += 80) expect(peak(heard.subarray(at, at + 80))).toBeGreaterThan(0.9);
    expect(roughness(heard, 400, 8000)).toBeLessThan(0.003);
  });
});

test('raising the target stops the underruns at once, and lowering it skips, with no click', () => {
  const player = live(0.1, { outputRate: 48000, quantum: 128 });
  const { playback } = player;
  const send = sender(player, { stalled: everySecond(60) });
  player.run(10.8, send, false);
  const before = playback.underruns;
  expect(before).toBeGreaterThan(2);
  playback.setTargetLatency(0.4);
  player.run(60, send);
  expect(meanLatency(player, send, 2)).toBeCloseTo(0.4, 1);
  playback.setTargetLatency(0.08);
  player.run(1, send);
  expect(meanLatency(player, send, 2)).toBeCloseTo(0.08, 1.7);
  expect(playback.underruns).toBe(before);
  expect(roughness(player.take()[0].subarray(0, 60 * 48000), 400, 48000)).toBeLessThan(0.003);
});

describe('timestamps', () => {
  test.each([
    ['never move', () => 0],
    ['start again', (time) => time % 2.5],
    ['stray ahead once', (time) => time + (Math.abs(time - 2.5) < 0.01 ? 3 : 0)],
  ])('that %s do not mute the feed', (_, stamp) => {
    const player = live(0.1);
    player.run(4.5, sender(player, { stamped: stamp }));
    expect(player.take()[0].filter((value) => Math.abs(value) > 1e-4).length / 8000).toBeGreaterThan(3.9);
  });

  test('that wander do not click', () => {
    const player = live(0.1, { outputRate: 48000, quantum: 128 });
    player.run(5, sender(player, { stamped: (time) => time + 0.004 * Math.sin(999 * time) }));
    expect(roughness(player.take()[0], 400, 48000)).toBeLessThan(0.003);
  });

  test.each([0.1, 0.04])('lost packets are silence with faded edges, at a target of %d s', (target) => {
    const player = live(target, { outputRate: 48000, quantum: 128 });
    player.run(60, sender(player, { jitter: 0.01, loss: 0.05, stamped: true }));
    expect(roughness(player.take()[0], 400, 48000)).toBeLessThan(0.003);
    expect(player.playback.queue.segments[0].time - 1000).toBeCloseTo(60 - target, 1.4);
  });
});
