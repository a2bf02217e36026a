// Enough Resamplers and contexts to use up a browser's WebAssembly memories, were they never freed.
import { expect, test } from 'vitest';
import { setUpLibraryPage } from '../support/library-page.js';

const inPage = setUpLibraryPage();

test('20,000 discarded Resamplers leak no memory, and never exhaust the WebAssembly memories', async () => {
  const { kernels, createdCount, kept } = await inPage(async ({ Resampler }) => {
    const memories = [];
    WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
      construct(Memory, parameters) {
        const memory = new Memory(...parameters);
        memories.push(new WeakRef(memory));
        return memory;
      },
    });
    const pause = () => new Promise((resolve) => setTimeout(resolve));
    const input = Array(16).fill(new Float32Array(128).fill(0.5));
    const kernels = new Set();
    for (let i = 0; i < 20000; i++) {
      const resampler = new Resampler({ inputRate: 44100, outputRate: 48000, channels: 16 });
      resampler.process(input);
      kernels.add(resampler.kernel);
      // A WeakRef holds its target until the task ends.
      if (i % 1000 === 0) await pause();
    }
    // An arena that is open is released once the finalizers of its engines have run.
    for (let i = 0; i < 4; i++) {
      await pause();
      await gc({ type: 'major', execution: 'async' });
    }
    return {
      kernels: [...kernels],
      createdCount: memories.length,
      kept: memories.filter((each) => each.deref()).length,
    };
  });
  expect(kernels).toEqual(['wasm-simd']);
  expect(createdCount).toBeGreaterThan(10);
  // The one that is open for the next Resampler.
  expect(kept).toBe(1);
});

test('140 offline renders, whose nodes are disposed of or ended, do not exhaust the WebAssembly memories', async () => {
  const kernels = await inPage(async ({ createCaptureNode, createPlayerNode, createRoundTripNode, Resampler }) => {
    const kernels = new Set();
    for (let i = 0; i < 140; i++) {
      const context = new OfflineAudioContext(1, 128, 48000);
      const nodes = await Promise.all([
        createCaptureNode(context, { outputRate: 16000, quality: 'fast' }),
        createPlayerNode(context, { inputRate: 16000, quality: 'fast' }),
        createRoundTripNode(context, { rate: 16000, quality: 'fast' }),
      ]);
      await context.startRendering();
      for (const node of nodes) kernels.add(node.kernel);
      await nodes.shift().end();
      for (const node of nodes) node.dispose();
    }
    return [...kernels.add(new Resampler({ inputRate: 1, outputRate: 2 }).kernel)];
  });
  expect(kernels).toEqual(['wasm-simd']);
});
