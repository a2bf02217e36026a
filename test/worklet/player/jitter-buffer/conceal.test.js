// Concealment and splices, on made signals.
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { meanLatency, stall, unorderedSender } from '../../../support/live-sender.js';
import { openPlayer } from '../../../support/player.js';
import { concat, distance, fitTone, level, peak, random, roughness } from '../../../support/signals.js';
import { simulatePlayer } from '../../../support/simulation.js';
import { SEEDED } from '../../../support/streams.js';

const concealing = (options) =>
  simulatePlayer({ inputRate: 16000, quality: 'fast', targetLatency: 'auto', conceal: true, ...options });
/** A `signal` for a sender, from a function of time for each channel. */
const signalOf =
  (rate, ...waves) =>
  (frame, count) =>
    waves.map((wave) => Float32Array.from({ length: count }, (_, n) => wave((frame + n) / rate)));
const sine =
  (frequency, amplitude = 0.5) =>
  (time) =>
    amplitude * Math.sin(2 * Math.PI * frequency * time);

/** Six harmonics of a pitch that glides between 0.8 and 1.2 times `pitch`, in syllables. None is over 1.6 kHz. */
const voice = (pitch) => (time) => {
  const phase = 2 * Math.PI * pitch * (time + (0.2 / 9) * Math.sin(9 * time));
  let sum = 0;
  for (let k = 1; k <= 6; k++) sum += Math.sin(k * phase + k * k) / k;
  return 0.2 * (1.1 + Math.sin(23 * time)) * sum * 0.5;
};

/** The largest fourth difference. It weighs a step thousands of times above a smooth wave of under 1.6 kHz at 48 kHz. */
function sharpest(x) {
  let most = 0;
  for (let n = 4; n < x.length; n++)
    most = Math.max(most, Math.abs(x[n] - 4 * x[n - 1] + 6 * x[n - 2] - 4 * x[n - 3] + x[n - 4]));
  return most;
}

/** Loses a tenth of the packets, some together, holds others back, and stalls twice. */
function badLink(seed) {
  const next = random(seed);
  let losing = false;
  return (packet, time) => {
    losing = next() < (losing ? 0.5 : 0.05);
    return losing ? Infinity : stall(2, 2.12)(packet, time) + stall(4, 4.6)(packet, time) + (next() < 0.03 ? 0.05 : 0);
  };
}

describe('a gap', () => {
  test.each([110, 233, 1000])('in a tone of %d Hz is filled in phase, so the tone goes on as if whole', (frequency) => {
    const player = concealing({ targetLatency: 0.06 });
    const send = unorderedSender(player, signalOf(16000, sine(frequency)), {
      delay: (packet) => (packet === 100 ? Infinity : 0),
    });
    player.run(1.9, send, false);
    player.run(0.4, send);
    const [heard] = player.take();
    for (let at = 0; at + 960 <= heard.length; at += 240) {
      const { gain, rest } = fitTone(heard, frequency, 48000, at, at + 960);
      expect([gain > 0.46, rest < 0.03]).toEqual([true, true]);
    }
    expect(player.playback.underruns).toBe(0);
  });

  test('is silence without conceal: nothing is invented', () => {
    const player = concealing({ targetLatency: 0.1, conceal: false });
    player.run(
      1,
      unorderedSender(player, signalOf(16000, sine(200)), { delay: (packet) => (packet === 20 ? Infinity : 0) }),
    );
    expect(
      player
        .take()[0]
        .subarray(12000)
        .filter((sample) => Math.abs(sample) < 1e-4).length,
    ).toBeGreaterThan(850);
  });

  test('that does not end dies away within a quarter of a second, and counts one underrun', () => {
    const player = concealing();
    const send = unorderedSender(player, signalOf(16000, sine(200)), {
      delay: (packet) => (packet < 50 ? 0 : Infinity),
    });
    player.run(1.04, send, false);
    const times = new Set();
    player.run(1, (now) => now > 1.1 && times.add(player.playback.queue.segments[0].time));
    const [heard] = player.take();
    const levels = [0, 1, 2, 3, 4].map((i) => level(heard.subarray(2400 * i, 2400 * (i + 1))));
    expect(levels).toEqual(levels.toSorted((a, b) => b - a));
    expect([levels[0] > 0.3, levels[4] < 0.05, peak(heard.subarray(12000))]).toEqual([true, true, 0]);
    expect([player.playback.underruns, player.playback.playedFrames + player.playback.droppedFrames]).toEqual([
      1, 16000,
    ]);
    // Its time stands still meanwhile.
    expect([...times]).toEqual([1]);
  });

  test('keeps channels apart, even if they cancel', () => {
    const player = concealing({ channels: 3 });
    const signal = signalOf(16000, () => 0, sine(150), sine(150, -0.5));
    player.run(8, unorderedSender(player, signal, { delay: badLink(4) }));
    const [silent, left, right] = player.take();
    expect([
      peak(silent),
      distance(
        left,
        right.map((sample) => -sample),
      ),
    ]).toEqual([0, 0]);
    expect(roughness(left, 150, 48000)).toBeLessThan(0.001);
  });
});

describe('no splice clicks', () => {
  const cases = [8000, 16000, 44100, 48000].flatMap((rate, i) =>
    [0.01, 0.02, 0.04, 0.1]
      .slice(i % 2)
      .filter((_, j) => j % 2 === 0)
      .map((seconds) => [rate, seconds]),
  );

  test.each(cases)('in a voice or a tone at %d Hz, in packets of %d s', (inputRate, seconds) => {
    for (const wave of [voice(95), voice(210), sine(440)]) {
      const player = concealing({ inputRate });
      player.run(7, unorderedSender(player, signalOf(inputRate, wave), { seconds, delay: badLink(inputRate) }));
      // What the meter reads for a step of a fiftieth of full scale, at the source's rate.
      const step = concealing({ inputRate, conceal: false, targetLatency: 0.1 });
      step.write(concat([new Float32Array(inputRate / 20), new Float32Array(inputRate / 10).fill(0.02)]));
      step.run(0.1);
      const [own] = signalOf(48000, wave)(0, 48000);
      expect(sharpest(player.take()[0])).toBeLessThan(Math.min(0.002, sharpest(step.take()[0])) + 1.5 * sharpest(own));
      // Some delay was shed.
      expect(player.playback.droppedFrames).toBeGreaterThan(0.05 * inputRate);
    }
  });
});

describe('delay', () => {
  const talking = (time) => (time % 2 < 1.4 ? voice(120)(time) : 0.0005 * Math.sin(1e4 * time * time));

  test.each([
    ['speech', talking],
    ['a tone', sine(300)],
    [
      'noise',
      (
        (next) => () =>
          next() - 0.5
      )(random(1)),
    ],
  ])('is back within 10 s of a stall of 1.5 s, in %s', (_, wave) => {
    const player = concealing();
    const send = unorderedSender(player, signalOf(16000, wave), { delay: stall(5, 6.5) });
    player.run(15, send, false);
    expect(meanLatency(player, send, 1.5)).toBeLessThan(0.06);
    expect([player.playback.underruns, player.playback.jitterBuffer.targetSeconds < 0.04]).toEqual([1, true]);
  });

  test('is shed in a pause, leaving the words after it whole', () => {
    const player = concealing();
    const wave = (time) => (time < 3 || time > 3.8 ? sine(200)(time) : 0);
    const send = unorderedSender(player, signalOf(16000, wave), { delay: stall(3.05, 3.25) });
    player.run(3.8, send, false);
    const shed = player.playback.droppedFrames;
    player.run(1, send);
    expect([shed > 0.15 * 16000, player.playback.droppedFrames]).toEqual([true, shed]);
  });

  test.each([0.04, 0.3])('is led to a target of %d s, from above and from below, at the true pitch', (target) => {
    const player = concealing({ targetLatency: 0.25 });
    const send = unorderedSender(player, signalOf(16000, sine(200)));
    player.run(1, send, false);
    player.playback.setTargetLatency(target);
    player.run(4, send);
    expect(Math.abs(meanLatency(player, send, 1) - target)).toBeLessThan(0.021);
    const { gain, rest } = fitTone(player.take()[0], 200, 48000);
    expect([gain.toFixed(3), rest < 0.001]).toEqual(['0.500', true]);
  });

  test.each([true, false])('does not grow for a sender that stops in its pauses; timestamps: %s', (stamped) => {
    const player = concealing();
    const delay = (_, time) => (time % 1.7 > 1 ? Infinity : 0);
    const send = unorderedSender(player, signalOf(16000, voice(120)), {
      delay,
      stamp: (time) => (stamped ? time : undefined),
    });
    player.run(34, send, false);
    expect(meanLatency(player, send, 1)).toBeLessThan(0.05);
    expect(player.playback.droppedFrames / 16000).toBeLessThan(0.2);
  });

  test('follows a clock that is 2% off: by splices, or given maxDrift, by speed', () => {
    for (const maxDrift of [0, 0.03]) {
      const player = concealing({ maxDrift });
      const send = unorderedSender(player, signalOf(16000, sine(200)));
      const fast = (now) => send(1.02 * now);
      player.run(15, fast, false);
      const before = player.playback.droppedFrames;
      expect(meanLatency(player, fast, 10)).toBeLessThan(0.07);
      expect((player.playback.droppedFrames - before) / 160000).toBeCloseTo(maxDrift ? 0 : 0.02, 2.3);
      expect(player.playback.jitterBuffer.driftEstimator.trim).toBeCloseTo(maxDrift ? 0.02 : 0, 2.3);
    }
  });
});

test('any writes, timestamps, pauses and stops leave it click-free, and empty in the end', async () => {
  const call = fc.oneof(
    {
      weight: 8,
      arbitrary: fc.record({
        write: fc.integer({ min: 1, max: 500 }),
        jump: fc.constantFrom(0, 0, 0, 0.003, 0.05, 3, -0.02, -0.06, 99),
      }),
    },
    { weight: 6, arbitrary: fc.record({ run: fc.nat(30) }) },
    fc.record({ target: fc.constantFrom(0.02, 0.2, 'auto') }),
    fc.record({ paused: fc.boolean() }),
    fc.constantFrom({ end: true }, { interrupt: true }),
  );
  await fc.assert(
    fc.property(fc.boolean(), fc.array(call, { maxLength: 60, size: 'max' }), (conceal, calls) => {
      const player = concealing({ inputRate: 8000, conceal });
      const { playback } = player;
      let time = 0;
      for (const next of [...calls, { paused: false }]) {
        if (next.write) {
          player.timestamp = time + next.jump;
          player.write(new Float32Array(next.write).fill(0.5));
          time = Math.max(time, player.timestamp + next.write / 8000);
        }
        if (next.run) player.run(next.run / 375);
        if (next.target) playback.setTargetLatency(next.target);
        if ('paused' in next) playback.paused = next.paused;
        if (next.end) player.end();
        if (next.interrupt) player.interrupt();
      }
      player.run(1.5 * playback.bufferedSeconds + 3 * playback.jitterBuffer.targetSeconds + 0.6);
      const [heard] = player.take();
      expect(playback.bufferedSeconds).toBe(0);
      expect(distance(concat([new Float32Array(1), heard]), concat([heard, new Float32Array(1)]))).toBeLessThan(0.02);
    }),
    { ...SEEDED, numRuns: Number(process.env.RUNS ?? 150) },
  );
});

test.each([
  [{ conceal: true }, /conceal needs mode: 'live'/],
  [{ maxTargetLatency: 1 }, /maxTargetLatency needs mode: 'live'/],
  [{ mode: 'live', conceal: 'yes' }, /conceal must be/],
  [{ mode: 'live', maxTargetLatency: 0 }, /maxTargetLatency must be/],
])('%j is refused', (options, message) => expect(openPlayer('the page', options)).rejects.toThrow(message));

describe('on a link that only loses packets', () => {
  function lossy(options, isLost) {
    const player = concealing(options);
    const next = random(5);
    const delay = (packet) => (isLost(packet, next) ? Infinity : 0.005 * next());
    player.run(30, unorderedSender(player, signalOf(16000, sine(130)), { delay }), false);
    return player.playback;
  }

  test('a gap that is concealed is no underrun', () => {
    expect(lossy({}, (_, next) => next() < 0.05).underruns).toBe(0);
  });

  test('bursts of loss are not taken for a slow clock', () => {
    let lost = false;
    const { jitterBuffer } = lossy({ maxDrift: 0.005 }, (_, next) => {
      lost = next() < (lost ? 0.7 : 0.035);
      return lost;
    });
    expect(Math.abs(jitterBuffer.driftEstimator.drift)).toBeLessThan(0.0005);
  });
});

test('packets that come five at a time are covered from the start', () => {
  const player = concealing();
  const delay = (_, time) => Math.ceil(time / 0.1 - 1e-6) * 0.1 - time;
  player.run(5, unorderedSender(player, signalOf(16000, sine(130)), { delay }), false);
  expect(player.playback.underruns).toBe(0);
});
