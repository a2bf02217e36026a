import { execFileSync } from 'node:child_process';
import * as fc from 'fast-check';
import { PcmResampler, Resampler } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { createAudioData } from '../support/audio-objects.js';
import { mainTest } from '../support/entry.js';
import { concat, noise } from '../support/signals.js';
import { bytesOf, cut, SEEDED } from '../support/streams.js';
import { buildWav } from '../support/wav.js';

const RATES = { inputRate: 48000, outputRate: 16000 };
const SAMPLE_BYTES = { f32: 4, s8: 1, s16: 2, s16be: 2, s24: 3, s32: 4, u8: 1, mulaw: 1, alaw: 1 };

const convertWhole = (resampler, chunk) => Buffer.concat([resampler.process(chunk), resampler.flush()].map(bytesOf));

/** Converts to floats through one output array of `capacity` frames, and returns the whole output. */
function convertInto(resampler, chunks, capacity, channelCount = 1) {
  const output = new Float32Array(capacity * channelCount);
  const parts = chunks.map((chunk) => output.slice(0, channelCount * resampler.processInto(chunk, output)));
  return concat([...parts, resampler.flush()]);
}

test('processInto gives the bits of process, for any formats, mix and split', async () => {
  const format = fc.constantFrom(...Object.keys(SAMPLE_BYTES));
  const options = fc.record({
    inputFormat: format,
    outputFormat: format,
    channels: fc.constantFrom(1, 2, 6),
    outputChannels: fc.constantFrom(1, 2, 4),
    outputRate: fc.constantFrom(16000, 44100, 48000),
    chunkFrames: fc.constantFrom(1, 160),
    bytes: fc.boolean(),
  });
  const sizes = fc.array(fc.integer({ min: 1, max: 9000 }), { minLength: 1 });
  await fc.assert(
    fc.property(options, sizes, (given, sizes) => {
      const { inputFormat, outputFormat, channels, outputChannels } = given;
      const encoder = new PcmResampler({ inputRate: 8000, outputRate: 8000, outputFormat: inputFormat, bytes: true });
      const input = encoder.process(noise(3000 * channels));
      const resampler = new PcmResampler({ inputRate: 48000, ...given });
      const OutputArray = resampler.flush().constructor;
      const frameBytes = outputChannels * SAMPLE_BYTES[outputFormat];
      const parts = [...cut(input.length, sizes)].map(([from, to]) => {
        const capacity = resampler.maxOutputFrames(Math.ceil((to - from) / (channels * SAMPLE_BYTES[inputFormat])));
        // At an offset, so that bytes are unaligned.
        const output = new OutputArray(1 + (capacity * frameBytes) / OutputArray.BYTES_PER_ELEMENT).subarray(1);
        const frameCount = resampler.processInto(input.subarray(from, to), output);
        expect(frameCount % given.chunkFrames).toBe(0);
        return bytesOf(output).subarray(0, frameCount * frameBytes);
      });
      const actual = Buffer.concat([...parts, bytesOf(resampler.flush())]);
      expect(actual.equals(convertWhole(resampler, input))).toBe(true);
    }),
    { ...SEEDED, numRuns: 200 },
  );
});

test('an output that is too short or of another type throws, and nothing is consumed', () => {
  const input = noise(4800);
  const resampler = new PcmResampler(RATES);
  const output = new Float32Array(resampler.maxOutputFrames(4800));
  const parts = [0, 1].map(() => {
    expect(() => resampler.processInto(input, new Float32Array(100))).toThrow(/room for \d+ frames.*got 100.*\(4800\)/);
    expect(() => resampler.processInto(input, new Int16Array(9000))).toThrow(/output must be of type Float32Array/);
    return output.slice(0, resampler.processInto(input, output));
  });
  const actual = bytesOf(concat([...parts, resampler.flush()]));
  expect(actual.equals(convertWhole(resampler, concat([input, input])))).toBe(true);
});

test('maxOutputFrames and latency are those of a Resampler, and allow for chunkFrames', () => {
  const [planar, pcm] = [new Resampler(RATES), new PcmResampler(RATES)];
  expect([pcm.maxOutputFrames(960), pcm.latency]).toEqual([planar.maxOutputFrames(960), planar.latency]);
  const chunked = new PcmResampler({ ...RATES, chunkFrames: 161 });
  expect(chunked.latency).toBeCloseTo(planar.latency + 0.01, 12);
  expect(() => pcm.maxOutputFrames(-1)).toThrow(/inputFrames/);
});

test.each([3000, 8000, 44100])('an output that is sized before the header is enough for a WAV at %d Hz', (rate) => {
  const wav = buildWav([noise(2000, 1), noise(2000, 2)], rate);
  const resampler = new PcmResampler({ outputRate: 16000 });
  const chunks = [...cut(wav.length, [400])].map((range) => wav.subarray(...range));
  const actual = convertInto(resampler, chunks, resampler.maxOutputFrames(100), 2);
  expect(bytesOf(actual).equals(convertWhole(resampler, wav))).toBe(true);
});

test('maxOutputFrames stays enough when held opening bytes are released', () => {
  // An MP3 header, whose frame of 417 bytes is held until no second header follows.
  const input = Buffer.concat([Buffer.from([0xff, 0xfb, 0x90]), Buffer.alloc(997, 1)]);
  const resampler = new PcmResampler({ inputRate: 8000, outputRate: 16000, inputFormat: 'mulaw' });
  const chunks = [...cut(input.length, [10])].map((range) => input.subarray(...range));
  const actual = convertInto(resampler, chunks, resampler.maxOutputFrames(10));
  expect(bytesOf(actual).equals(convertWhole(resampler, input))).toBe(true);
});

test('the silence for a timestamp gap is written as later calls have room', () => {
  const chunks = [0, 0.21, 0.22].map((time) => createAudioData([new Float32Array(80).fill(1)], 8000, time));
  const resampler = new PcmResampler({ inputRate: 8000, outputRate: 8000 });
  const output = convertInto(resampler, chunks, resampler.maxOutputFrames(80));
  expect([...output]).toEqual([...Array(80).fill(1), ...Array(1600).fill(0), ...Array(160).fill(1)]);
});

mainTest('processInto allocates nothing in steady use, in either entry', () => {
  // Inlining hides floats that are boxed to cross a call, but only when the compiler happens to choose it.
  const flags = ['--expose-gc', '--no-turbo-inlining', '--min-semi-space-size=64', '--max-semi-space-size=64'];
  const { control, ...work } = JSON.parse(execFileSync(process.execPath, [...flags, 'test/support/pcm-allocation.js']));
  expect(control).toBeGreaterThan(50);
  // The smallest object is 12 bytes. Reading the heap's size accounts for about 2 a call.
  expect(Object.entries(work).filter(([, bytes]) => !(bytes < 4))).toEqual([]);
});
