import * as fc from 'fast-check';
import { design, resample } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { preparePlan } from '../../../src/plan/prepare.ts';
import { prepared } from '../../support/prepared.js';
import {
  concat,
  decibels,
  distance,
  fitTone,
  level,
  noise,
  peak,
  random,
  roughness,
  tone,
  trim,
} from '../../support/signals.js';
import { simulatePlayer } from '../../support/simulation.js';
import { cut, SEEDED, sameBits } from '../../support/streams.js';

const SPEECH = { inputRate: 24000, outputRate: 48000 };
const steady = (frames, value) => new Float32Array(frames).fill(value);

test('tracks at one rate come out as resample() gives them all together, for any chunks and quantum', async () => {
  const lengths = fc.array(fc.nat(2500), { minLength: 1, maxLength: 4 });
  const rates = fc.constantFrom(8000, 16007, 44100, 48000, 96000);
  await fc.assert(
    fc.property(
      rates,
      fc.constantFrom(1, 100, 128, 4096),
      lengths,
      fc.integer({ min: 1, max: 999 }),
      (inputRate, quantum, streams, size) => {
        const player = simulatePlayer({ inputRate, quantum, channels: 2, quality: 'fast' });
        const inputs = streams.map((frames, i) => [noise(frames, i), noise(frames, i + 9)]);
        for (const [left, right] of inputs) {
          for (const [from, to] of cut(left.length, [size]))
            player.write(left.subarray(from, to), right.subarray(from, to));
          player.end();
        }
        const expected = [0, 1].map((c) => resample(concat(inputs.map((planes) => planes[c])), { plan: player.plan }));
        player.run(expected[0].length / 48000 + 0.001);
        const heard = player.take();
        expect(
          sameBits(
            heard.map((plane) => plane.subarray(0, expected[0].length)),
            expected,
          ),
        ).toBe(true);
        expect(peak(heard[0].subarray(expected[0].length))).toBe(0);
        expect(player.events).toEqual(streams.flatMap((frames) => (frames ? ['ended', 'resolved'] : ['resolved'])));
      },
    ),
    SEEDED,
  );
});

test('60 s written at once all play', () => {
  const player = simulatePlayer(SPEECH);
  const input = noise(60 * 24000);
  player.write(input);
  player.end();
  expect(player.playback.bufferedSeconds).toBe(60);
  player.run(60);
  expect(sameBits(player.take(), [resample(input, SPEECH)])).toBe(true);
  expect([player.playback.playedFrames, player.playback.bufferedSeconds]).toEqual([input.length, 0]);
});

test('a stall loses no frame, counts one underrun, and does not click', () => {
  const player = simulatePlayer(SPEECH);
  const input = tone(440, 24000, 24000, { phase: 1 });
  player.write(input.subarray(0, 12000));
  player.run(0.8);
  const before = trim(player.take()[0]);
  player.write(input.subarray(12000));
  player.end();
  player.run(0.6);
  const after = trim(player.take()[0]);
  expect(player.events).toEqual(['underrun', 'ended', 'resolved']);
  expect(player.playback.underruns).toBe(1);

  const whole = resample(input, SPEECH);
  expect(before.length + after.length).toBe(whole.length);
  expect(distance(before.subarray(0, -240), whole.subarray(0, before.length - 240))).toBe(0);
  expect(distance(after.subarray(240), whole.subarray(before.length + 240))).toBe(0);
  expect(roughness(concat([before, steady(9, 0), after]).subarray(400, -400), 440, 48000)).toBeLessThan(0.001);
});

test.each([
  [0.16, false],
  [0, true],
])('40 ms chunks with 100 ms of jitter and a prebuffer of %d s: underruns are %s', (prebuffer, runsDry) => {
  const player = simulatePlayer({ ...SPEECH, prebuffer, quality: 'fast' });
  const next = random(3);
  let [sent, due] = [0, 0];
  player.run(
    60,
    (now) => {
      for (; due <= now; due = ++sent * 0.04 + 0.1 * next()) player.write(steady(960, 0.5));
    },
    false,
  );
  expect(player.playback.underruns > 0).toBe(runsDry);
});

test('50 ms under a 200 ms prebuffer waits, then plays at once on end(), tail included', () => {
  const player = simulatePlayer({ ...SPEECH, prebuffer: 0.2 });
  const input = noise(1200);
  player.write(input);
  player.run(0.3);
  expect(peak(player.take()[0])).toBe(0);
  player.end();
  player.run(0.05);
  expect(distance(player.take()[0].subarray(0, 2400), resample(input, SPEECH))).toBe(0);
  expect(player.events).toEqual(['ended', 'resolved']);
});

test('end() after an underrun still plays what the filter held, and ends once', () => {
  const player = simulatePlayer({ ...SPEECH, isOffline: true });
  for (let i = 0; i < 2; i++) {
    player.write(steady(2400, 0.5));
    player.run(0.3);
  }
  player.end();
  player.run(0.1);
  expect(player.take()[0].filter(Boolean).length).toBe(9600);
  expect(player.events).toEqual(['underrun', 'underrun', 'ended', 'resolved']);
});

test('an interruption reports what was played, fades at once, and leaves nothing stale', () => {
  const player = simulatePlayer(SPEECH);
  player.write(steady(24000, 0.5));
  player.run(3);
  player.write(steady(24000, 0.5));
  player.end();
  player.run(0.5);
  player.take();
  // The second run also plays the 3 ms that the filter had held back.
  expect(Math.abs(player.interrupt() / 24000 - 1.5)).toBeLessThan(0.004);
  expect(player.events).toEqual(['underrun', 'resolved']);

  const input = noise(2400);
  player.write(input);
  player.end();
  player.run(0.2);
  const [heard] = player.take();
  expect(heard[0]).toBeCloseTo(0.5, 2);
  expect(distance(heard.subarray(0, 119), heard.subarray(1, 120))).toBeLessThan(0.01);
  expect(distance(trim(heard.subarray(120)), resample(input, SPEECH))).toBe(0);
  expect(player.interrupt()).toBe(0);
});

test('an 8 kHz stream and then a 16 kHz one play from one player, with no gap', () => {
  const player = simulatePlayer({ inputRate: 8000 });
  const wide = design({ inputRate: 16000, outputRate: 48000 });
  const [first, second] = [noise(800, 1), noise(1600, 2)];
  player.write(first);
  player.end();
  player.playback.usePlan(preparePlan(wide));
  player.rate = 16000;
  player.write(second);
  player.end();
  expect(player.playback.bufferedSeconds).toBeCloseTo(0.2, 9);
  player.run(0.2);
  expect(
    distance(player.take()[0], concat([resample(first, { plan: player.plan }), resample(second, { plan: wide })])),
  ).toBe(0);
});

test('NaN and infinity play as silence', () => {
  const player = simulatePlayer(SPEECH);
  const input = noise(2400).fill(0, 1000, 1003);
  player.write(input.with(1000, Number.NaN).with(1001, Number.POSITIVE_INFINITY).with(1002, -3e38));
  player.end();
  player.run(0.1);
  expect(distance(player.take()[0].subarray(0, 4800), resample(input, SPEECH))).toBe(0);
});

test.each([
  [{}, 1],
  [{ speedRange: [0.5, 2] }, 1.37],
  [{ speedRange: [0.25, 4] }, 3.1],
])('filters crossfade in mid-stream with no click and no jump in time: %o at speed %d', (range, speed) => {
  const player = simulatePlayer({ inputRate: 44100, quality: 'fast', isOffline: true, ...range });
  player.playback.speed = speed;
  player.write(tone(500, 44100, 3 * 44100));
  for (const [quality, seconds] of [
    ['best', 0.1],
    ['medium', 0.003],
    ['high', 0.1],
    ['fast', 0.2],
  ]) {
    player.run(0.05);
    player.playback.usePlan(prepared({ inputRate: 44100, outputRate: 48000, quality, ...range }));
    player.run(seconds);
  }
  const [heard] = player.take();
  expect(distance(heard.subarray(200), tone(500 * speed, 48000, heard.length).subarray(200))).toBeLessThan(2e-4);
  expect(player.events).toEqual([]);
});

test('after a change of filter, the new one is what is heard', () => {
  const player = simulatePlayer({ ...SPEECH, method: 'linear' });
  player.write(tone(7000, 24000, 24000));
  player.run(0.2);
  player.playback.usePlan(prepared(SPEECH));
  player.run(0.2);
  const [heard] = player.take();
  expect(decibels(fitTone(heard, 7000, 48000, 1000, 9000).rest)).toBeGreaterThan(-20);
  expect(decibels(fitTone(heard, 7000, 48000, 12000).rest)).toBeLessThan(-125);
});

test('the position follows a changing speed', () => {
  const player = simulatePlayer({ ...SPEECH, speedRange: [0.125, 8] });
  player.write(new Float32Array(96000).map((_, n) => n / 96000));
  for (const speed of [2, 0.125, 8, 1]) {
    player.playback.speed = speed;
    player.run(0.2);
    expect(Math.abs(player.playback.playedFrames - player.output[0][127] * 96000)).toBeLessThan(6);
  }
});

test('any sequence of calls keeps the books straight and the output bounded', async () => {
  const call = fc.oneof(
    { weight: 3, arbitrary: fc.record({ write: fc.nat(1500) }) },
    { weight: 3, arbitrary: fc.record({ run: fc.nat(25) }) },
    fc.record({ speed: fc.constantFrom(0.1, 0.7, 1, 3, Number.POSITIVE_INFINITY) }),
    fc.record({ quality: fc.constantFrom('fast', 'medium'), inputRate: fc.constantFrom(8000, 44100) }),
    fc.constantFrom({ end: true }, { interrupt: true }),
  );
  const modes = fc.constantFrom(
    {},
    { prebuffer: 0.05 },
    { speedRange: [0.5, 2] },
    { targetLatency: 0.03 },
    { targetLatency: 'auto', maxDrift: 0.03 },
    { maxWait: 0.01 },
  );
  await fc.assert(
    fc.property(modes, fc.array(call, { maxLength: 40, size: 'max' }), (mode, calls) => {
      const player = simulatePlayer({ inputRate: 8000, quality: 'fast', ...mode });
      const { playback, events, plan } = player;
      let [ends, open] = [0, 0];
      for (const next of [...calls, { end: true }]) {
        const [before, dropped] = [playback.bufferedSeconds, playback.droppedFrames];
        if (next.write) player.write(steady(next.write, 0.5));
        if (next.write && playback.droppedFrames > dropped)
          expect(playback.bufferedSeconds).toBeLessThan(before + next.write / player.rate);
        else if (next.write) expect(playback.bufferedSeconds - before).toBeCloseTo(next.write / player.rate, 9);
        if (next.run) player.run(next.run / 375);
        if (next.run) expect(playback.bufferedSeconds).toBeLessThanOrEqual(before + 1e-9);
        if (next.speed) playback.speed = next.speed;
        if (next.end) player.end();
        if (next.interrupt) expect(player.interrupt()).toBeGreaterThanOrEqual(0);
        if (next.quality) {
          playback.usePlan(prepared({ ...next, outputRate: 48000, speedRange: plan.speedRange }));
          if (open === 0) player.rate = next.inputRate;
        }
        open = next.end || next.interrupt ? 0 : open + (next.write ?? 0);
        ends += next.end ? 1 : 0;
        expect(playback.bufferedSeconds).toBeGreaterThanOrEqual(-1e-9);
      }
      player.run(2 * playback.bufferedSeconds + (playback.jitterBuffer?.targetSeconds ?? 0) + 0.05);
      expect(events.filter((event) => event === 'resolved').length).toBe(ends);
      expect(events.filter((event) => event === 'underrun').length).toBe(playback.underruns);
      expect(playback.bufferedSeconds).toBe(0);
      expect(level(player.output[0])).toBe(0);
      // A pulse of two samples overshoots by 4 / π.
      expect(peak(player.take()[0])).toBeLessThan(0.65);
    }),
    { ...SEEDED, numRuns: 150 },
  );
});

test('any timestamps, pauses and targets leave a live player click-free, and empty in the end', async () => {
  const call = fc.oneof(
    {
      weight: 5,
      arbitrary: fc.record({
        write: fc.integer({ min: 1, max: 500 }),
        jump: fc.constantFrom(0, 0, 0, 0.003, 0.05, 3, -0.02, 99),
      }),
    },
    { weight: 4, arbitrary: fc.record({ run: fc.nat(30) }) },
    fc.record({ target: fc.constantFrom(0.02, 0.2, 'auto') }),
    fc.record({ paused: fc.boolean() }),
  );
  await fc.assert(
    fc.property(fc.array(call, { maxLength: 50, size: 'max' }), (calls) => {
      const player = simulatePlayer({ inputRate: 8000, quality: 'fast', targetLatency: 0.03 });
      const { playback } = player;
      let time = 0;
      for (const next of [...calls, { paused: false }]) {
        if (next.write) {
          player.timestamp = time + next.jump;
          player.write(steady(next.write, 0.5));
          time = Math.max(time, player.timestamp + next.write / 8000);
        }
        if (next.run) player.run(next.run / 375);
        if (next.target) playback.setTargetLatency(next.target);
        if ('paused' in next) playback.paused = next.paused;
      }
      player.run(1.01 * playback.bufferedSeconds + playback.jitterBuffer.targetSeconds + 0.05);
      const [heard] = player.take();
      expect(playback.bufferedSeconds).toBe(0);
      expect(distance(concat([steady(1, 0), heard]), concat([heard, steady(1, 0)]))).toBeLessThan(0.02);
    }),
    { ...SEEDED, numRuns: Number(process.env.RUNS ?? 150) },
  );
});
