// An offline render with no `sync()`, on a simulated context that always wins the race with port messages.
import { createCaptureNode, createPlayerNode, createRoundTripNode } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { mainTest } from '../../support/entry.js';
import { FakeContext, readChunks, settle, settled } from '../../support/fake-audio.js';
import { concat } from '../../support/signals.js';

class FakeOfflineContext extends FakeContext {
  state = 'suspended';
  length = 4800;
  /** The frame at which `startRendering` stops, until `resume`. */
  suspendFrame = Infinity;

  async startRendering() {
    this.#renderUntil(this.suspendFrame);
    return 'buffer';
  }

  async resume() {
    this.#renderUntil(Infinity);
  }

  #renderUntil(frame) {
    while (this.frame < Math.min(frame, this.length)) this.render();
    if (this.frame >= this.length) void this.close();
  }
}

const createPlayer = (context) => settled(createPlayerNode(context, { inputRate: 8000 }));
const createCapture = (context) => settled(createCaptureNode(context, { outputRate: 16000 }));

test('a track that is played just before startRendering() is rendered', async () => {
  const context = new FakeOfflineContext();
  const player = await createPlayer(context);
  player.play(new Float32Array(800).fill(0.5));
  expect(await settled(context.startRendering())).toBe('buffer');
  expect(player.take()[0][2400]).toBeCloseTo(0.5, 3);
});

test('a track that is played just before resume() is rendered', async () => {
  const context = Object.assign(new FakeOfflineContext(), { suspendFrame: 1280 });
  const player = await createPlayer(context);
  await settled(context.startRendering());
  player.play(new Float32Array(800).fill(0.5));
  await settled(context.resume());
  expect(player.take()[0][2400]).toBeCloseTo(0.5, 3);
});

test('a capture that is paused just before the render captures nothing', async () => {
  const context = new FakeOfflineContext();
  const capture = await createCapture(context);
  const { chunks } = readChunks(capture);
  capture.pause();
  await settled(context.startRendering());
  expect(chunks).toEqual([]);
});

mainTest("a round trip's new filter applies from the start of the render", async () => {
  const context = new FakeOfflineContext();
  const node = await settled(createRoundTripNode(context, { rate: 48000 }));
  // 12 kHz, which an inner rate of 8 kHz removes.
  node.input = () => [Float32Array.from({ length: 128 }, (_, n) => Math.sin((Math.PI * n) / 2))];
  node.setFilter({ rate: 8000 });
  await settled(context.startRendering());
  expect(Math.max(...node.take()[0].subarray(3600))).toBeLessThan(1e-3);
});

test("a capture's loop finishes with the render, tail included", async () => {
  const context = new FakeOfflineContext();
  const capture = await createCapture(context);
  const reading = readChunks(capture);
  await settled(context.startRendering());
  expect([reading.state, concat(reading.chunks).length]).toEqual(['resolved', 1600]);
  await capture.end();
});

function failProcessor({ processor }) {
  processor.renderQuantum = () => {
    throw new Error('test failure');
  };
  processor.process([[]], [[]], {});
}

test.each([
  ['is disposed of', (node) => node.dispose()],
  ['fails', failProcessor],
])('a node that %s does not block the render', async (_, stop) => {
  for (const when of ['before', 'during']) {
    const context = new FakeOfflineContext();
    const [stopped, player] = [await createPlayer(context), await createPlayer(context)];
    player.play(new Float32Array(800).fill(0.5));
    if (when === 'before') stop(stopped);
    const rendering = context.startRendering();
    if (when === 'during') stop(stopped);
    await settled(rendering);
    await expect(stopped.sync()).rejects.toThrow(/disposed|test failure/);
    expect(player.take()[0][2400], when).toBeCloseTo(0.5, 3);
  }
});

test("the context's methods are restored when its last node is disposed of", async () => {
  const context = new FakeOfflineContext();
  const nodes = [await createPlayer(context), await createCapture(context)];
  const wrappedNames = nodes.map((node) => {
    node.dispose();
    return ['startRendering', 'resume'].filter((name) => Object.hasOwn(context, name));
  });
  await settle();
  expect(wrappedNames).toEqual([['startRendering', 'resume'], []]);
});
