// Input that only a ResampleStream accepts, and untrusted input that both it and a PcmResampler reject.
import { PcmResampler, ResampleStream, resample } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { concat, distance, noise } from './support/signals.js';
import { bytesOf } from './support/streams.js';
import { buildWav } from './support/wav.js';

async function convertChunks(chunks, options) {
  const stream = new ResampleStream({ outputRate: 16000, ...options });
  return concat(await Array.fromAsync(ReadableStream.from(chunks).pipeThrough(stream)));
}

test('Blobs split anywhere keep their order among other chunks', async () => {
  const input = noise(1000);
  const bytes = bytesOf(input);
  const chunks = [new Blob([bytes.subarray(0, 1001)]), bytes.subarray(1001, 2002), new Blob([bytes.subarray(2002)])];
  const expected = resample(input, { inputRate: 8000, outputRate: 16000 });
  expect(distance(await convertChunks(chunks, { inputRate: 8000, format: 'f32' }), expected)).toBe(0);
});

test.each([
  ['audio/L16;rate=8000', {}, 8000, 400, 0x4040 / 32768],
  ['audio/L16;rate=8000;channels=2', { format: 'f32', channels: 1 }, 8000, 200, 0x4040 / 32768],
  ['audio/basic', {}, 8000, 800, -1884 / 32768],
  ['audio/basic', { inputRate: 24000, inputFormat: 'u8' }, 24000, 800, -0.5],
])('the first Blob is read as its type, %s, after %j', async (type, options, inputRate, frames, level) => {
  const blobs = [type, 'audio/pcm;rate=11025'].map((type) => new Blob([Buffer.alloc(400, 0x40)], { type }));
  const expected = resample(new Float32Array(frames).fill(level), { inputRate, outputRate: 16000 });
  expect(distance(await convertChunks(blobs, options), expected)).toBe(0);
});

test('a PcmResampler cannot wait for a Blob, and names the cure', () => {
  const resampler = new PcmResampler({ inputRate: 8000, outputRate: 16000 });
  expect(() => resampler.process(new Blob([]))).toThrow(/await blob\.arrayBuffer\(\).*ResampleStream/);
});

test('minInputRate rejects a header or a type whose rate would make the output too large', async () => {
  const options = { outputRate: 16000, minInputRate: 8000 };
  const slow = buildWav([new Float32Array(32000)], 16);
  const resampler = new PcmResampler(options);
  expect(() => resampler.process(slow)).toThrow(new RangeError('The WAV declares 16 Hz, and minInputRate is 8000'));
  resampler.reset();
  expect(resampler.process(buildWav([noise(400)], 8000)).length + resampler.flush().length).toBe(800);
  await expect(convertChunks([slow], options)).rejects.toThrow(/minInputRate/);
  await expect(convertChunks([new Blob([noise(9)], { type: 'audio/pcm;rate=16' })], options)).rejects.toThrow(
    /minInputRate/,
  );
  expect(await convertChunks([buildWav([noise(2)], 16)], { minInputRate: 0 })).toHaveLength(2000);
  expect(() => new PcmResampler({ ...options, minInputRate: '8000' })).toThrow(/minInputRate must be/);
});

describe('as a TransformStream', () => {
  const SAME = { inputRate: 8000, outputRate: 8000, chunkFrames: 10 };

  test('it converts a write only once the queued output has been read', async () => {
    const stream = new ResampleStream(SAME);
    const [writer, reader] = [stream.writable.getWriter(), stream.readable.getReader()];
    let writeCount = 0;
    const writes = [0, 1].map(() => writer.write(new Float32Array(30)).then(() => writeCount++));
    const counts = [];
    for (let i = 0; i < 6; i++) {
      await new Promise(setImmediate);
      counts.push(writeCount);
      await reader.read();
    }
    expect(counts).toEqual([0, 1, 1, 1, 2, 2]);
    await Promise.all([...writes, writer.close(), reader.closed]);
  });

  test('cancelling its output cancels the source', async () => {
    const { promise: cancelled, resolve: cancel } = Promise.withResolvers();
    const source = new ReadableStream({ pull: (controller) => controller.enqueue(new Float32Array(30)), cancel });
    const reader = source.pipeThrough(new ResampleStream(SAME)).getReader();
    await reader.read();
    await reader.cancel('enough');
    expect(await cancelled).toBe('enough');
  });

  test('cancelling its output rejects a write that is waiting', async () => {
    const { readable, writable } = new ResampleStream(SAME);
    const written = writable.getWriter().write(new Float32Array(30));
    await new Promise(setImmediate);
    await Promise.all([readable.cancel('enough'), expect(written).rejects.toBe('enough')]);
  });

  test.each([
    ['discards queued chunks', 30, new DOMException('', 'AbortError')],
    ['with any reason needs no read', 10, 'reason'],
  ])('an abort %s', async (_, frameCount, reason) => {
    const stream = new ResampleStream(SAME);
    const [writer, reader] = [stream.writable.getWriter(), stream.readable.getReader()];
    await Promise.all([writer.write(new Float32Array(frameCount)), reader.read()]);
    await writer.abort(reason);
    await expect(reader.closed).rejects.toBe(reason);
  });
});
