import { describe, expect, test, vi } from 'vitest';
import { isChunk, StreamDecoder } from '../../src/pcm/stream-decoder.ts';
import { createAudioBuffer, createAudioData } from '../support/audio-objects.js';
import { buildWav, join, riffChunk } from '../support/wav.js';

const createDecoder = (declared, channels = 1) =>
  new StreamDecoder({ format: 's16', channels: 1, rate: 8000, ...declared }, channels);
const toArrays = (planes) => planes.map((plane) => [...plane]);
const createPlanes = (...channels) => channels.map((channel) => Float32Array.from(channel));
const WAV = buildWav([[0.5, -0.25]], 16000);

function rejectFrames() {
  throw new RangeError('full');
}

const audioBuffer = (sampleRate, ...channels) => createAudioBuffer(channels, sampleRate);
const audioData = (sampleRate, ...channels) => createAudioData(channels, sampleRate);

test('isChunk tells chunks from other sources', () => {
  const chunks = [
    WAV,
    new Float64Array(1),
    new ArrayBuffer(1),
    new SharedArrayBuffer(1),
    [],
    audioBuffer(1, []),
    audioData(1, []),
  ];
  expect(chunks.filter(isChunk)).toEqual(chunks);
  expect([null, undefined, 'RIFF', {}, new Blob([]), new Response(''), new ReadableStream()].filter(isChunk)).toEqual(
    [],
  );
});

test("planes are new and share a buffer, and the caller's memory is not kept", () => {
  const input = createPlanes([1], [2]);
  const [left, right] = createDecoder({ channels: 2 }, 2).decode(input);
  expect(left.buffer).toBe(right.buffer);
  expect(left.buffer).not.toBe(input[0].buffer);

  const decoder = createDecoder();
  const reused = Buffer.alloc(1);
  expect([...WAV].flatMap((byte) => [...decoder.decode(reused.fill(byte))[0]])).toEqual([0.5, -0.25]);
});

test.each([
  ['raw PCM', [0, 0x40, 0], [0xe0], 8000, [0.5, -0.25]],
  ['a false signature', 'RI', [0, 0x40], 8000, [0x4952 / 32768, 0.5]],
  ['a WAV', WAV.subarray(0, 45), WAV.subarray(45), 16000, [0.5, -0.25]],
])('rejecting %s changes nothing', (_, first, second, rate, expected) => {
  const decoder = createDecoder();
  const firstSamples = [...decoder.decode(join(first))[0]];
  expect(() => decoder.decode(join(second), rejectFrames)).toThrow('full');
  expect(decoder.failure).toBeUndefined();
  const accept = vi.fn();
  const [rest] = decoder.decode(join(second), accept);
  expect([...firstSamples, ...rest]).toEqual(expected);
  expect(accept.mock.calls).toEqual([[rest.length, rate, decoder.info]]);
});

test('a wrong argument changes nothing', () => {
  const decoder = createDecoder();
  const detached = new Uint8Array(4);
  structuredClone(detached, { transfer: [detached.buffer] });
  expect(() => decoder.decode(detached)).toThrow(/detached/);
  expect(() => decoder.decode(null)).toThrow(/chunk must be bytes/);
  expect(() => decoder.decode(new Float32Array(4))).toThrow(/Declare format: 'f32'/);
  expect(() => decoder.decode(createPlanes([1], [1]))).toThrow(/1 channel/);
  expect(() => decoder.decode({ ...audioData(0, []), format: null })).toThrow(/closed/);
  expect(() => decoder.decode(WAV, rejectFrames)).toThrow('full');
  expect(() => decoder.decode(audioBuffer(44100, [1]), rejectFrames)).toThrow('full');
  expect([decoder.rate, decoder.failure]).toEqual([8000, undefined]);
  expect(toArrays(decoder.decode(WAV))).toEqual([[0.5, -0.25]]);
});

test('raw PCM needs a rate, and a WAV does not', () => {
  const decoder = createDecoder({ rate: undefined });
  for (const chunk of [Int16Array.of(1), createPlanes([1])]) {
    expect(() => decoder.decode(chunk)).toThrow(
      expect.objectContaining({ name: 'TypeError', message: expect.stringMatching(/inputRate/) }),
    );
  }
  decoder.decode(WAV);
  expect(decoder.rate).toBe(16000);
});

test.each([audioBuffer, audioData])('an audio object brings its rate and channels (%#)', (createChunk) => {
  const decoder = createDecoder({}, 2);
  expect(toArrays(decoder.decode(createChunk(44100, [1, 2], [3, 4])))).toEqual([
    [1, 2],
    [3, 4],
  ]);
  expect(() => decoder.decode(createChunk(48000, [1]))).toThrow(/a track has one rate/);
  expect(() => decoder.decode(Int16Array.of(1))).toThrow(RangeError);
  expect(toArrays(decoder.decode(createChunk(44100, [5])))).toEqual([[5], [5]]);
  expect(decoder.rate).toBe(44100);
});

test('frames before a parse error are returned, and every later call throws it', () => {
  const decoder = createDecoder();
  const bytes = join(WAV, riffChunk('LIST', 'INFO'), Buffer.alloc(8, 1));
  expect(() => decoder.decode(bytes, rejectFrames)).toThrow('full');
  expect(decoder.failure).toBeUndefined();
  expect(toArrays(decoder.decode(bytes))).toEqual([[0.5, -0.25]]);
  expect(decoder.failure.message).toMatch(/invalid chunk/);
  expect(() => decoder.decode(WAV)).toThrow(decoder.failure);
  expect(() => decoder.flush()).toThrow(decoder.failure);
});

describe('the leading bytes', () => {
  test('are read as WAV in any view', () => {
    const decoder = createDecoder({ format: 'f32' });
    const words = new Int16Array(Uint8Array.from(WAV).buffer);
    expect([...words].flatMap((word) => [...decoder.decode(Int16Array.of(word))[0]])).toEqual([0.5, -0.25]);
  });

  test('are buffered only while they could be a signature, and stay in order', () => {
    expect(toArrays(createDecoder().decode(new Int16Array(2)))).toEqual([[0, 0]]);
    const createBufferingDecoder = () => {
      const decoder = createDecoder();
      expect(toArrays(decoder.decode(join('RI'), rejectFrames))).toEqual([[]]);
      return decoder;
    };
    const sample = 0x4952 / 32768;
    expect(toArrays(createBufferingDecoder().flush())).toEqual([[sample]]);
    expect(toArrays(createBufferingDecoder().decode(createPlanes([1])))).toEqual([[sample, 1]]);
    expect(toArrays(createBufferingDecoder().decode(audioBuffer(8000, [1])))).toEqual([[sample, 1]]);
    expect(() => createBufferingDecoder().decode(audioBuffer(16000, [1]))).toThrow(/one rate/);
  });

  test.each([
    [/ID3.*ffmpeg/, 'ID3\x04\0'],
    [/Ogg/, 'OggS\0'],
    [/FLAC/, 'fLaC\0'],
    [/WebM/, '\x1a\x45\xdf\xa3'],
    [/MP4/, '\0\0\0\x20ftyp'],
    [/AIFF/, 'FORM\0\0\n\0AIFC'],
    [/MP3/, `\xff\xfb\x90${'\0'.repeat(414)}`.repeat(2), 'audio/mpeg'],
    [/AAC/, `\xff\xf1\x50\x80\x02\x1f\xfc${'\x01'.repeat(9)}`.repeat(2), 'audio/aac'],
    [/HTML/, '\xef\xbb\xbf\n<head><title>Sign in', 'text/html; charset=utf-8'],
    [/JSON/, '{"status":"too busy"}', 'application/json'],
  ])('are rejected as %s', (name, prefix, mimeType) => {
    const decoder = createDecoder({ mimeType });
    expect(() => {
      for (const byte of prefix) expect(decoder.decode(join(byte))[0]).toHaveLength(0);
    }).toThrow(name);
    expect(decoder.failure.message).toMatch(name);
  });

  test.each([
    ['RIFFFFFFFFFF'],
    ['ID3333'],
    ['\xff\xfb\x90\0'],
    ['{"a":1}'],
    ['\xff\xff\xff\xff', 'audio/mpeg'],
    ['\0\0\0\0', 'text/html'],
  ])('%j is raw PCM, given a type of %s', (prefix, mimeType) => {
    const decoder = createDecoder({ format: 'u8', mimeType });
    expect([...decoder.decode(join(prefix))[0], ...decoder.flush()[0]]).toHaveLength(prefix.length);
  });
});

const H = Math.SQRT1_2;
test.each([
  ['mono to three', [[1], [1], [1]]],
  ['quad to mono', [[0.25, 0.25, 0.25, 0.25]]],
  [
    '3.0 to stereo',
    [
      [1, 0, H],
      [0, 1, H],
    ],
  ],
  [
    'quad to stereo',
    [
      [0.5, 0, 0.5, 0],
      [0, 0.5, 0, 0.5],
    ],
  ],
  [
    '5.1 to stereo',
    [
      [1, 0, H, 0, H, 0],
      [0, 1, H, 0, 0, H],
    ],
  ],
  [
    '7.1 to stereo',
    [
      [1, 0, H, 0, H, 0, H, 0],
      [0, 1, H, 0, 0, H, 0, H],
    ],
  ],
  [
    'nine to stereo',
    [
      [0.2, 0, 0.2, 0, 0.2, 0, 0.2, 0, 0.2],
      [0, 0.2, 0, 0.2, 0, 0.2, 0, 0.2, 0],
    ],
  ],
  [
    'stereo to quad',
    [
      [1, 0],
      [0, 1],
      [0, 0],
      [0, 0],
    ],
  ],
  [
    '5.1 to quad',
    [
      [1, 0, H, 0, 0, 0],
      [0, 1, H, 0, 0, 0],
      [0, 0, 0, 0, 1, 0],
      [0, 0, 0, 0, 0, 1],
    ],
  ],
])('mixes %s', (_, matrix) => {
  // Frame c is an impulse in channel c, so the output is the matrix of gains.
  const impulses = matrix[0].map((_, c, row) => Float32Array.from(row, (_, i) => +(i === c)));
  expect(createDecoder({ channels: impulses.length }, matrix.length).decode(impulses)).toEqual(createPlanes(...matrix));
});

test.each([
  ['128 kbit/s at 44.1 kHz', [0xff, 0xfb, 0x90], 417],
  ['the same, padded', [0xff, 0xfb, 0x92], 418],
  ['32 kbit/s at 22.05 kHz', [0xff, 0xf3, 0x40], 104],
  ['8 kbit/s at 8 kHz', [0xff, 0xe3, 0x18], 72],
])('an MP3 with no tag or type is known by its second frame: %s', (_, header, frameBytes) => {
  const createFramePair = (offset) => join(header, Buffer.alloc(offset - 3), header, Buffer.alloc(9));
  expect(() => createDecoder({}).decode(createFramePair(frameBytes))).toThrow(/MP3/);
  expect(createDecoder({}).decode(createFramePair(frameBytes + 2))[0].length).toBeGreaterThan(0);
});

test('keepMono returns mono input as one plane, and mixes any other to outputChannels', () => {
  const decoder = new StreamDecoder({ format: 's16', channels: 1, rate: 8000 }, 2, { keepMono: true });
  expect(toArrays(decoder.decode(Int16Array.of(16384)))).toEqual([[0.5]]);
  expect(toArrays(decoder.decode(audioBuffer(8000, [1], [0], [0], [0])))).toEqual([[0.5], [0]]);
  const files = new StreamDecoder({ channels: 1 }, 2, { keepMono: true });
  expect(toArrays(files.decode(join(WAV, WAV)))).toEqual([[0.5, -0.25, 0.5, -0.25]]);
  expect(toArrays(files.decode(join(WAV, buildWav([[0.5], [-1]], 16000))))).toEqual([
    [0.5, -0.25, 0.5],
    [0.5, -0.25, -1],
  ]);
});

test('flush releases the bytes that bufferedByteCount counts, and raw PCM continues in the same frame', () => {
  const decoder = createDecoder();
  decoder.decode(join('RIF'));
  expect(decoder.bufferedByteCount).toBe(3);
  expect(toArrays(decoder.flush())).toEqual([[0x4952 / 32768]]);
  expect(decoder.bufferedByteCount).toBe(0);
  expect(toArrays(decoder.decode(join('FRI')))).toEqual([[0x4646 / 32768, 0x4952 / 32768]]);
});

test('with no format, held typed arrays keep their own format, and held bytes are rejected', () => {
  const bufferPrefix = (chunk) => {
    const decoder = createDecoder({ format: undefined });
    expect(toArrays(decoder.decode(chunk))).toEqual([[]]);
    return decoder;
  };
  expect(toArrays(bufferPrefix(Int16Array.of(0x4952)).flush())).toEqual([[0x4952 / 32768]]);
  expect(toArrays(bufferPrefix(Int16Array.of(0x4952)).decode(Float32Array.of(1)))).toEqual([[0x4952 / 32768, 1]]);
  expect(toArrays(bufferPrefix(Int8Array.of(0x52)).decode(Int16Array.of(0x4649)))).toEqual([
    [0x52 / 128, 0x4649 / 32768],
  ]);
  expect(() => bufferPrefix(join('RI')).flush()).toThrow(/format is required/);
});
