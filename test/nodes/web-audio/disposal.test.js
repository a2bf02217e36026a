// `using` and `await using`, on the simulated clock.
import {
  connectCapture,
  connectPlayer,
  createCaptureNode,
  createPlayerNode,
  createRoundTripNode,
  openMicrophone,
} from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { mainTest } from '../../support/entry.js';
import { FakeContext, readChunks, settled } from '../../support/fake-audio.js';
import { fakeMicrophone } from '../../support/fake-microphone.js';
import { concat } from '../../support/signals.js';

async function expectDisposal(createNode) {
  const context = new FakeContext();
  const node = await settled(createNode(context));
  {
    using _ = node;
  }
  await context.run(0.01);
  expect(context.nodes.size).toBe(0);
  await expect(node.sync()).rejects.toThrow(/disposed/);
}

test('using disposes of a capture', () =>
  expectDisposal((context) => createCaptureNode(context, { outputRate: 16000 })));

test('using disposes of a player', () => expectDisposal((context) => createPlayerNode(context, {})));

mainTest('using disposes of a round trip', () =>
  expectDisposal((context) => createRoundTripNode(context, { rate: 16000 })),
);

mainTest.each([
  ['player', (context) => createPlayerNode(context, {}), connectPlayer],
  ['capture', (context) => createCaptureNode(context, { outputRate: 16000 }), connectCapture],
])("using closes the port of a Worker's %s, and leaves the node running", async (_, createNode, connect) => {
  const node = await settled(createNode(new FakeContext()));
  const client = await settled(connect(node.createPort()));
  {
    using _ = client;
  }
  await expect(settled(client.sync())).rejects.toThrow(/port has been closed/);
  await settled(node.sync());
  expect(node.processor.ports).toHaveLength(1);
});

async function open(options) {
  const { prompts } = fakeMicrophone();
  const opening = openMicrophone({ outputRate: 16000, ...options });
  const track = prompts[0].grant();
  return { microphone: await settled(opening), track };
}

test('await using delivers the tail of a microphone, and releases its device and its context', async () => {
  const { microphone, track } = await open();
  const reading = readChunks(microphone);
  await microphone.context.run(0.088);
  async function runScope() {
    {
      await using _ = microphone;
    }
    return [track.readyState, microphone.context.state];
  }
  expect(await settled(runScope())).toEqual(['ended', 'closed']);
  expect([reading.state, concat(reading.chunks).length]).toEqual(['resolved', 1408]);
});

test.each([
  ['was disposed of', (microphone) => microphone.dispose()],
  ['exceeded maxBuffered', (microphone) => microphone.context.run(0.1)],
])('await using does not throw for a microphone that %s', async (_, stop) => {
  const { microphone, track } = await open({ maxBuffered: 0.05 });
  await stop(microphone);
  await settled(microphone[Symbol.asyncDispose]());
  expect([track.readyState, microphone.context.state]).toEqual(['ended', 'closed']);
});

test('using stops a microphone at once', async () => {
  const { microphone, track } = await open();
  {
    using _ = microphone;
  }
  expect([track.readyState, microphone.context.state]).toEqual(['ended', 'closed']);
});
