// The player's client, on the page and in a Worker, over fake ports.
import { connectPlayer, createPlayerNode, resample } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { SIDES } from '../../support/entry.js';
import { FakeContext, settled, watch } from '../../support/fake-audio.js';
import { distance, noise, trim } from '../../support/signals.js';
import { buildWav } from '../../support/wav.js';

const from = (inputRate, samples) => resample(samples, { inputRate, outputRate: 48000 });

describe.each(SIDES)('fed by %s', (where) => {
  async function open(options) {
    const context = new FakeContext();
    const node = await settled(createPlayerNode(context, { inputRate: 24000, ...options }));
    const player = where === 'the page' ? node : await settled(connectPlayer(node.createPort()));
    return { context, node, player };
  }

  test.each(['end', 'interrupt'])('%s() drops part of a frame, so the next stream starts in step', async (call) => {
    const { context, node, player } = await open({ format: 's16' });
    const samples = Int16Array.from(noise(2400), (value) => 30000 * value);
    player.write(new Uint8Array(1));
    player[call]();
    player.write(samples);
    player.end();
    await context.run(0.2);
    const floats = Float32Array.from(samples, (value) => value / 32768);
    expect(distance(trim(node.take()[0]), from(24000, floats))).toBe(0);
  });

  test('interrupt() keeps a change of rate that was queued behind the stream', async () => {
    const { context, node, player } = await open();
    player.write(new Float32Array(24000));
    player.end();
    player.setInputRate(12000);
    await context.run(0.1);
    player.interrupt();
    player.write(noise(1200));
    player.end();
    await context.run(0.3);
    expect(distance(trim(node.take()[0]), from(12000, noise(1200)))).toBe(0);
  });

  test('the queue and the position are counted at once, and exact after sync()', async () => {
    const { context, player } = await open();
    player.write(noise(24000));
    expect(player.bufferedTime).toBe(1);
    const ending = watch(player.end());
    await context.run(0.4);
    await settled(player.sync());
    expect([player.playedFrames, ending.state]).toEqual([9600, 'pending']);
    expect(player.bufferedTime).toBeCloseTo(0.6, 9);
    await context.run(0.61);
    expect([player.playedFrames, player.bufferedTime, ending.state]).toEqual([24000, 0, 'resolved']);
  });

  test('a pipe gets backpressure at the high-water mark, and cancelled by an interruption', async () => {
    const { context, node, player } = await open({ highWaterMark: 0.2 });
    let cancelled;
    const source = new ReadableStream({
      pull: (controller) => controller.enqueue(noise(480)),
      cancel(reason) {
        cancelled = reason;
      },
    });
    const piping = watch(source.pipeTo(player.writable));
    await context.run(0.5);
    expect(player.bufferedTime).toBeCloseTo(0.21, 1);
    const heardFrames = trim(node.take()[0]).length;
    expect(await settled(player.interrupt())).toBe(heardFrames / 2);
    expect([piping.error.name, cancelled.name, player.underruns]).toEqual(['AbortError', 'AbortError', 0]);
  });

  test('disposal rejects what waits, and later calls', async () => {
    const { context, node, player } = await open();
    player.write(noise(24000));
    const ending = watch(player.end());
    await context.run(0.1);
    node.dispose();
    await context.run(0);
    expect(ending.error.name).toBe('AbortError');
    expect(() => player.write(noise(1))).toThrow(/disposed/);
  });
});

test.each([[false], [3], ['buffer'], [null], [new Event('message')]])(
  'as a callback, write ignores what else it is passed: %o',
  async (extra) => {
    const player = await settled(createPlayerNode(new FakeContext(), { inputRate: 8000 }));
    player.write(new Float32Array(800), extra);
    const { write } = player.open();
    write(new Float32Array(800), extra);
    await settled(player.sync());
    expect(player.bufferedTime).toBe(0.2);
  },
);

test('a WAV with more data than it declares is played whole', async () => {
  const context = new FakeContext();
  const player = await settled(createPlayerNode(context, {}));
  player.write(buildWav([new Float32Array(4800).fill(0.25)], 48000, { length: 1000 }));
  player.end();
  await context.run(0.2);
  expect(player.take()[0].filter((sample) => sample === 0.25)).toHaveLength(4800);
});
