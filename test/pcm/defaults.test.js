// What a converter does with no options beyond the necessary ones: the right result, or an error that names the cause.
import { encodeWav, PcmResampler, ResampleStream, resample } from 'polyphase-resampler';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { createAudioBuffer, createAudioData } from '../support/audio-objects.js';
import { concat, distance, noise, tone } from '../support/signals.js';
import { bytesOf } from '../support/streams.js';
import { buildWav, join, riffChunk, uint } from '../support/wav.js';

const SAME = { inputRate: 8000, outputRate: 8000 };

const convertAll = (resampler, ...chunks) => [
  ...chunks.flatMap((chunk) => [...resampler.process(chunk)]),
  ...resampler.flush(),
];
const convert = (options, ...chunks) => convertAll(new PcmResampler(options), ...chunks);
const matchError = (name, message) => expect.objectContaining({ name, message: expect.stringMatching(message) });

/** Reads a stream to its end or its error, with a pause before each read so that the input runs ahead. */
async function readStream(stream, source) {
  const chunks = [];
  try {
    for await (const chunk of ReadableStream.from(source).pipeThrough(stream)) {
      chunks.push(chunk);
      await new Promise(setImmediate);
    }
    return { chunks, samples: concat([new Float32Array(0), ...chunks]) };
  } catch (error) {
    return { chunks, samples: concat([new Float32Array(0), ...chunks]), error };
  }
}

afterEach(() => vi.unstubAllGlobals());

describe('with no format', () => {
  const bytes = new Uint8Array(Int16Array.from(noise(100), (sample) => 30000 * sample).buffer);

  test.each([bytes, bytes.buffer, new DataView(bytes.buffer)])('bytes throw, and change nothing (%#)', (chunk) => {
    const resampler = new PcmResampler(SAME);
    expect(() => resampler.process(chunk)).toThrow(matchError('TypeError', /^format is required/));
    expect(convertAll(resampler, Int16Array.of(16384))).toEqual([0.5]);
  });

  test('outputFormat does not describe the input', () => {
    expect(() => convert({ ...SAME, outputFormat: 's16' }, bytes)).toThrow(/format is required/);
  });

  test('each typed array is read by its type, and output is floats', () => {
    const chunks = [Int16Array.of(16384), Float32Array.of(0.25), Int8Array.of(-64), Int32Array.of(2 ** 28)];
    expect(convert(SAME, ...chunks, new Uint8Array(0), Int16Array.of(-8192))).toEqual([0.5, 0.25, -0.5, 0.125, -0.25]);
  });

  test('a frame cannot be finished in another format', () => {
    expect(() => convert({ ...SAME, channels: 2 }, Int16Array.of(1), Float32Array.of(1))).toThrow(/into a frame/);
  });
});

describe('channels', () => {
  const planes = [
    [0.5, 0.25],
    [-0.5, -0.25],
  ];
  const STEREO = {
    'a WAV': buildWav(planes, 8000),
    'an AudioBuffer': createAudioBuffer(planes, 8000),
    'an AudioData': createAudioData(planes, 8000),
  };

  describe.each(Object.entries(STEREO))('of %s', (_, chunk) => {
    test('are kept by a converter that was told of none', async () => {
      const resampler = new PcmResampler({ outputRate: 8000 });
      expect(resampler.outputChannels).toBeUndefined();
      expect(convertAll(resampler, chunk)).toEqual([0.5, -0.5, 0.25, -0.25]);
      expect(resampler.outputChannels).toBe(2);
      const stream = new ResampleStream({ outputRate: 8000, chunkFrames: 1 });
      expect((await readStream(stream, [chunk])).chunks).toEqual([
        Float32Array.of(0.5, -0.5),
        Float32Array.of(0.25, -0.25),
      ]);
      expect(stream.outputChannels).toBe(2);
    });

    test.each([{ inputRate: 8000 }, { channels: 1 }, { outputChannels: 1 }])('are mixed to mono with %j', (options) => {
      expect(convert({ outputRate: 8000, ...options }, chunk)).toEqual([0, 0]);
    });

    test('are selected by channel', () => {
      expect(convert({ outputRate: 8000, channel: 1 }, chunk)).toEqual([-0.5, -0.25]);
      expect(convert({ outputRate: 8000, channel: 0, outputChannels: 2 }, chunk)).toEqual([0.5, 0.5, 0.25, 0.25]);
      expect(() => convert({ outputRate: 8000, channel: 2 }, chunk)).toThrow(
        matchError('RangeError', /^channel.*got 2/),
      );
    });
  });

  test('are fixed by the first header of each stream', () => {
    const [mono, stereo] = [buildWav([[0.5]], 8000), STEREO['a WAV']];
    const resampler = new PcmResampler({ outputRate: 8000, outputFormat: 's16' });
    expect(convertAll(resampler, stereo, mono)).toEqual([16384, -16384, 8192, -8192, 16384, 16384]);
    expect(convertAll(resampler, mono, stereo)).toEqual([16384, 0, 0]);
    expect(resampler.outputChannels).toBe(1);
    resampler.reset();
    expect(resampler.outputChannels).toBeUndefined();
  });

  test('of a WAV that is split anywhere are each converted as resample does', () => {
    const input = [noise(500, 1), noise(500, 2), noise(500, 3)];
    const wav = buildWav(input, 44100, { float: true });
    const output = convert({ outputRate: 48000 }, wav.subarray(0, 30), wav.subarray(30, 45), wav.subarray(45));
    const actual = input.map((_, c) => Float32Array.from(output.filter((_, i) => i % 3 === c)));
    expect(actual).toEqual(resample(input, { inputRate: 44100, outputRate: 48000 }));
  });

  test('of raw PCM are selected by channel, in packets too', () => {
    const packet = Int16Array.of(1, 2, 3, 4);
    const options = { ...SAME, format: 's16', channels: 2, channel: 1 };
    expect(convert(options, packet, packet)).toEqual([2, 4, 2, 4]);
    expect(convert({ ...options, outputChannels: 2 }, packet, packet)).toEqual([2, 2, 4, 4, 2, 2, 4, 4]);
    expect(() => new PcmResampler({ ...options, channel: 2 })).toThrow(/channel must be.*between 0 and 1/);
  });
});

describe('inputInfo', () => {
  const samples = [[0.5, 0.25, 0]];
  const MONO = { sampleRate: 22050, channels: 1, channelMask: 4, format: 's16', frameCount: 3 };
  const UNKNOWN_LENGTH = { ...MONO, frameCount: undefined };

  test.each([
    ['a WAV', buildWav(samples, 22050), MONO],
    ['a header alone', buildWav(samples, 22050).subarray(0, 44), MONO],
    ['RF64', buildWav(samples, 22050, { container: 'RF64' }), MONO],
    ['3 GB', buildWav(samples, 22050, { length: 3e9 }), { ...MONO, frameCount: 1.5e9 }],
    ['doubles', buildWav(samples, 22050, { float: true, bits: 64 }), { ...MONO, format: 'f64' }],
    ['2.1', buildWav(Array(3).fill(samples[0]), 22050, { mask: 0xb }), { ...MONO, channels: 3, channelMask: 0xb }],
    ...[0, 0x7ffff000, 0x7fffffff, 2e9, 0xffffffff].map((length) => [
      `a length of ${length}`,
      buildWav(samples, 22050, { length }),
      UNKNOWN_LENGTH,
    ]),
    ['raw PCM', new Int16Array(3), { ...UNKNOWN_LENGTH, sampleRate: 8000 }],
    ['an AudioBuffer', createAudioBuffer(samples, 22050), { ...UNKNOWN_LENGTH, format: 'f32' }],
  ])('describes %s', async (_, chunk, expected) => {
    const [resampler, stream] = [new PcmResampler(SAME), new ResampleStream(SAME)];
    expect([resampler.inputInfo, stream.inputInfo]).toEqual([undefined, undefined]);
    resampler.process(chunk);
    expect(resampler.inputInfo).toEqual(expected);
    resampler.flush();
    await readStream(stream, [chunk]);
    expect([resampler.inputInfo, stream.inputInfo]).toEqual([expected, expected]);
  });
});

describe('a down-mix', () => {
  const mixFrame = (frame, options, mask) =>
    convert(
      { outputRate: 8000, ...options },
      buildWav(
        frame.map((sample) => [sample]),
        8000,
        { float: true, mask },
      ),
    );

  test('of 5.1 to mono keeps the centre at unity, and leaves out the LFE', () => {
    expect(mixFrame([0, 0, 0.5, 0.25, 0, 0], { outputChannels: 1 })).toEqual([0.5]);
  });

  test('keeps surrounds as surrounds', () => {
    expect(mixFrame([0, 0, 0, 0, 0.5, 0.25], { outputChannels: 4 }, 0x60f)).toEqual([0, 0, 0.5, 0.25]);
    const [left, right] = [0.5, 0.25].map((sample) => Math.fround(sample * Math.SQRT1_2));
    expect(mixFrame([0, 0, 0, 0, 0, 0, 0.5, 0.25], { outputChannels: 6 })).toEqual([0, 0, 0, 0, left, right]);
  });

  test.each([3, 4, 5, 6, 7, 8, 9, 16, 64])('of %d channels at full scale to 16 bits does not clip', (channels) => {
    for (const outputChannels of [1, 2, 3, 4, 6, 7, 12]) {
      const resampler = new PcmResampler({ ...SAME, format: 's16', channels, outputChannels });
      const output = convertAll(resampler, new Int16Array(channels).fill(32767), new Int16Array(channels).fill(-32768));
      expect([resampler.clips, Math.max(...output), Math.min(...output)]).toEqual([0, 32767, -32768]);
    }
  });

  test('of channels with no known speakers keeps their level', () => {
    expect(mixFrame(Array(16).fill(0.5), { outputChannels: 2 })).toEqual([0.5, 0.5]);
    expect(mixFrame(Array(4).fill(0.5), { outputChannels: 2 }, 0x3)).toEqual([0.5, 0.5]);
  });

  test('of raw PCM is that of the same WAV', () => {
    const frame = noise(6);
    expect(convert({ ...SAME, channels: 6, outputChannels: 2 }, frame)).toEqual(
      mixFrame([...frame], { outputChannels: 2 }),
    );
  });
});

test('minInputRate is 3000, or a lower inputRate', () => {
  const buildWavAtRate = (rate) => buildWav([new Float32Array(300)], rate);
  expect(() => convert({ outputRate: 48000 }, buildWavAtRate(47))).toThrow(
    matchError('RangeError', /47 Hz.*minInputRate is 3000/),
  );
  expect(convert({ outputRate: 6000 }, buildWavAtRate(3000))).toHaveLength(600);
  expect(convert({ inputRate: 100, outputRate: 200 }, buildWavAtRate(100))).toHaveLength(600);
  expect(() => convert({ inputRate: 100, outputRate: 200 }, buildWavAtRate(99))).toThrow(/minInputRate is 100/);
});

describe('an error names', () => {
  test.each([
    ['CAF', 'caff\0\x01\0\0desc'],
    ['AU', '.snd\0\0\0\x18'],
    ['Wave64', 'riff\x2e\x91\xcf\x11\xa5\xd6\x28\xdb'],
    ['WMA', '\x30\x26\xb2\x75\x8e\x66\xcf\x11'],
    ['AMR', '#!AMR\n'],
    ['AMR', '#!AMR-WB\n'],
    ['WavPack', 'wvpk\x10\x01\0\0'],
    ['FLV', 'FLV\x01\x04'],
    ['AVI', 'RIFF\x10\x20\0\0AVI LIST'],
  ])('%s, however it is split', (name, opening) => {
    const file = join(opening, bytesOf(noise(100)));
    for (const chunks of [[file], [...file].map((byte) => Uint8Array.of(byte))]) {
      expect(() => convert({ ...SAME, format: 's16' }, ...chunks)).toThrow(`The stream is ${name}`);
    }
  });

  test.each([
    [undefined, /ffmpeg -i input -f wav -$/],
    ['AudioDecoder', /an AudioDecoder/],
    ['OfflineAudioContext', /decodeAudioData/],
  ])('a decoder that is at hand, given a global of %s', (name, advice) => {
    if (name) vi.stubGlobal(name, class {});
    expect(() => convert(SAME, join('ID3\x04\0\0\0\0\0\0'))).toThrow(advice);
  });

  test.each(['format', 'inputFormat', 'outputFormat'])("what to do in place of %s: 'wav'", (name) => {
    expect(() => new PcmResampler({ ...SAME, [name]: 'wav' })).toThrow(/WAV input is detected.*encodeWav/);
  });
});

test('a MIME type gives the byte order, or is rejected by name', async () => {
  const readBlob = (type) =>
    readStream(new ResampleStream(SAME), [new Blob([Uint8Array.of(0x40, 0, 0x20, 0, 0, 0)], { type })]);
  expect([...(await readBlob('audio/L16;endianness=big-endian')).samples]).toEqual([0.5, 0.25, 0]);
  expect((await readBlob('audio/L24')).error.message).toMatch(/audio\/l24.*big-endian 24-bit/);
});

describe('audio before an error is not lost', () => {
  const input = tone(440, 8000, 8000, { amplitude: 0.5 });
  const wav = buildWav([input], 8000, { float: true });
  const expected = resample(input, { inputRate: 8000, outputRate: 16000 });
  const JSON_ERROR = Buffer.from('{"error":"quota exceeded"}');
  const INPUTS = [
    ['in the same chunk', [join(wav, JSON_ERROR)], /JSON/],
    ['in the next chunk', [wav, JSON_ERROR], /JSON/],
    ['found at the end', [wav, join('error')], /text/],
    ['in a cut header', [wav, wav.subarray(0, 20)], /inside its header/],
  ];

  test.each([
    ...INPUTS,
    ['in a Blob', [new Blob([wav, JSON_ERROR])], /JSON/],
    ['of type', [wav, 'text'], /chunk must/],
  ])('by a ResampleStream, for an error %s', async (_, source, message) => {
    for (const chunkFrames of [undefined, 160]) {
      const { samples, error } = await readStream(new ResampleStream({ outputRate: 16000, chunkFrames }), source);
      expect([samples.length, distance(samples, expected)]).toEqual([16000, 0]);
      expect(error.message).toMatch(message);
    }
  });

  test.each(INPUTS)('by a PcmResampler, whose flush returns the rest, for an error %s', (_, source, message) => {
    const resampler = new PcmResampler({ outputRate: 16000 });
    const parts = [];
    expect(() => {
      for (const chunk of source) parts.push(resampler.process(chunk));
      resampler.flush();
    }).toThrow(message);
    expect(concat([...parts, resampler.flush()])).toEqual(expected);
    expect(convertAll(resampler, wav)).toEqual([...expected]);
  });

  test('when the source fails, by a ResampleStream that has queued chunks', async () => {
    function* failAfterWav() {
      yield wav;
      throw new Error('connection reset');
    }
    const { samples, error } = await readStream(
      new ResampleStream({ outputRate: 8000, chunkFrames: 160 }),
      failAfterWav(),
    );
    expect([samples.length, error.message]).toEqual([8000, 'connection reset']);
  });
});

describe('a WAV that declares too little, whose next samples spell a chunk header,', () => {
  const buildShortWav = (size, riffSize) => {
    const data = join(Buffer.alloc(200, 1), 'abcd', uint(4, size), Buffer.alloc(2000, 1));
    const wav = buildWav([[]], 8000, { data, length: 200 });
    wav.set(uint(4, riffSize), 4);
    return wav;
  };

  test('plays whole if the chunk would be large', () => {
    expect(convert(SAME, buildShortWav(100000, 236))).toHaveLength(1104);
  });

  test.each([
    [100, 236],
    [4000, 236],
    [100000, 1e9],
  ])('fails if a chunk of %d bytes is plausible in a RIFF of %d, and is not borne out', (size, riffSize) => {
    expect(() => convert(SAME, buildShortWav(size, riffSize))).toThrow(/WAV is malformed/);
  });

  test('is told from a whole chunk with an unknown id', () => {
    const large = buildWav([[0.5]], 8000, { after: [riffChunk('abcd', Buffer.alloc(100000, 1))] });
    expect(convert(SAME, join(large, riffChunk('efgh', Buffer.alloc(99, 1))))).toEqual([0.5]);
  });
});

describe('AudioData timestamps', () => {
  /** Chunks of 100 ms of ones, at these times. */
  const createChunks = (...times) => times.map((time) => createAudioData([new Float32Array(800).fill(1)], 8000, time));

  test('keep later audio at its time, in a ResampleStream', async () => {
    const { samples } = await readStream(new ResampleStream({ outputRate: 16000 }), createChunks(7, 7.1, 7.4));
    const input = new Float32Array(4000).fill(1).fill(0, 1600, 3200);
    expect(samples).toEqual(resample(input, { inputRate: 8000, outputRate: 16000 }));
  });

  test.each([
    ['a gap of 5 s', [0, 5.1], 40000],
    ['a longer jump, and then a gap', [0, 6, 6.2], 800],
    ['rounding', [0, 0.101, 0.199, 0.301], 0],
    ['an overlap, and then its return', [0, 0.09, 0.2], 0],
    ['one repeated timestamp', [0, 0, 0], 0],
    ['a restart, and then a gap', [1, 1.1, 0, 0.2], 800],
  ])('of %s add only the missing frames, and drop nothing', (_, times, silentFrames) => {
    const resampler = new PcmResampler({ outputRate: 8000 });
    for (const streamStart of [0, 9]) {
      const output = convertAll(resampler, ...createChunks(...times.map((time) => streamStart + time)));
      expect([output.filter(Boolean).length, output.length - 800 * times.length]).toEqual([
        800 * times.length,
        silentFrames,
      ]);
    }
  });

  test('are ignored with timestamps: false', () => {
    expect(convert({ outputRate: 8000, timestamps: false }, ...createChunks(0, 0.3))).toHaveLength(1600);
  });
});

describe("encodeWav's layout", () => {
  const arrays = [Float32Array.of(0.5, 0.25), Float32Array.of(-0.5, -0.25)];
  const encodeAndRead = (chunks, options) =>
    convert({ outputRate: 8000 }, encodeWav(chunks, { sampleRate: 8000, ...options }));

  test('is required where the arrays could be channels', () => {
    for (const chunks of [arrays, arrays.values()]) {
      expect(() => encodeAndRead(chunks, { channels: 2 })).toThrow(matchError('TypeError', /^layout is required/));
    }
    expect(encodeAndRead([...arrays, arrays[0]], { channels: 2 })).toHaveLength(6);
    expect(encodeAndRead([arrays[0], new Float32Array(4)], { channels: 2 })).toHaveLength(6);
    expect(encodeAndRead(arrays)).toEqual([0.5, 0.25, -0.5, -0.25]);
  });

  test('says which they are', () => {
    expect(encodeAndRead(arrays, { channels: 2, layout: 'interleaved' })).toEqual([0.5, 0.25, -0.5, -0.25]);
    for (const options of [{ channels: 2 }, {}, { format: 's16' }]) {
      expect(encodeAndRead(arrays, { layout: 'planar', ...options })).toEqual([0.5, -0.5, 0.25, -0.25]);
    }
  });

  test.each([
    [/layout must be one of/, arrays, { layout: 'packed' }],
    [/must have 3 channel/, arrays, { layout: 'planar', channels: 3 }],
    [/equal length/, [arrays[0], new Float32Array(3)], { layout: 'planar' }],
    [/must be a Float32Array/, [new Int16Array(2)], { layout: 'planar' }],
  ])('is checked: %s', (message, chunks, options) => {
    expect(() => encodeAndRead(chunks, options)).toThrow(message);
  });
});
