import { encodeWav } from 'polyphase-resampler';
import { expect, test } from 'vitest';
import { StreamDecoder } from '../../src/pcm/stream-decoder.ts';
import { buildWav } from '../support/wav.js';

const sampleRate = 8000;
const createBuffer = (...planes) => ({
  sampleRate,
  numberOfChannels: planes.length,
  length: planes[0].length,
  getChannelData: (c) => Float32Array.from(planes[c]),
});

function decodeWav(file, channels = 1) {
  const decoder = new StreamDecoder({ format: 'f32', channels: 1, rate: undefined }, channels);
  const planes = decoder.decode(file).map((plane) => [...plane]);
  expect([decoder.flush()[0].length, decoder.rate]).toEqual([0, sampleRate]);
  return planes;
}

test('16-bit chunks get the usual 44-byte header', () => {
  const chunks = [Int16Array.of(9, 16384, -16384).subarray(1), Int16Array.of(8192, 0)];
  const expected = buildWav(
    [
      [0.5, 0.25],
      [-0.5, 0],
    ],
    sampleRate,
  );
  expect(Buffer.from(encodeWav(chunks, { sampleRate, channels: 2 }))).toEqual(expected);
});

test.each([
  [Float32Array.of(0.5, -2), undefined, [0.5, -2]],
  [Int32Array.of(2 ** 30), undefined, [0.5]],
  [Uint8Array.of(0, 0x40).buffer, 's16', [0.5]],
  [Uint8Array.of(0, 0, 0x40), 's24', [0.5]],
  [Uint8Array.of(192, 0), 'u8', [0.5, -1]],
  [Uint8Array.of(0x80), 'mulaw', [32124 / 32768]],
  [Uint8Array.of(0xd5), 'alaw', [8 / 32768]],
])('%o with a format of %s is read back exactly', (chunk, format, samples) => {
  const file = encodeWav([chunk], { sampleRate, format });
  expect(decodeWav(file)).toEqual([samples]);
  expect([file.length % 2, Buffer.from(file).readUInt32LE(4)]).toEqual([0, file.length - 8]);
});

test('a generator may reuse its array, and no chunks make an empty file', () => {
  function* chunks() {
    const chunk = new Float32Array(1);
    for (const sample of [0.5, 0.25]) yield chunk.fill(sample);
  }
  expect(decodeWav(encodeWav(chunks(), { sampleRate }))).toEqual([[0.5, 0.25]]);
  expect(decodeWav(encodeWav([], { sampleRate }))).toEqual([[]]);
});

test('an AudioBuffer is converted, by default to 16 bits', () => {
  const buffer = createBuffer([0.5, 2], [2 ** -20, -1], [0, 0.25]);
  expect(decodeWav(encodeWav(buffer), 3)).toEqual([
    [0.5, 32767 / 32768],
    [0, -1],
    [0, 0.25],
  ]);
  expect(decodeWav(encodeWav(buffer, { format: 'f32' }), 3)).toEqual([
    [0.5, 2],
    [2 ** -20, -1],
    [0, 0.25],
  ]);
});

test.each([
  [/format must be one of.*got 's16be'/, [], { format: 's16be' }],
  [/format is required for headerless bytes/, [new Uint8Array(2)], {}],
  [/Float32Array, and the format is 's16'/, [new Int16Array(1), new Float32Array(1)], {}],
  [/Each chunk must be.*Blob/, [new Blob([])], {}],
  [/pass \[chunk]/, new Int16Array(2), {}],
  [/iterable.*null/, null, {}],
  [/whole frames of 2/, [new Int16Array(3)], { channels: 2 }],
  [/sampleRate.*undefined/, [], { sampleRate: undefined }],
  [/sampleRate.*whole number/, [], { sampleRate: 8000.5 }],
  [/Unknown key 'rate'/, [], { rate: 1 }],
  [/AudioBuffer's own, 8000/, createBuffer([0]), { sampleRate: 16000 }],
  [/at most 4 GB/, Array(4096).fill(new Int16Array(2 ** 19)), {}],
  [
    /at most 4 GB/,
    { ...createBuffer([0]), numberOfChannels: 64, length: 2 ** 25, getChannelData: () => new Float32Array(2 ** 25) },
    {},
  ],
])('rejects with %s', (message, chunks, options) => {
  expect(() => encodeWav(chunks, { sampleRate, ...options })).toThrow(message);
});
