// The start margin: what lets a real-time sender play with no underrun under default options.
import { createCaptureNode, createPlayerNode } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { inMain, mainTest } from '../../support/entry.js';
import { FakeContext, settled } from '../../support/fake-audio.js';
import { createDeferredBlob, openPlayer } from '../../support/player.js';
import { simulateSender, WRITE_TARGETS } from '../../support/real-time-sender.js';

const createLevel = (seconds) => new Float32Array(Math.round(24000 * seconds)).fill(0.5);
/** 20 ms, and more than the default filter's latency from 24 kHz. */
const INITIAL_MARGIN_LIMIT = 0.026;

describe.each(Object.keys(WRITE_TARGETS))('through %s', (target) => {
  test.each([
    [{ inputRate: 24000 }, 0.02, 250],
    [{ inputRate: 8000 }, 0.005, 250],
    [{ inputRate: 44100 }, 1, 4],
    [{ inputRate: 24000, prebuffer: 0.1 }, 0.1, 30],
    ...inMain([{ inputRate: 24000, maxLatency: 0.04 }, 0.02, 250]),
  ])('a sender that is on time never underruns: %j in chunks of %d s', async (options, chunkSeconds, chunkCount) => {
    const result = await simulateSender({ options, target, chunkSeconds, chunkCount, pieceCount: 3 });
    expect([result.dipTimes, result.underruns]).toEqual([[], 0]);
  });

  test.each([0.01, 0.03, 0.1])('%d s of jitter causes at most 5 underruns in 500 chunks', async (jitterSeconds) => {
    const sender = { options: { inputRate: 24000 }, target, chunkSeconds: 0.02, chunkCount: 500, jitterSeconds };
    expect((await simulateSender(sender)).dipTimes.length).toBeLessThanOrEqual(5);
  });

  test('a sender that is 10% slow gets few, long gaps', async () => {
    const sender = { options: { inputRate: 24000 }, target, chunkSeconds: 0.02, chunkCount: 1000, slowdown: 1.1 };
    const { dipTimes } = await simulateSender(sender);
    expect(dipTimes.filter((time) => time > 10).length).toBeLessThanOrEqual(4);
  });
});

test.each([8000, 16000, 44100, 96000])(
  'a sender that is on time never underruns in a context at %d Hz',
  async (outputRate) => {
    const callbackSeconds = Math.max(0.01, 128 / outputRate);
    const sender = { options: { inputRate: 24000 }, chunkSeconds: 0.02, chunkCount: 100, outputRate, callbackSeconds };
    expect((await simulateSender(sender)).dipTimes).toEqual([]);
  },
);

test('a capture that is piped to a player never underruns', async () => {
  const context = new FakeContext();
  const capture = await settled(createCaptureNode(context, { outputRate: 16000 }));
  const player = await settled(createPlayerNode(context, { inputRate: 16000 }));
  capture.input = () => [new Float32Array(128).fill(0.5)];
  capture.readable.pipeTo(player.writable).catch(() => {});
  await context.run(3);
  expect(Math.min(...player.take()[0].subarray(4800, 100_000))).toBeGreaterThan(0.49);
  expect(player.underruns).toBe(0);
});

test('Blobs that are on time never underrun, though each takes up to 25 ms to read', async () => {
  const { context, player, hear } = await openPlayer('the page', { format: 'f32' });
  for (let index = 0; index < 50; index++) {
    const blob = createDeferredBlob(createLevel(0.04));
    await context.run(0.04 * index - context.currentTime);
    player.write(blob);
    await context.run(index % 2 ? 0.024 : 0);
    blob.release();
  }
  expect(Math.min(...(await hear(0)).subarray(4800))).toBeGreaterThan(0.49);
  expect(player.underruns).toBe(0);
});

describe('the delay from a write to its sound', () => {
  /** Writes a chunk to a new track, and resolves to that delay. The track is stopped afterwards. */
  async function measureStartDelay({ context, player, hear }, options, prepareTrack) {
    const track = player.open(options);
    const writeTime = context.currentTime;
    track.write(createLevel(1));
    prepareTrack?.(track);
    await hear(0.6);
    track.stop();
    await hear(0.01);
    return (await track.started) - writeTime;
  }

  /** Has a track run out of audio for about `gapSeconds`. */
  async function causeUnderrun({ player, hear }, gapSeconds) {
    const track = player.open();
    track.write(createLevel(0.1));
    while (player.state !== 'playing') await hear(0.01);
    await hear(0.1 + gapSeconds);
    track.write(createLevel(0.1));
    track.end();
    await hear(0.2);
  }

  test('is the margin for an open track, and none for one that has ended or has an `at`', async () => {
    const opened = await openPlayer('the page');
    const delay = await measureStartDelay(opened);
    expect(delay).toBeGreaterThan(0.017);
    expect(delay).toBeLessThan(INITIAL_MARGIN_LIMIT);
    expect(await measureStartDelay(opened, {}, (track) => track.end())).toBeCloseTo(0, 9);
    expect(await measureStartDelay(opened, { at: opened.context.currentTime })).toBeCloseTo(0, 9);
  });

  test('grows with an underrun for later tracks too, to 0.5 s at most, and decays', async () => {
    const opened = await openPlayer('the page');
    await causeUnderrun(opened, 0.1);
    expect(await measureStartDelay(opened)).toBeGreaterThan(0.1);
    for (let count = 0; count < 3; count++) await causeUnderrun(opened, 0.4);
    const grownDelay = await measureStartDelay(opened);
    expect(grownDelay).toBeGreaterThan(0.45);
    expect(grownDelay).toBeLessThanOrEqual(0.5);
    for (let quantum = 0; quantum < 120 * 375; quantum++) opened.context.render();
    expect(await measureStartDelay(opened)).toBeLessThan(INITIAL_MARGIN_LIMIT);
  });

  test('does not grow with a pause of over 0.5 s', async () => {
    const opened = await openPlayer('the page');
    await causeUnderrun(opened, 0.6);
    expect(await measureStartDelay(opened)).toBeLessThan(INITIAL_MARGIN_LIMIT);
  });
});

mainTest.each([0.16, 0.3, 0.5, 1])(
  'live mode underruns at most 3 times with steady chunks of %d s',
  async (chunkSeconds) => {
    const options = { inputRate: 24000, mode: 'live' };
    const { dipTimes } = await simulateSender({ options, target: 'player.open', chunkSeconds, chunkCount: 20 });
    expect(dipTimes.length).toBeLessThanOrEqual(3);
  },
);
