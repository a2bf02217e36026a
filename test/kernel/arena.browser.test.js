import { expect, test } from 'vitest';
import { setUpLibraryPage } from '../support/library-page.js';

const inPage = setUpLibraryPage();

test('1,000 Resamplers run side by side, each on the SIMD kernel and with a stream of its own', async () => {
  const outcomes = await inPage(({ Resampler, resample }) => {
    const streams = Array.from({ length: 1000 }, (_, i) => {
      const options = { inputRate: [44100, 24000, 16007, 96000][i % 4], outputRate: 48000, channels: 2 };
      const input = [0, 1].map((c) => new Float32Array(1024).map((_, n) => Math.sin((n * (i + c + 1)) / 500)));
      return { options, input, resampler: new Resampler(options), samples: [] };
    });
    for (let at = 0; at < 1024; at += 128) {
      for (const { input, resampler, samples } of streams) {
        samples.push(...resampler.process(input.map((plane) => plane.subarray(at, at + 128)))[1]);
      }
    }
    return streams.map(({ options, input, resampler, samples }) => {
      const same = String([...samples, ...resampler.flush()[1]]) === String(resample(input, options)[1]);
      return `${resampler.kernel} ${same}`;
    });
  });
  expect(outcomes).toEqual(Array(1000).fill('wasm-simd true'));
});

test('a failed memory allocation makes one Resampler fall back to JavaScript, and a large one frees its arena', async () => {
  const { kernels, largest, kept } = await inPage(async ({ Resampler }) => {
    const memories = [];
    let failsAllocation = true;
    WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
      construct(Memory, parameters) {
        if (failsAllocation) throw new RangeError('Out of memory');
        const memory = new Memory(...parameters);
        memories.push({ megabytes: memory.buffer.byteLength / 2 ** 20, memory: new WeakRef(memory) });
        return memory;
      },
    });
    const getKernelName = (options) => new Resampler({ inputRate: 44100, outputRate: 48000, ...options }).kernel;
    const kernels = [getKernelName()];
    failsAllocation = false;
    kernels.push(
      getKernelName(),
      getKernelName({ inputRate: 1024000, outputRate: 1000, channels: 64, stages: 'single' }),
    );
    await new Promise((resolve) => setTimeout(resolve));
    await gc({ type: 'major', execution: 'async' });
    const getMaxMegabytes = (list) => Math.max(...list.map(({ megabytes }) => megabytes));
    return {
      kernels,
      largest: getMaxMegabytes(memories),
      kept: getMaxMegabytes(memories.filter(({ memory }) => memory.deref())),
    };
  });
  expect.soft(kernels).toEqual(['js', 'wasm-simd', 'wasm-simd']);
  expect(largest).toBeGreaterThan(64);
  expect(kept).toBe(16);
});

test('nodes that have ended or been disposed of are collected while their context runs on', async () => {
  const kept = await inPage(async ({ createCaptureNode, createPlayerNode }) => {
    const context = new AudioContext();
    const finish = async (nodePromise, method) => {
      const node = await nodePromise;
      node.connect(context.destination);
      node.createPort();
      await node[method]();
      return { method, node: new WeakRef(node) };
    };
    let liveNodes = await Promise.all([
      finish(createCaptureNode(context, { outputRate: 16000 }), 'end'),
      finish(createCaptureNode(context, { outputRate: 16000 }), 'dispose'),
      finish(createPlayerNode(context, { inputRate: 16000 }), 'dispose'),
    ]);
    for (let attempt = 0; attempt < 30 && liveNodes.length > 0; attempt++) {
      await new Promise((resolve) => setTimeout(resolve, 100));
      await gc({ type: 'major', execution: 'async' });
      liveNodes = liveNodes.filter(({ node }) => node.deref());
    }
    return [context.state, ...liveNodes.map(({ method }) => method)];
  });
  expect(kept).toEqual(['running']);
});
