// Down-mixes against Chromium's own, for the layouts that Web Audio defines.
import { expect, test } from 'vitest';
import { setUpLibraryPage } from '../support/library-page.js';

const inPage = setUpLibraryPage();

test("a converter's down-mix is the destination's", async () => {
  const results = await inPage(async ({ PcmResampler }) => {
    const compareMix = async ([inputCount, outputChannels]) => {
      // Frame c is an impulse in channel c, so the output is the matrix of gains.
      const buffer = new AudioBuffer({ numberOfChannels: inputCount, length: inputCount, sampleRate: 48000 });
      for (let c = 0; c < inputCount; c++) buffer.getChannelData(c)[c] = 1;
      const context = new OfflineAudioContext(outputChannels, inputCount, 48000);
      const source = new AudioBufferSourceNode(context, { buffer });
      source.connect(context.destination);
      source.start();
      const rendered = await context.startRendering();
      const actual = [...new PcmResampler({ outputRate: 48000, outputChannels }).process(buffer)];
      const expected = Array.from(
        { length: inputCount * outputChannels },
        (_, i) => rendered.getChannelData(i % outputChannels)[Math.floor(i / outputChannels)],
      );
      return { actual, expected };
    };
    return Promise.all(
      [
        [2, 1],
        [4, 1],
        [6, 1],
        [4, 2],
        [6, 2],
        [6, 4],
        [1, 2],
        [2, 4],
        [2, 6],
        [4, 6],
      ].map(compareMix),
    );
  });
  expect(results).toHaveLength(10);
  for (const { actual, expected } of results) expect(actual).toEqual(expected.map((gain) => expect.closeTo(gain, 6)));
});

test('a gap between real AudioData is filled, and an error follows the audio of a ResampleStream', async () => {
  const result = await inPage(async ({ ResampleStream }) => {
    const init = { format: 'f32', sampleRate: 8000, numberOfChannels: 2, numberOfFrames: 800 };
    const chunks = [0, 300_000].map((timestamp) => new AudioData({ ...init, timestamp, data: new Float32Array(1600) }));
    const source = new ReadableStream({ pull: (controller) => controller.enqueue(chunks.shift() ?? 'text') });
    let sampleCount = 0;
    try {
      for await (const chunk of source.pipeThrough(new ResampleStream({ outputRate: 16000, chunkFrames: 160 }))) {
        sampleCount += chunk.length;
        await new Promise((resolve) => setTimeout(resolve));
      }
    } catch (error) {
      return [sampleCount, error.name];
    }
  });
  expect(result).toEqual([2 * 6400, 'TypeError']);
});
