// Live mode's options and members, from the page and from a Worker, on the simulated clock.
import { connectPlayer, createPlayerNode, design } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { FakeContext, settle, settled } from '../../support/fake-audio.js';
import { concat, peak, roughness, tone, trim } from '../../support/signals.js';

const steady = (seconds, rate = 8000) => new Float32Array(seconds * rate).fill(0.5);
const create = (context, options) => settled(createPlayerNode(context, { inputRate: 8000, mode: 'live', ...options }));

describe.each(['the page', 'a Worker'])('from %s', (where) => {
  async function open(options) {
    // A quantum of 10 ms, so that packets can be sent on time.
    const context = new FakeContext({ quantum: 480 });
    const node = await create(context, options);
    const player = where === 'the page' ? node : await settled(connectPlayer(node.createPort()));
    return { context, node, player };
  }

  test('the target can be set, reads as seconds on every client, and carries the prebuffer with it', async () => {
    const { node, player } = await open({ targetLatency: 'auto' });
    expect([player.targetLatency, player.drift]).toEqual([0.06, 0]);
    player.targetLatency = 0.4;
    expect(player.targetLatency).toBe(0.4);
    await settle();
    expect([node.targetLatency, node.prebuffer]).toEqual([0.4, 0.4]);
    node.targetLatency = 'auto';
    await settle();
    expect(player.targetLatency).toBe(0.06);
    for (const bad of [0, 31, 'Auto', Number.NaN])
      expect(() => Object.assign(player, { targetLatency: bad })).toThrow(/or 'auto'/);
  });

  test('an automatic target and the trim are reported', async () => {
    const { context, player } = await open({ targetLatency: 'auto' });
    for (let i = 0; i < 150; i++, await context.run(0.02)) {
      if (i < 20 || i >= 30)
        for (let n = i === 30 ? 11 : 1; n > 0; n--) player.write(steady(0.02).subarray(0, i < 31 ? 160 : 159));
    }
    expect(player.targetLatency).toBeCloseTo(0.26, 1);
    expect(player.drift).toBeLessThan(-0.001);
  });

  test('writes go on through 31 minutes of suspension, and the queue stays small', async () => {
    const { player } = await open();
    for (let i = 0; i < 1860; i++, await settle()) player.write(steady(1));
    expect(player.bufferedTime).toBeLessThan(3.5);
  });

  test('a stall of 140 ms just after a change of rate, with 200 ms queued, leaves no gap', async () => {
    const { context, node, player } = await open({ targetLatency: 0.2 });
    for (let i = 0; i < 60; i++, await context.run(0.02)) {
      if (i === 30) player.end();
      if (i === 30) player.setInputRate(16000);
      if (i < 34 || i >= 41) for (let n = i === 41 ? 8 : 1; n > 0; n--) player.write(steady(0.02, player.inputRate));
    }
    const heard = trim(node.take()[0]);
    expect([heard.length > 47000, heard.includes(0), player.underruns]).toEqual([true, false, 0]);
  });

  test('a feed that is joined in mid-waveform fades in', async () => {
    const { context, node, player } = await open();
    player.write(tone(100, 8000, 1600, { phase: 1 }));
    await context.run(0.1);
    expect(roughness(concat([new Float32Array(2), node.take()[0]]), 100, 48000)).toBeLessThan(0.001);
  });

  describe.each(['live', 'complete'])('timestamps in %s mode', (mode) => {
    const wave = tone(100, 8000, 8000, { phase: 1 });
    const part = (from, to) => wave.subarray(8000 * from, 8000 * to);
    async function play(...writes) {
      const { context, node, player } = await open({ mode, ...(mode === 'live' && { targetLatency: 0.3 }) });
      const track = player.open();
      for (const [chunk, timestamp] of writes) track.write(chunk, timestamp === undefined ? undefined : { timestamp });
      track.end();
      await context.run(0.5);
      const heard = trim(node.take()[0]);
      expect(roughness(heard.subarray(1200, -1200), 100, 48000)).toBeLessThan(0.001);
      return { heard, seconds: heard.length / 48000, track, player };
    }

    test('a gap is silence with faded edges', async () => {
      const { heard, seconds, track } = await play([part(0, 0.1), 50], [part(0.2, 0.3), 50.2]);
      expect([seconds, peak(heard.subarray(5600, 8800))]).toEqual([0.3, 0]);
      expect(track.currentTime).toBeCloseTo(50.3, 9);
    });

    test('a repeated or late part is dropped, and rounding is not a gap', async () => {
      const { seconds, player } = await play(
        [part(0, 0.1), 0],
        [part(0.05, 0.2), 0.05],
        [part(0, 0.1), 0],
        [part(0.2, 0.3), 0.201],
      );
      expect([seconds, player.droppedFrames]).toEqual([0.3, 1200]);
    });

    test.each([7200, -7200, 1e300])('a jump to %d s starts a new timeline, with fades', async (time) => {
      const { seconds, track } = await play([part(0, 0.1), 0], [part(0.125, 0.25), time], [part(0.25, 0.375)]);
      expect([seconds, track.currentTime]).toEqual([0.35, time + 0.25]);
    });

    test('an AudioData brings its own', async () => {
      const audioData = (from, to) => ({
        sampleRate: 8000,
        numberOfChannels: 1,
        numberOfFrames: 800,
        format: 'f32',
        timestamp: 1e6 * (9 + from),
        copyTo: (plane) => plane.set(part(from, to)),
      });
      const { seconds, track } = await play([audioData(0, 0.1)], [audioData(0.2, 0.3)]);
      expect([seconds, track.currentTime]).toEqual([0.3, 9.3]);
    });
  });

  test('a track that has not started is at its first timestamp', async () => {
    const { player } = await open();
    const track = player.open();
    track.write(steady(0.02), { timestamp: 1000 });
    expect(track.currentTime).toBe(1000);
  });

  test('a timestamp that is not finite is rejected, and nothing is queued', async () => {
    const { player } = await open();
    for (const target of [player, player.open()]) {
      for (const timestamp of [Number.NaN, Infinity, '1', null]) {
        expect(() => target.write(steady(0.1), { timestamp })).toThrow(/timestamp must be a finite number/);
      }
      for (const key of ['time', 'timeStamp', 'ts', 'pts'])
        expect(() => target.write(steady(0.1), { [key]: 1 })).toThrow(/Unknown key/);
    }
    expect(player.bufferedTime).toBe(0);
  });
});

test('currentTime is that of the next sample, between reports and across a skip and a pause in the talking', async () => {
  const context = new FakeContext({ quantum: 96 });
  const player = await create(context, { targetLatency: 0.1 });
  const track = player.open();
  const errors = [];
  for (let quantum = 0, sent = 0; quantum < 2000; quantum++) {
    const stalled = quantum > 400 && quantum < 700;
    for (; sent * 10 <= quantum && !stalled; sent++) {
      // Each sample is 1 and its time.
      const samples = new Float32Array(160).map((_, n) => 1 + sent / 50 + n / 8000);
      if (sent < 120 || sent > 150) track.write(samples, { timestamp: sent / 50 });
    }
    await settle();
    const said = track.currentTime;
    context.render();
    const [plane] = player.take();
    if (Math.abs(plane[95] - plane[0] - 95 / 48000) < 5e-5) errors.push(Math.abs(plane[0] - 1 - said));
  }
  expect([errors.length > 1000, player.droppedFrames > 0]).toEqual([true, true]);
  expect(Math.max(...errors)).toBeLessThan(0.005);
});

test.each([
  [{ maxDrift: 0.06 }, /maxDrift must be a number between 0 and 0.05/],
  [{ maxWait: -1 }, /maxWait must be/],
  [{ mode: 'complete', maxDrift: 0.01 }, /maxDrift needs mode: 'live'/],
  [
    { maxDrift: 0.02, plan: design({ inputRate: 8000, outputRate: 48000, speedRange: [1, 1] }) },
    /speedRange: \[0.98, 1.02\]/,
  ],
])('bad options %# are named', async (options, message) => {
  await expect(create(new FakeContext(), options)).rejects.toThrow(message);
});

test('outside live mode, the target cannot be set', async () => {
  const player = await create(new FakeContext(), { mode: 'complete' });
  expect(() => Object.assign(player, { targetLatency: 0.1 })).toThrow(/needs mode: 'live'/);
});
