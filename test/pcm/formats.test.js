import { execFileSync } from 'node:child_process';
import * as fc from 'fast-check';
import { ResampleStream, resample } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { concat, decibels, distance, fitTone, noise, tone } from '../support/signals.js';
import { bytesOf, cut, SEEDED } from '../support/streams.js';

const SAME = { inputRate: 8000, outputRate: 8000 };
const WIDTHS = { f32: 4, s8: 1, s16: 2, s24: 3, s32: 4, u8: 1, mulaw: 1, alaw: 1 };

const collectOutput = (stream, chunks) => Array.fromAsync(ReadableStream.from(chunks).pipeThrough(stream));

const convertChunks = async (options, ...chunks) =>
  concat(await collectOutput(new ResampleStream({ ...SAME, ...options }), chunks));

test.each([
  ['s16', [0x00, 0x80, 0xff, 0x7f, 0x01, 0x00], [-1, 1 - 2 ** -15, 2 ** -15]],
  ['s24', [0, 0, 0x80, 0xff, 0xff, 0x7f, 0xff, 0xff, 0xff], [-1, 1 - 2 ** -23, -(2 ** -23)]],
  ['s32', [0, 0, 0, 0x80, 0, 0, 0, 0x40, 1, 0, 0, 0], [-1, 0.5, 2 ** -31]],
  ['s8', [0x80, 0, 0x7f], [-1, 0, 1 - 2 ** -7]],
  ['u8', [0, 128, 255], [-1, 0, 1 - 2 ** -7]],
  ['f32', [0, 0, 0x80, 0xbf, 0, 0, 0x20, 0x41], [-1, 10]],
])('%s is little-endian, and exact both ways', async (format, bytes, values) => {
  expect([...(await convertChunks({ inputFormat: format }, Uint8Array.from(bytes)))]).toEqual(values);
  expect([...bytesOf(await convertChunks({ outputFormat: format }, Float32Array.from(values)))]).toEqual(bytes);
});

describe('G.711', () => {
  // The standard's tables: each segment's first decoder output and its step, in 14 bits for µ-law and 13 for A-law.
  const LAWS = {
    mulaw: {
      first: [0, 33, 99, 231, 495, 1023, 2079, 4191],
      step: [2, 4, 8, 16, 32, 64, 128, 256],
      scale: 8192,
      mask: 0x7f,
    },
    alaw: {
      first: [1, 33, 66, 132, 264, 528, 1056, 2112],
      step: [2, 2, 4, 8, 16, 32, 64, 128],
      scale: 4096,
      mask: 0x55,
    },
  };
  const codes = Uint8Array.from({ length: 256 }, (_, code) => code);

  test.each(Object.entries(LAWS))(
    'all 256 %s codes have the standard’s values, and encode back',
    async (format, law) => {
      const values = await convertChunks({ inputFormat: format }, codes);
      const expected = [...codes].map((code) => {
        const [segment, step] = [((code ^ law.mask) >> 4) & 7, (code ^ law.mask) & 15];
        return ((code & 128 ? 1 : -1) * (law.first[segment] + step * law.step[segment])) / law.scale;
      });
      expect(distance(values, expected)).toBe(0);
      // µ-law has two zeros.
      expect(await convertChunks({ outputFormat: format }, values)).toEqual(
        format === 'mulaw' ? codes.with(0x7f, 0xff) : codes,
      );
    },
  );

  test.each(Object.entries(LAWS))('every 16-bit value goes to a %s level within half a step', async (format, law) => {
    const all = new Int16Array(65536).map((_, n) => n - 32768);
    const levels = await convertChunks(
      { inputFormat: format },
      await convertChunks({ inputFormat: 's16', outputFormat: format }, all),
    );
    const far = all.filter((value, n) => {
      const size = Math.abs(levels[n]) * law.scale;
      const half = law.step[law.first.findLastIndex((first) => first <= size)] / 2;
      return Math.abs(value) <= 32635 && Math.abs(value / 32768 - levels[n]) * law.scale > half;
    });
    expect(far.length).toBe(0);
  });
});

test('any bytes, split anywhere and at any offset, give the audio of one chunk', async () => {
  const sizes = fc.array(fc.nat(40), { minLength: 1 }).filter((list) => list.some(Boolean));
  const wrappers = [
    (bytes) => bytes,
    (bytes) => bytes.slice().buffer,
    (bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
    bytesOf,
  ];
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...Object.keys(WIDTHS)),
      fc.integer({ min: 1, max: 3 }),
      fc.uint8Array({ maxLength: 600, size: 'max' }),
      sizes,
      async (inputFormat, channels, bytes, chunking) => {
        const options = { outputRate: 11025, quality: 'fast', inputFormat, outputFormat: 's32', channels };
        const pieces = [...cut(bytes.length, chunking)].map(([from, to], i) =>
          wrappers[i % 4](bytes.subarray(from, to)),
        );
        const whole = await convertChunks(options, bytes);
        expect(whole.length).toBe(
          channels * Math.ceil((Math.floor(bytes.length / WIDTHS[inputFormat] / channels) * 11025) / 8000),
        );
        expect(distance(await convertChunks(options, ...pieces), whole)).toBe(0);
      },
    ),
    SEEDED,
  );
});

test('a stream interleaves what resample() gives, in chunks of the size asked for', async () => {
  const options = { inputRate: 44100, outputRate: 16000, channels: 2 };
  const planes = [noise(5000, 1), noise(5000, 2)];
  const chunks = await collectOutput(new ResampleStream({ ...options, chunkFrames: 320 }), [planes]);
  expect(chunks.map(({ length }) => length / 2)).toEqual([320, 320, 320, 320, 320, 215]);
  expect(resample(planes, options)).toEqual([0, 1].map((c) => concat(chunks).filter((_, n) => n % 2 === c)));
});

test('a full-scale square wave saturates in 16 bits, never wraps, and has its clips counted', async () => {
  const options = { inputRate: 44100, outputRate: 48000 };
  const square = new Float32Array(4410).map((_, n) => (n % 100 < 50 ? 1 : -1));
  const stream = new ResampleStream({ ...options, outputFormat: 's16' });
  const output = concat(await collectOutput(stream, [square]));
  const exact = resample(square, options).map((value) => Math.floor(value * 32768 + 0.5));
  expect(
    distance(
      output,
      exact.map((value) => Math.max(-32768, Math.min(32767, value))),
    ),
  ).toBe(0);
  expect(stream.clips).toBe(exact.filter((value) => value > 32767 || value < -32768).length);
  expect(stream.clips).toBeGreaterThan(1000);
});

test('NaN becomes silence and infinity saturates, in every integer format', async () => {
  for (const format of Object.keys(WIDTHS).slice(1)) {
    const faults = Float32Array.of(Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY);
    expect(
      distance(
        await convertChunks({ inputFormat: format }, await convertChunks({ outputFormat: format }, faults)),
        [0, 1, -1],
      ),
    ).toBeLessThan(0.02);
  }
});

test('dither keeps a tone that is under one step, in noise of half a step whatever the signal', async () => {
  const quiet = tone(440, 8000, 80000, { amplitude: 0.4 / 32768 });
  expect((await convertChunks({ outputFormat: 's16' }, quiet)).some(Boolean)).toBe(false);
  const { gain, rest } = fitTone(await convertChunks({ outputFormat: 's16', dither: true }, quiet), 440, 8000);
  expect(Math.abs(decibels(gain / 0.4))).toBeLessThan(0.2);
  for (const offset of [0, 0.25, 0.5]) {
    const output = await convertChunks(
      { outputFormat: 's16', dither: true },
      new Float32Array(80000).fill(offset / 32768),
    );
    expect(output.reduce((sum, value) => sum + (value - offset) ** 2, 0) / 80000).toBeCloseTo(0.25, 2);
  }
  expect(rest / Math.SQRT2).toBeCloseTo(0.5, 1);
});

test('dither runs on from chunk to chunk, does not repeat, and is the same in each run of a program', () => {
  const runProgram = (...sizes) => {
    const program = `import { PcmResampler } from 'polyphase-resampler';
      const createResampler = () => new PcmResampler({ inputRate: 1, outputRate: 1, outputFormat: 's16', dither: true });
      const processChunks = (stream) => [${sizes}].flatMap((size) => [...stream.process(new Float32Array(size))]);
      console.log(JSON.stringify([createResampler(), createResampler()].map(processChunks)));`;
    return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', program]));
  };
  const split = runProgram(500, 500);
  expect(split[0].slice(0, 500)).not.toEqual(split[0].slice(500));
  expect(split).toEqual(runProgram(1000));
});

test('dither is independent between converters and between channels, so a mix of them adds up in power', async () => {
  const options = { outputFormat: 's16', dither: true, channels: 2 };
  const mix = new Float64Array(40000);
  for (let i = 0; i < 16; i++) {
    for (const [n, value] of (await convertChunks(options, new Float32Array(80000))).entries()) mix[n >> 1] += value;
  }
  expect(mix.reduce((sum, value) => sum + value ** 2, 0) / 40000 / 32).toBeCloseTo(0.25, 1.9);
});

test('a chunk of the wrong kind errors the stream, and says what to declare', async () => {
  await expect(convertChunks({ format: 'f32' }, new Int16Array(4))).rejects.toThrow(/Declare format: 's16'/);
  await expect(convertChunks({ format: 's16' }, new Float32Array(4))).rejects.toThrow(/Declare format: 'f32'/);
  await expect(convertChunks({}, 'AAAA')).rejects.toThrow(/chunk must be bytes/);
  await expect(convertChunks({ format: 's16' }, new Uint8Array(3), [new Float32Array(4)])).rejects.toThrow(
    /1 byte\(s\) into a frame/,
  );
});
