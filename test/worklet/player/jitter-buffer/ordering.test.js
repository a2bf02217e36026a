// Timestamps put chunks in order, and are read as senders make them.
import * as fc from 'fast-check';
import { resample } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { unorderedSender } from '../../../support/live-sender.js';
import { openPlayer } from '../../../support/player.js';
import { distance, noise, peak, random, roughness, tone, trim } from '../../../support/signals.js';
import { simulatePlayer } from '../../../support/simulation.js';
import { SEEDED } from '../../../support/streams.js';

const sine =
  (rate, frequency = 310) =>
  (frame, count) => [
    Float32Array.from({ length: count }, (_, n) => Math.sin((2 * Math.PI * frequency * (frame + n)) / rate)),
  ];
/** The least of the peaks of each 5 ms: near 1 if no part of a tone of 310 Hz is faded or missing. */
const weakest = (heard) =>
  Math.min(...Array.from({ length: heard.length / 240 - 1 }, (_, i) => peak(heard.subarray(240 * i, 240 * i + 240))));

test('chunks of any sizes, in any order and with duplicates, play as if they had come in order', async () => {
  const sizes = fc.array(fc.integer({ min: 20, max: 400 }), { minLength: 3, maxLength: 20 });
  await fc.assert(
    fc.property(sizes, fc.nat(), (lengths, seed) => {
      const input = noise(lengths.reduce((sum, length) => sum + length));
      let from = 0;
      const [first, ...rest] = lengths.map((length) => {
        from += length;
        return [from - length, from];
      });
      const next = random(seed + 1);
      const shuffled = [...rest, rest[0]].map((part) => [next(), part]).sort(([a], [b]) => a - b);
      const player = simulatePlayer({ inputRate: 8000, quality: 'fast' });
      for (const [start, end] of [first, ...shuffled.map(([, part]) => part)]) {
        player.timestamp = 77 + start / 8000;
        player.write(input.subarray(start, end));
      }
      player.end();
      player.run(input.length / 8000 + 0.01);
      expect(distance(trim(player.take()[0]), resample(input, { plan: player.plan }))).toBe(0);
      expect(player.playback.droppedFrames).toBe(rest[0][1] - rest[0][0]);
    }),
    SEEDED,
  );
});

describe.each([false, true])('with conceal: %s', (conceal) => {
  const live = (options) =>
    simulatePlayer({ inputRate: 16000, quality: 'fast', targetLatency: 0.1, conceal, ...options });

  test.each([0.01, 0.02, 0.04])('packets of %d s that overtake each other all play', (seconds) => {
    const player = live();
    const next = random(3);
    const send = unorderedSender(player, sine(16000), {
      seconds,
      delay: (packet) => (packet > 0 && next() < 0.2 ? 0.045 : 0),
    });
    player.run(0.5, send, false);
    player.run(5, send);
    expect(weakest(player.take()[0])).toBeGreaterThan(0.95);
    expect(player.playback.underruns).toBe(0);
    if (!conceal) expect(player.playback.droppedFrames).toBe(0);
  });

  test('a packet that comes at any moment of its gap makes no click', () => {
    const player = live({ targetLatency: 0.07 });
    const delay = (packet) => (packet % 10 === 9 ? 0.02 + packet / 5000 : 0);
    player.run(8, unorderedSender(player, sine(16000), { delay }));
    expect(roughness(player.take()[0], 310, 48000)).toBeLessThan(0.003);
    expect(player.playback.droppedFrames).toBeGreaterThan(1000);
  });

  test("'auto' grows to cover reordering, and not for a resent part", () => {
    const player = live({ targetLatency: 'auto' });
    const send = unorderedSender(player, sine(16000), { delay: (packet) => (packet % 20 === 19 ? 0.15 : 0) });
    player.run(3, send, false);
    player.timestamp = 1;
    player.write(...sine(16000)(16000, 320));
    player.run(5, send);
    expect(weakest(player.take()[0])).toBeGreaterThan(0.95);
    expect(player.playback.jitterBuffer.targetSeconds).toBeLessThan(0.25);
  });

  test.each([
    ['a packet that is 4 s late', { delay: (packet) => (packet === 100 ? 4 : 0) }],
    ['a timestamp that is 4 s ahead', { stamp: (time) => (time === 2 ? 6 : time) }],
  ])("'auto' does not grow for %s, as it does not for an outage", (_, link) => {
    const player = live({ targetLatency: 'auto' });
    player.run(8, unorderedSender(player, sine(16000), link), false);
    expect(Math.max(player.playback.jitterBuffer.targetSeconds, player.playback.bufferedSeconds)).toBeLessThan(0.1);
  });

  test.each([
    ['rounded down to 128 frames', (time) => Math.floor(time * 125 + 1e-6) / 125],
    ['rounded to 128 frames', (time) => Math.round(time * 125 + 0.3) / 125],
    ['2 ms out either way', (time) => time + 0.002 * Math.sin(1e5 * time + 1)],
  ])('timestamps that are %s chop nothing, even out of order', (_, stamp) => {
    const player = live();
    const delay = (packet) => (packet > 20 && packet % 7 === 0 ? 0.03 : 0);
    const send = unorderedSender(player, sine(16000), { stamp, delay });
    player.run(0.3, send, false);
    player.run(10, send);
    const [heard] = player.take();
    expect(weakest(heard)).toBeGreaterThan(0.95);
    expect(roughness(heard, 310, 48000)).toBeLessThan(0.003);
  });

  test('an error of 5 ms that persists is a gap after all', () => {
    const player = live();
    const send = unorderedSender(player, sine(16000), { stamp: (time) => (time > 1 ? time + 0.005 : time) });
    const extra = () => player.playback.queue.segments[0].length % 320;
    player.run(1.9, send);
    expect(extra()).toBe(0);
    player.run(2, send);
    expect(extra()).toBe(80);
  });

  test('a gap that has played keeps none of the chunks after it', () => {
    const player = live();
    player.run(2, unorderedSender(player, sine(16000), { delay: (packet) => (packet === 20 ? Infinity : 0) }), false);
    expect(player.playback.queue.segments[0].gaps.list.map(({ silence }) => Boolean(silence.next))).toEqual([false]);
  });

  test('a flood of duplicates and of scattered frames leaves little behind, and the feed plays on', () => {
    const player = live();
    const send = unorderedSender(player, sine(16000));
    const next = random(9);
    player.run(1, send, false);
    for (let i = 0; i < 50000; i++) {
      player.timestamp = 0.1 + Math.floor(2e4 * next()) / 16000;
      player.write(new Float32Array(1));
    }
    expect(player.playback.bufferedSeconds).toBeLessThan(0.5);
    player.run(3, send, false);
    player.run(1, send);
    expect(weakest(player.take()[0])).toBeGreaterThan(0.95);
    expect(player.playback.queue.segments[0].gaps.list.length).toBeLessThan(500);
  });
});

describe.each(['live', 'complete'])('in %s mode', (mode) => {
  const wave = noise(24000);
  const audioData = (from, timestamp) => ({
    sampleRate: 8000,
    numberOfChannels: 1,
    numberOfFrames: 160,
    format: 'f32',
    timestamp: Math.round(1e6 * timestamp),
    copyTo: (plane) => plane.set(wave.subarray(from, from + 160)),
  });

  /** Plays 3 s, of which `write` is given each 20 ms. */
  async function play(write, options) {
    const { player, context } = await openPlayer('the page', { inputRate: 8000, mode, quality: 'fast' });
    context.quantum = 960;
    const track = player.open(options);
    for (let i = 0; i < 150; i++, await context.run(0.02)) write(track, i);
    const finished = track.end();
    await context.run(1.5);
    return { ...(await finished), dropped: player.droppedFrames, time: track.currentTime };
  }

  test.each([
    ['its AudioData', (track, i) => track.write(audioData(160 * i, 0.02 * (i < 50 ? i : i - 50)))],
    [
      'given timestamps',
      (track, i) => track.write(wave.subarray(160 * i, 160 * i + 160), { timestamp: 0.02 * (i < 50 ? i : i - 50) }),
    ],
  ])('a decoder that starts again from 0 loses nothing, by %s', async (_, write) => {
    expect(await play(write)).toEqual({ complete: true, playedFrames: 24000, dropped: 0, time: 2 });
  });

  test('the first chunk, sent again, is a duplicate', async () => {
    const { playedFrames, dropped } = await play((track, i) => {
      for (const n of i === 40 ? [0, i] : [i])
        track.write(wave.subarray(160 * n, 160 * n + 160), { timestamp: 0.02 * n });
    });
    expect([playedFrames, dropped]).toEqual([24000, 160]);
  });

  test('timestamps: false ignores those of AudioData', async () => {
    const result = await play((track, i) => track.write(audioData(160 * i, Math.sin(i))), { timestamps: false });
    expect(result).toEqual({ complete: true, playedFrames: 24000, dropped: 0, time: 3 });
  });
});

test('a rate that changes between live tracks makes no click', async () => {
  const { player, hear } = await openPlayer('the page', { mode: 'live', targetLatency: 0.3 });
  for (const inputRate of [8000, 16000, 24000])
    player.play(tone(100, inputRate, 0.1 * inputRate, { phase: 1 }), { inputRate });
  expect(roughness(await hear(0.25), 100, 48000)).toBeLessThan(0.001);
});

describe.each([undefined, 0.1])('with a targetLatency of %s, a stream that opens with silence', (targetLatency) => {
  function sendTwice(first, second) {
    const player = simulatePlayer({ inputRate: 16000, quality: 'fast', targetLatency });
    for (const [signal, packets] of [
      [first, 50],
      [second, 8],
    ]) {
      for (let packet = 0; packet < packets; packet++) {
        player.timestamp = packet * 0.02;
        player.write(...(packet < 2 ? [new Float32Array(320)] : signal(packet * 320, 320)));
        player.run(0.018, undefined, false);
      }
    }
    return player.playback.droppedFrames / 320;
  }

  test('loses only that silence when its sender starts again', () => {
    expect(sendTwice(sine(16000, 250), sine(16000, 333))).toBe(2);
  });

  test('is still known when it is sent again', () => {
    expect(sendTwice(sine(16000, 250), sine(16000, 250))).toBe(8);
  });
});
