// A Worker that closes its port, on the simulated clock.
import { connectCapture, connectPlayer, createCaptureNode, createPlayerNode } from 'polyphase-resampler';
import { expect, test, vi } from 'vitest';
import { useFakeTimers } from '../../support/failing-context.js';
import { FakeContext, settle, settled, watch } from '../../support/fake-audio.js';

useFakeTimers();

const WAYS = {
  'close()': (port) => port.close(),
  "the platform's close event": (port) => port.other.dispatchEvent(new Event('close')),
};

async function leave(way, port) {
  WAYS[way](port);
  await settle();
  vi.advanceTimersByTime(500);
  await settle();
}

test.each(Object.keys(WAYS))('after %s a player plays what was written, and releases the Worker', async (way) => {
  const context = new FakeContext();
  const node = await settled(createPlayerNode(context, { inputRate: 48000 }));
  const port = node.createPort();
  const worker = await settled(connectPlayer(port));
  worker.open({ inputRate: 8000 }).write(new Float32Array(400).fill(0.5));
  await settle();
  const [, processorPort] = node.processor.ports;
  const next = watch(node.play(new Float32Array(480)).finished);
  await leave(way, port);
  const postToWorker = vi.spyOn(processorPort, 'postMessage');
  await context.run(0.1);
  expect([node.take()[0][1200], next.value]).toEqual([expect.closeTo(0.5, 3), { complete: true, playedFrames: 480 }]);
  expect(node.processor.ports).toHaveLength(1);
  expect(postToWorker).not.toHaveBeenCalled();
  expect([port.other.closed, port.other.onmessage]).toEqual([true, null]);
});

test('a Blob that was written before close() is played, and later calls fail', async () => {
  const context = new FakeContext();
  const node = await settled(createPlayerNode(context, { inputRate: 48000 }));
  const port = node.createPort();
  const worker = await settled(connectPlayer(port));
  worker.open({ format: 'f32' }).write(new Blob([new Float32Array(2400).fill(0.5)]));
  port.close();
  await expect(settled(worker.sync())).rejects.toMatchObject({ name: 'AbortError' });
  await context.run(0.1);
  expect(node.take()[0][1200]).toBeCloseTo(0.5, 3);
});

test.each(Object.keys(WAYS))('after %s a capture reports that it has no reader, and accepts another', async (way) => {
  const context = new FakeContext();
  const node = await settled(createCaptureNode(context, { outputRate: 16000 }));
  const errors = [];
  node.onerror = ({ message }) => errors.push(message);
  const ports = [node.createPort(), node.createPort()];
  await settled(Promise.all(ports.map(connectCapture)));
  await leave(way, ports[0]);
  expect(errors).toEqual([]);
  await leave(way, ports[1]);
  await context.run(0.1);
  expect(errors).toEqual([expect.stringMatching(/being discarded/)]);
  const reader = await settled(connectCapture(node.createPort()));
  await context.run(0.05);
  expect(reader.timeOf((await reader.values().next()).value)).toBeCloseTo(0.08, 9);
});
