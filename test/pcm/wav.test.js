import * as fc from 'fast-check';
import { PcmResampler } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { StreamDecoder } from '../../src/pcm/stream-decoder.ts';
import { random, tone } from '../support/signals.js';
import { cut, SEEDED } from '../support/streams.js';
import { buildWav, join, riffChunk, uint } from '../support/wav.js';

const DECLARED = { format: 'f32', channels: 3, rate: 12345, minRate: 0 };
/** Exact in every format, and an odd count so that 8-bit and 24-bit data is padded. */
const SAMPLES = [0.5, -1, 0.25, -0.125, 0];
const LIST = riffChunk('LIST', join('INFOISFT', uint(4, 3), 'abc'));
const buildApeHeader = (flags) =>
  join('APETAGEX', uint(4, 2000), uint(4, 50), uint(4, 1), uint(4, flags), Buffer.alloc(8));
const APE = join(buildApeHeader(0xa0000000), uint(4, 4), uint(4, 0), 'Title\0Song', buildApeHeader(0x80000000));
const buildTestWav = (options) => buildWav([SAMPLES], 8000, options);

/** Decodes a stream in chunks of the given sizes, up to its end or its failure. */
function decodeStream(bytes, { channels = 1, sizes = [bytes.length] } = {}) {
  const decoder = new StreamDecoder(DECLARED, channels);
  const planes = Array.from({ length: channels }, () => []);
  try {
    for (const [from, to] of cut(bytes.length, sizes)) {
      for (const [c, plane] of decoder.decode(bytes.subarray(from, to)).entries()) planes[c].push(...plane);
    }
    for (const [c, plane] of decoder.flush().entries()) planes[c].push(...plane);
  } catch (error) {
    if (error !== decoder.failure) throw error;
    expect(error.name).toBe('Error');
  }
  // Adding 0 turns −0 into 0, as the mixer does when it joins two files.
  return {
    planes: planes.map((plane) => plane.map((sample) => sample + 0)),
    rate: decoder.rate,
    failure: decoder.failure?.message,
  };
}

/** Reads a stream whole and a byte at a time, which must agree. */
function decodeWholeAndBytewise(bytes, channels) {
  const whole = decodeStream(bytes, { channels });
  expect(decodeStream(bytes, { channels, sizes: [1] })).toMatchObject({ planes: whole.planes, failure: whole.failure });
  return whole;
}

test('a file written out by hand', () => {
  const hex = '52494646 2c000000 57415645 666d7420 10000000 0100 0200 44ac0000 10b10200 0400 1000 64617461 08000000';
  const bytes = Buffer.from(`${hex} 0040 00c0 0100 0080`.replaceAll(' ', ''), 'hex');
  expect(decodeWholeAndBytewise(bytes, 2)).toEqual({
    rate: 44100,
    planes: [
      [0.5, 2 ** -15],
      [-0.5, -1],
    ],
  });
});

describe.each([undefined, 4])('with a channel mask of %s', (mask) => {
  test.each([
    ['8-bit', 1, 8, '0080ff', [-1, 0, 127 / 128]],
    ['12-bit', 1, 12, '00801000', [-1, 2 ** -11]],
    ['16-bit', 1, 16, '0080ffff', [-1, -(2 ** -15)]],
    ['20-bit', 1, 20, '000080100000', [-1, 2 ** -19]],
    ['24-bit', 1, 24, '000040ffffff', [0.5, -(2 ** -23)]],
    ['32-bit', 1, 32, '000000c001000000', [-0.5, 2 ** -31]],
    ['float32', 3, 32, '000080bf00002041', [-1, 10]],
    ['float64', 3, 64, '000000000000e03f00000000000000c0', [0.5, -2]],
    ['A-law', 6, 8, 'd52a', [8 / 32768, -32256 / 32768]],
    ['µ-law', 7, 8, 'ff80', [0, 32124 / 32768]],
  ])('%s', (_, tag, bits, hex, values) => {
    const bytes = buildTestWav({ tag, bits, mask, data: Buffer.from(hex, 'hex') });
    expect(decodeWholeAndBytewise(bytes)).toEqual({ rate: 8000, planes: [values] });
  });
});

const unpadded = buildTestWav({ bits: 8 }).subarray(0, -1);
const PLAYABLE = [
  ['RF64', buildTestWav({ container: 'RF64', after: [LIST] })],
  ['BW64', buildTestWav({ container: 'BW64', bits: 24, after: [LIST] })],
  ['streamed RF64', buildTestWav({ container: 'RF64', length: 0 })],
  ['a length of 0', buildTestWav({ length: 0, bits: 8 })],
  ['a length of 0xFFFFFFFF', buildTestWav({ length: 0xffffffff, float: true, bits: 64 })],
  ['less data than declared', buildTestWav({ length: 0x7ffff000 })],
  [
    'a part of a frame at the end of the data',
    buildTestWav({ data: join(buildTestWav().subarray(44), [7]), after: [LIST] }),
  ],
  [
    'odd and empty chunks',
    buildTestWav({ bits: 24, mask: 4, before: [LIST, riffChunk('JUNK', [])], after: [LIST, LIST] }),
  ],
  ['a pad byte that is not zero', join(unpadded, [0x80], LIST)],
  ['zero padding', join(buildTestWav(), Buffer.alloc(21))],
  ['an ID3v1 tag', join(buildTestWav(), 'TAG', Buffer.alloc(125, 0xee))],
  ['an ID3v2 tag with a footer', join(buildTestWav(), 'ID3', [4, 0, 16, 0, 0, 1, 2], Buffer.alloc(140, 0xee))],
  ['an ID3 chunk', join(buildTestWav(), riffChunk('ID3 ', 'ID3\x03\0\0\0\0\0\0'))],
  ['a wrong block size', buildTestWav({ blockSize: 4 })],
  ['a block size of 0', buildTestWav({ blockSize: 0 })],
  ['a block size that the byte rate does not bear out', buildTestWav().fill(3, 32, 33)],
  ['a line ending after the end', join(buildTestWav(), '\r\n')],
  ['a line feed after the end', join(buildTestWav({ bits: 8 }), '\n')],
  ['a line ending after a streamed file', join(buildTestWav({ length: 0x7fffffff }), '\r\n')],
  ['a pad byte after a streamed file', buildTestWav({ bits: 8, length: 0x7ffff000 })],
  ['a multipart boundary', join(buildTestWav(), '\r\n--boundary--\r\n')],
  ['a multipart boundary with no line ending', join(buildTestWav(), '\r\n--b--')],
  ['an APE tag', join(buildTestWav(), APE)],
  ["an APE tag's footer", join(buildTestWav(), 'APETAGEX', Buffer.alloc(24, 200))],
  ['a long run of zeros after 8-bit data', join(buildTestWav({ bits: 8 }), Buffer.alloc(600))],
  ['too little declared, and a LIST', buildTestWav({ length: 4, after: [LIST] })],
  ['too little declared, a pad byte and a LIST', buildTestWav({ length: 2, bits: 8, after: [LIST] })],
  ['too little declared, and an APE tag', join(buildTestWav({ length: 4 }), APE)],
  [
    'too much declared, and an ID3 chunk',
    buildTestWav({ length: 400, after: [riffChunk('id3 ', 'ID3\x03\0\0\0\0\0\0')] }),
  ],
  ['a header with no data first', join(buildTestWav({ data: [] }), buildTestWav())],
  ['a trailer that is cut short', join(buildTestWav(), LIST.subarray(0, 6))],
];

test.each(PLAYABLE)('reads %s', (_, bytes) => {
  expect(decodeWholeAndBytewise(bytes)).toEqual({ rate: 8000, planes: [SAMPLES] });
});

test.each([{}, { float: true }, { bits: 24 }, { after: [LIST] }])('a silent file is silence: %o', (options) => {
  const silence = Array(99).fill(0);
  expect(decodeWholeAndBytewise(buildWav([silence], 8000, options))).toEqual({ rate: 8000, planes: [silence] });
});

test('files at one rate play on, whatever their formats, even with no pad byte between them', () => {
  const bytes = join(
    unpadded,
    buildWav([SAMPLES, SAMPLES], 8000, { float: true, after: [LIST] }),
    buildTestWav({ length: 0 }),
  );
  expect(decodeWholeAndBytewise(bytes)).toEqual({ rate: 8000, planes: [[...SAMPLES, ...SAMPLES, ...SAMPLES]] });
});

test.each([
  [130, [0, 0, 1, 2]],
  [383, [0, 0, 2, 127]],
])('an ID3v2 tag of %d bytes, whose length has 7 bits a byte, ends where the next file starts', (length, stated) => {
  const bytes = join(buildTestWav(), 'ID3', [4, 0, 0, ...stated], Buffer.alloc(length, 0xee), buildTestWav());
  expect(decodeWholeAndBytewise(bytes)).toEqual({ rate: 8000, planes: [[...SAMPLES, ...SAMPLES]] });
});

describe('more data than the header declares is played whole', () => {
  const NAME = 0x5555 / 32768;
  test.each([
    ['16 bits', SAMPLES, { length: 4 }],
    ['one sample more', [0.5, 0.25], { length: 2 }],
    ['silence at the declared end', [0.5, 0, 0, 0, 0.25, 0, -1, 0.5, 0], { length: 2 }],
    ['a declared end within a frame', [...SAMPLES, ...SAMPLES], { length: 7, bits: 24 }],
    ['an odd length, which calls for a pad byte', [...SAMPLES, ...SAMPLES, ...SAMPLES], { length: 3, bits: 8 }],
    ['audio that spells a name', [0.5, ...Array(6).fill(NAME)], { length: 2 }],
  ])('%s', (_, samples, options) => {
    const bytes = buildWav([samples], 8000, options).subarray(0, 44 + (samples.length * (options.bits ?? 16)) / 8);
    expect(decodeWholeAndBytewise(bytes)).toEqual({ rate: 8000, planes: [samples] });
  });
});

test.each([
  [255, 0],
  [256, 256],
  [1000, 1000],
])('of %d silent frames past the declared end, %d are played, since a few are padding', (frames, played) => {
  const { planes } = decodeWholeAndBytewise(join(buildTestWav(), Buffer.alloc(2 * frames)));
  expect(planes).toEqual([[...SAMPLES, ...Array(played).fill(0)]]);
});

describe('a header on every chunk gives one stream', () => {
  const lengths = [0x7ffff000, 0x7fffffff, 0x7fff0000, 2000000000, 0xffffffff, 0, 4, 60, undefined];
  describe.each([8, 16, 24])('of %d bits', (bits) => {
    test.each(lengths)('with a length of %s', (length) => {
      const [part, empty] = [
        buildTestWav({ length, bits }),
        buildTestWav({ length: length === 4 ? 0 : length, bits, data: [] }),
      ];
      const bytes = join(part, part, empty, part, '\r\n', part);
      expect(decodeWholeAndBytewise(bytes)).toEqual({ rate: 8000, planes: [Array(4).fill(SAMPLES).flat()] });
    });
  });

  test('as the parts of a multipart body', () => {
    const bytes = join(
      buildTestWav(),
      '\r\n--frame\r\nContent-Type: audio/wav\r\n\r\n',
      buildTestWav(),
      '\r\n--frame--\r\n',
    );
    expect(decodeWholeAndBytewise(bytes)).toEqual({ rate: 8000, planes: [[...SAMPLES, ...SAMPLES]] });
  });
});

describe('looking for a header', () => {
  const next = random(1);
  const data = Uint8Array.from({ length: 20000 }, () => 256 * next());

  test('holds back a frame or two, and seldom', () => {
    const decoder = new StreamDecoder(DECLARED, 1);
    decoder.decode(buildTestWav({ length: 0, data: [] }));
    let given = 0;
    const held = [...cut(data.length, [2])].map(([from, to]) => {
      given += decoder.decode(data.subarray(from, to))[0].length;
      return to / 2 - given;
    });
    expect(Math.max(...held)).toBeLessThanOrEqual(2);
    expect(held.filter(Boolean).length / held.length).toBeLessThan(0.05);
  });

  test('holds back nothing of a whole file', () => {
    expect(new StreamDecoder(DECLARED, 1).decode(buildTestWav({ data: join('abcRIF') }))[0]).toHaveLength(3);
  });
});

test.each([
  [1, 8],
  [1, 16],
  [6, 8],
  [7, 8],
])('audio of tag %d and %d bits is not taken for a trailer, wherever its declared end is', (tag, bits) => {
  const format = { 6: 'alaw', 7: 'mulaw' }[tag] ?? (bits === 8 ? 'u8' : 's16');
  for (const amplitude of [0.003, 0.1, 0.9]) {
    const encoder = new PcmResampler({ inputRate: 8000, outputRate: 8000, outputFormat: format, bytes: true });
    const data = encoder.process(tone(31, 8000, 1000, { amplitude }));
    for (let frames = 1; frames < 400; frames++) {
      const { planes, failure } = decodeStream(buildTestWav({ tag, bits, data, length: (frames * bits) / 8 }));
      expect([frames, planes[0].length, failure]).toEqual([frames, 1000, undefined]);
    }
  }
});

test.each([
  [/JSON, not audio/, '{"error":"quota exceeded"}'],
  [/JSON, not audio/, '\r\n[{"status":"配额"}]'],
  [/HTML.*not audio/, '<h1>Bad gateway</h1>'],
  [/text, not audio/, 'Internal Server Error'],
  [/text, not audio/, 'error'],
  [/event stream/, 'data: [DONE]\n\n'],
  [/Ogg/, `OggS\0\x02${'\0'.repeat(20)}`],
])('what follows a file fails as %s, and is not played', (name, text) => {
  for (const bits of [8, 16]) {
    const failure = expect.stringMatching(name);
    expect(decodeWholeAndBytewise(join(buildTestWav({ bits }), Buffer.from(text)))).toEqual({
      rate: 8000,
      planes: [SAMPLES],
      failure,
    });
  }
});

test.each([0, 4, 0x7ffff000])("a service's error is found in data whose length is given as %d", (length) => {
  const failure = expect.stringMatching(/JSON/);
  expect(decodeWholeAndBytewise(join(buildTestWav({ length }), '{"error":"quota"}'))).toEqual({
    rate: 8000,
    planes: [SAMPLES],
    failure,
  });
});

test('the channel mask says which channel is LFE', () => {
  expect(decodeStream(buildWav([[0.5], [0.25], [-1]], 8000, { mask: 0b1011 }), { channels: 2 }).planes).toEqual([
    [0.5],
    [0.25],
  ]);
});

test.each([
  [/in ADPCM.*ffmpeg/, buildTestWav({ tag: 2 })],
  [/in MP3/, buildTestWav({ tag: 0x55, mask: 4 })],
  [/format 0x1234/, buildTestWav({ tag: 0x1234 })],
  [/16-bit float/, buildTestWav({ tag: 3 })],
  [/64-bit PCM/, buildTestWav({ bits: 64, data: Buffer.alloc(8) })],
  [/RIFX/, buildTestWav({ container: 'RIFX' })],
  [/channels.*got 0/, buildTestWav({ channelCount: 0 })],
  [/channels.*got 65/, buildTestWav({ channelCount: 65 })],
  [/rate.*got 0/, buildWav([SAMPLES], 0)],
  [/block size of 3/, buildTestWav({ blockSize: 3 })],
  [/block size of 4/, buildTestWav({ bits: 24, blockSize: 4 })],
  [/before its fmt/, join('RIFF\0\0\0\0WAVE', riffChunk('data', 'ab'))],
  [/fmt chunk is too short/, join('RIFF\0\0\0\0WAVE', riffChunk('fmt ', 'a'))],
  [/ds64 chunk is too short/, join('RF64\0\0\0\0WAVE', riffChunk('ds64', 'ab'))],
  [/invalid chunk/, buildTestWav({ before: [Buffer.alloc(8, 1)] })],
  [/another file starts/, join(buildTestWav().subarray(0, 36), buildTestWav())],
  [/ends inside its header/, buildTestWav().subarray(0, 12)],
  [/ends inside its header/, buildTestWav().subarray(0, 43)],
])('a bad header fails with %s', (cause, bytes) => {
  expect(decodeWholeAndBytewise(bytes)).toMatchObject({ planes: [[]], failure: expect.stringMatching(cause) });
});

test.each([
  ['a file at another rate', buildWav([SAMPLES], 16000), /16000 Hz.*8000 Hz.*one rate/],
  ['another chunk and then raw audio', join(LIST, buildTestWav().subarray(44)), /invalid chunk/],
  ['another chunk and then a little raw audio', join(LIST, [1, 2]), /invalid chunk/],
  ['more data', riffChunk('data', 'ab'), /second data chunk/],
  ['the start of a header', 'RIFF', /ends inside its header/],
])('%s after a file is a failure, and the file is kept', (_, tail, cause) => {
  const failure = expect.stringMatching(cause);
  expect(decodeWholeAndBytewise(join(buildTestWav(), tail))).toEqual({ rate: 8000, planes: [SAMPLES], failure });
});

test('chunks of gigabytes are skipped without being held', () => {
  const decoder = new StreamDecoder(DECLARED, 1);
  const filler = Buffer.alloc(2 ** 20, 1);
  const before = process.memoryUsage().arrayBuffers;
  const skipChunk = () => {
    decoder.decode(join('huge', uint(4, 3 * 2 ** 30)));
    for (let i = 1; i <= 3 * 2 ** 10; i++) {
      expect(decoder.decode(filler)[0]).toHaveLength(0);
      if (i % 64 === 0) expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 20);
    }
  };
  const file = buildTestWav({ container: 'RF64' });
  file.set(uint(8, 7 * 2 ** 30), 20);
  const dataAt = file.indexOf('data');
  decoder.decode(file.subarray(0, dataAt));
  skipChunk();
  expect([...decoder.decode(file.subarray(dataAt))[0]]).toEqual(SAMPLES);
  skipChunk();
  expect([...decoder.decode(buildTestWav())[0]]).toEqual(SAMPLES);
});

describe('properties', () => {
  const file = fc.constantFrom(...PLAYABLE.map(([, bytes]) => bytes));
  const sizes = fc.array(fc.integer({ min: 1, max: 70 }), { minLength: 1 });
  const runs = { ...SEEDED, numRuns: 2000 };

  test('a split changes nothing', async () => {
    await fc.assert(
      fc.property(file, sizes, (bytes, sizes) => {
        expect(decodeStream(bytes, { sizes })).toEqual({ rate: 8000, planes: [SAMPLES] });
      }),
      runs,
    );
  });

  test('processInto, which reads the data in place, gives the same however files are split', async () => {
    await fc.assert(
      fc.property(file, file, fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 }), (first, second, sizes) => {
        const bytes = join(first, second);
        const resampler = new PcmResampler({ outputRate: 8000, outputChannels: 1 });
        const output = new Float32Array(64);
        const samples = [];
        let failure;
        try {
          for (const range of cut(bytes.length, sizes)) {
            samples.push(...output.subarray(0, resampler.processInto(bytes.subarray(...range), output)));
          }
          samples.push(...resampler.flush());
        } catch (error) {
          failure = error.message;
          samples.push(...resampler.flush());
        }
        expect(decodeStream(bytes)).toMatchObject({ planes: [samples.map((sample) => sample + 0)], failure });
      }),
      runs,
    );
  });

  test('damage gives a named failure or at most a frame a byte, however it is split', async () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.constantFrom(0, 255), fc.nat(255))), { maxLength: 5 });
    await fc.assert(
      fc.property(file, file, edits, fc.nat(60), sizes, (first, second, edits, missing, sizes) => {
        const bytes = join(first, second).subarray(0, first.length + second.length - missing);
        for (const [at, value] of edits) bytes[at % bytes.length] = value;
        const { planes, failure } = decodeStream(bytes);
        if (failure) expect(failure).toMatch(/WAV/);
        expect(planes[0].length).toBeLessThanOrEqual(bytes.length);
        expect(decodeStream(bytes, { sizes })).toMatchObject({ planes, failure });
      }),
      runs,
    );
  });
});
