// The capture's client, on the page and in a Worker, over fake ports.
import { getEventListeners } from 'node:events';
import { connectCapture, createCaptureNode, resample } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { IS_LITE, mainTest, SIDES } from '../../support/entry.js';
import { FakeContext, settle, settled, watch } from '../../support/fake-audio.js';
import { concat, distance, noise } from '../../support/signals.js';

const INPUT = noise(96000);

describe.each(SIDES)('read by %s', (where) => {
  async function openCapture(options) {
    const context = new FakeContext();
    const node = await settled(createCaptureNode(context, { outputRate: 16000, ...options }));
    node.input = (frame) => [INPUT.subarray(frame, frame + 128)];
    const capture = where === 'the page' ? node : await settled(connectCapture(node.createPort()));
    const chunks = [];
    async function readChunks() {
      for await (const chunk of capture) chunks.push(chunk);
    }
    return { context, node, capture, chunks, readChunks: () => watch(readChunks()) };
  }

  test('a capture that is read runs on past maxBuffered, with every frame and its time', async () => {
    const { context, capture, chunks, readChunks } = await openCapture({ maxBuffered: 0.1 });
    const reading = readChunks();
    await context.run(2);
    await settled(capture.end());
    expect(reading.state).toBe('resolved');
    expect(distance(concat(chunks), resample(INPUT, { inputRate: 48000, outputRate: 16000 }))).toBe(0);
    expect(chunks.map((chunk) => capture.timeOf(chunk))).toEqual(chunks.map((_, i) => (320 * i) / 16000));
  });

  test('clips can be set, and counts on from there', async () => {
    const { context, node, capture } = await openCapture({ format: 's16' });
    node.input = () => [new Float32Array(128).fill(2)];
    await context.run(0.1);
    capture.clips = 0;
    await context.run(0.04);
    expect(capture.clips).toBe(640);
  });

  test('one that is not read stops at maxBuffered, and gives what it holds before its error', async () => {
    const { context, capture, chunks, readChunks } = await openCapture({ maxBuffered: 0.1, format: 's16' });
    const errors = [];
    capture.addEventListener('error', ({ error }) => errors.push(error));
    await context.run(0.3);
    const reading = readChunks();
    await context.run(0.01);
    expect(chunks).toHaveLength(6);
    expect(errors).toEqual([reading.error]);
    expect(reading.error.message).toMatch(/maxBuffered, 0.1 seconds/);
  });

  test('a pause gives the tail, then nothing, and what follows has its own true times', async () => {
    const { context, capture, chunks, readChunks } = await openCapture();
    const computeExpected = (from, to) => resample(INPUT.subarray(from, to), { inputRate: 48000, outputRate: 16000 });
    readChunks();
    await context.run(0.088);
    capture.pause();
    capture.pause();
    await context.run(0.08);
    expect(distance(concat(chunks), computeExpected(0, 4224))).toBe(0);
    expect(chunks.splice(0).map(({ length }) => length)).toEqual([320, 320, 320, 320, 128]);
    capture.resume();
    await context.run(0.04);
    capture.resume();
    await context.run(0.04);
    capture.pause();
    await settled(capture.end());
    expect(distance(concat(chunks), computeExpected(8064, 11904))).toBe(0);
    expect(chunks.map((chunk) => capture.timeOf(chunk))).toEqual(
      [0, 1, 2, 3].map((i) => expect.closeTo(0.168 + i / 50, 9)),
    );
  });

  test('with preventCancel, no chunk is lost between one loop and the next', async () => {
    const { context, capture, chunks, readChunks } = await openCapture();
    expect(() => capture.values({ preventCancle: true })).toThrow(/Unknown key/);
    async function readOneChunk() {
      for await (const chunk of capture.values({ preventCancel: true })) return chunks.push(chunk);
    }
    for (let i = 0; i < 4; i++) {
      await Promise.all([readOneChunk(), context.run(0.04)]);
    }
    readChunks();
    await settled(capture.end());
    expect(concat(chunks)).toEqual(resample(INPUT.subarray(0, 7680), { inputRate: 48000, outputRate: 16000 }));
  });

  test('once ended, it stops running and watching the context, and still answers', async () => {
    const { context, node, capture, chunks, readChunks } = await openCapture({ format: 's16' });
    node.input = () => [new Float32Array(128).fill(2)];
    await context.run(0.008);
    const calls = [capture.end(), capture.sync(), node.end(), IS_LITE || node.setFilter({ quality: 'fast' })];
    await context.run(0.008);
    expect([context.nodes.size, getEventListeners(context, 'statechange')]).toEqual([0, []]);
    await context.close();
    capture.pause();
    await Promise.all([...calls, capture.sync(), capture.end(), IS_LITE || node.setFilter({ quality: 'best' })]);
    const reading = readChunks();
    await settle();
    expect([reading.state, concat(chunks).length, capture.paused]).toEqual(['resolved', 128, false]);
    expect(node.clips).toBe(capture.clips);
    expect(node.clips).toBeGreaterThan(120);
  });

  test.each([
    ['disposal', ({ node }) => node.dispose()],
    ['a closed context', ({ context }) => context.close()],
  ])('%s rejects a waiting read', async (_, stop) => {
    const opened = await openCapture();
    const reading = opened.readChunks();
    await opened.context.run(0.05);
    stop(opened);
    await opened.context.run(0);
    expect(reading.error.name).toBe('AbortError');
  });
});

mainTest('the page and a Worker share one paused state, which changes at once for the caller', async () => {
  const node = await settled(createCaptureNode(new FakeContext(), { outputRate: 16000 }));
  node.pause();
  const worker = await settled(connectCapture(node.createPort()));
  const getPausedStates = () => [node.paused, worker.paused];
  expect(getPausedStates()).toEqual([true, true]);
  worker.resume();
  expect(getPausedStates()).toEqual([true, false]);
  await settle();
  expect(getPausedStates()).toEqual([false, false]);
  worker.pause();
  node.pause();
  worker.resume();
  expect(getPausedStates()).toEqual([true, false]);
  await settle();
  expect(getPausedStates()).toEqual([false, false]);
});

mainTest.each(['while', 'after'])('a Worker that is handed a capture %s it ends finds it closed', async (when) => {
  const node = await settled(createCaptureNode(new FakeContext(), { outputRate: 16000 }));
  node.end();
  if (when === 'after') await settle();
  const worker = await settled(connectCapture(node.createPort()));
  expect(await worker.values().next()).toEqual({ done: true, value: undefined });
  await worker.end();
});

test("times are true although the worklet's clock is stale as the capture starts, and again later", async () => {
  const context = new FakeContext();
  await context.run(0.08);
  const node = await settled(createCaptureNode(context, { outputRate: 16000 }));
  for (let quantum = 0; quantum < 30; quantum++) {
    if (quantum < 3 || quantum % 7 === 0) globalThis.currentFrame = 1280;
    context.render();
  }
  await settled(node.end());
  const times = [];
  for await (const chunk of node) times.push(node.timeOf(chunk));
  expect(times).toEqual([0.08, 0.1, 0.12, 0.14].map((time) => expect.closeTo(time, 9)));
});

test('`bytes` gives each chunk as bytes, with its time', async () => {
  const context = new FakeContext();
  const node = await settled(
    createCaptureNode(context, { outputRate: 48000, format: 's16', bytes: true, chunkFrames: 128 }),
  );
  node.input = () => [new Float32Array(128).fill(0.5)];
  await context.run(0.01);
  const { value } = await node.values().next();
  expect([value.constructor, value.length, value[0], value[1], node.timeOf(value)]).toEqual([
    Uint8Array,
    256,
    0,
    0x40,
    0,
  ]);
});
