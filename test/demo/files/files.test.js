import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readFile } from '../../../demo/files/read.ts';
import { writeWav } from '../../../demo/files/write-wav.ts';
import { JOBS } from '../../../demo/work/jobs.ts';
import { distance, noise, tone } from '../../support/signals.js';
import { SEEDED } from '../../support/streams.js';

const read = (bytes) => readFile(new DataView(bytes.buffer, bytes.byteOffset, bytes.length));

/** Builds files field by field. A field is `[value, bytes]`, or text, or a Buffer. */
function writer(little) {
  const field = (part) => {
    if (!Array.isArray(part)) return Buffer.from(part, 'latin1');
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64LE(BigInt(part[0]));
    return little ? bytes.subarray(0, part[1]) : bytes.subarray(0, part[1]).reverse();
  };
  const join = (...parts) => Buffer.concat(parts.map(field));
  const chunk = (name, body, size = body.length) => join(name, [size, 4], body, Buffer.alloc(body.length % 2));
  const format = (tag, channels, bytes, extra = '', bits = 8 * bytes, block = channels * bytes) =>
    chunk('fmt ', join([tag, 2], [channels, 2], [11025, 4], [11025 * block, 4], [block, 2], [bits, 2], extra));
  return { join, chunk, format, file: (magic, form, ...chunks) => chunk(magic, join(form, ...chunks)) };
}

const LE = writer(true);
const BE = writer(false);
const VALUES = [0.5, -1, 0.25, -0.125, 0, 0.75];
const integers = ({ join }, bytes, offset = 0) =>
  join(...VALUES.map((value) => [value * 2 ** (8 * bytes - 1) + offset, bytes]));
const floats = (Kind) => Buffer.from(Kind.from(VALUES).buffer);
const wav = (...chunks) => LE.file('RIFF', 'WAVE', ...chunks);
const S16 = [LE.format(1, 2, 2), LE.chunk('data', integers(LE, 2))];
const extensible = (tag, bits) => LE.join([22, 2], [bits, 2], [3, 4], [tag, 4], Buffer.alloc(12));
const aiff = (form, bits, coding, data) =>
  BE.file(
    'FORM',
    form,
    BE.chunk('NAME', Buffer.from('odd')),
    BE.chunk('COMM', BE.join([2, 2], [3, 4], [bits, 2], [16396, 2], [44100, 2], [0, 6], coding)),
    BE.chunk('SSND', BE.join([2, 4], [0, 4], [0, 2], data)),
  );

/**
 * A FLAC file of depths that FFmpeg 5 and SoX cannot write. It has one frame, of a left and a side channel as plain
 * samples; the side channel is one bit deeper.
 */
function flac(depth) {
  const pack = (...fields) => {
    const bits = fields.map(([value, width]) => BigInt.asUintN(width, BigInt(value)).toString(2).padStart(width, '0'));
    return Buffer.from(
      bits
        .join('')
        .match(/.{1,8}/g)
        .map((byte) => Number.parseInt(byte.padEnd(8, '0'), 2)),
    );
  };
  const withCrc = (bytes, width, polynomial) => {
    let crc = 0;
    for (const byte of bytes) {
      crc ^= byte << (width - 8);
      for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc >> (width - 1) ? polynomial : 0);
    }
    return BE.join(bytes, [crc, width / 8]);
  };
  const scale = 2 ** (depth - 1);
  const left = [0, 2, 4].map((n) => [VALUES[n] * scale, depth]);
  const side = [0, 2, 4].map((n) => [(VALUES[n] - VALUES[n + 1]) * scale, depth + 1]);
  const info = pack([16, 16], [16, 16], [0, 48], [11025, 20], [1, 3], [depth - 1, 5], [3, 36], [0, 128]);
  const header = withCrc(Buffer.of(0xff, 0xf8, 0x60, 0x80, 0, 2), 8, 0x107);
  const frame = withCrc(BE.join(header, pack([2, 8], ...left, [2, 8], ...side)), 16, 0x18005);
  return BE.join('fLaC\x80', [34, 3], info, frame);
}

const FILES = {
  '8-bit': wav(LE.format(1, 2, 1), LE.chunk('data', integers(LE, 1, 128))),
  ...Object.fromEntries(
    [2, 3, 4, 8].map((bytes) => [
      `${8 * bytes}-bit`,
      wav(LE.format(1, 2, bytes), LE.chunk('data', integers(LE, bytes))),
    ]),
  ),
  '12 bits in 16': wav(LE.format(1, 2, 2, '', 12), S16[1]),
  float32: wav(LE.format(3, 2, 4), LE.chunk('data', floats(Float32Array))),
  'extensible float64': wav(LE.format(0xfffe, 2, 8, extensible(3, 64)), LE.chunk('data', floats(Float64Array))),
  'big-endian 24-bit': BE.file('RIFX', 'WAVE', BE.format(1, 2, 3), BE.chunk('data', integers(BE, 3))),
  RF64: LE.file(
    'RF64',
    'WAVE',
    LE.chunk('ds64', LE.join([0, 8], [12, 8], [3, 8], [0, 4])),
    S16[0],
    LE.chunk('data', integers(LE, 2), -1),
    LE.chunk('LIST', Buffer.alloc(8)),
  ),
  'extra chunks of odd size': wav(
    LE.chunk('JUNK', Buffer.alloc(5)),
    S16[0],
    LE.chunk('LIST', Buffer.from('abc')),
    S16[1],
    LE.chunk('id3 ', Buffer.alloc(9, 1)),
  ),
  'an odd chunk with no padding': wav(S16[0], LE.join('LIST', [3, 4], 'abc'), S16[1]),
  'data before format': wav(S16[1], S16[0]),
  'a streamed header of 0': wav(S16[0], LE.chunk('data', integers(LE, 2), 0)),
  'a streamed header of −1': wav(S16[0], LE.chunk('data', integers(LE, 2), -1)),
  CAF: BE.join(
    'caff\0\x01\0\0desc',
    [32, 8],
    Buffer.from(Float64Array.of(11025).buffer).swap64(),
    'lpcm',
    ...[2, 4, 1, 2, 16].map((value) => [value, 4]),
    'data',
    [-1, 8],
    [0, 4],
    integers(LE, 2),
  ),
  AU: BE.join('.snd', ...[24, -1, 4, 11025, 2].map((value) => [value, 4]), integers(BE, 3)),
  Wave64: LE.join(
    'riff'.padEnd(24),
    'wave'.padEnd(16),
    'fmt '.padEnd(16),
    [40, 8],
    S16[0].subarray(8),
    'data'.padEnd(16),
    [36, 8],
    integers(LE, 2),
  ),
  ...Object.fromEntries([4, 12, 20, 32].map((depth) => [`${depth}-bit FLAC`, flac(depth)])),
  'AIFF 24-bit': aiff('AIFF', 24, '', integers(BE, 3)),
  'AIFF-C little-endian': aiff('AIFC', 16, 'sowt\0\0', integers(LE, 2)),
  'AIFF-C float32': aiff('AIFC', 32, 'fl32\0\0', floats(Float32Array).swap32()),
};

const CODED = {
  'µ-law': [wav(LE.format(7, 1, 1), LE.chunk('data', Buffer.of(0xff, 0x80, 0x00))), [0, 32124, -32124]],
  'A-law': [wav(LE.format(6, 1, 1), LE.chunk('data', Buffer.of(0xd5, 0xaa, 0x2a))), [8, 32256, -32256]],
  // From 1000 with a step of 7: code 4 adds 7 and raises the step to 9, and code 8 then takes off 1.
  'IMA ADPCM': [
    wav(
      LE.format(0x11, 1, 0, LE.join([2, 2], [9, 2]), 4, 8),
      LE.chunk('fact', LE.join([3, 4])),
      LE.chunk('data', LE.join([1000, 2], [0, 2], [0x84, 4])),
    ),
    [1000, 1007, 1006],
  ],
  // libsndfile's count is half of the true one in stereo. Two blocks of 9 frames cannot end in 9 frames of padding.
  'IMA ADPCM with too low a count': [
    wav(
      LE.format(0x11, 1, 0, LE.join([2, 2], [9, 2]), 4, 8),
      LE.chunk('fact', LE.join([9, 4])),
      LE.chunk('data', LE.join([1000, 2], [0, 2], [0, 4], [2000, 2], [0, 2], [0, 4])),
    ),
    [...Array(9).fill(1000), ...Array(9).fill(2000)],
  ],
  // Predictor 0 repeats the last sample; the step starts at 16, and the codes are 1 and −2.
  'Microsoft ADPCM': [
    wav(
      LE.format(2, 1, 0, LE.join([8, 2], [4, 2], [1, 2], [256, 2], [0, 2]), 4, 8),
      LE.chunk('data', LE.join([0, 1], [16, 2], [200, 2], [100, 2], [0x1e, 1])),
    ),
    [100, 200, 216, 184],
  ],
};

describe('reading', () => {
  test.each(Object.entries(FILES))('%s', async (_, bytes) => {
    const channels = [0, 1].map((c) => Float32Array.from(VALUES.filter((_, n) => n % 2 === c)));
    expect(await read(bytes)).toEqual({ sampleRate: 11025, channels });
  });

  test.each(Object.entries(CODED))('%s', async (_, [bytes, expected]) => {
    const { sampleRate, channels } = await read(bytes);
    expect(sampleRate).toBe(11025);
    expect(
      distance(
        channels[0].map((value) => value * 32768),
        expected,
      ),
    ).toBeLessThan(0.1);
  });

  test('a file is found behind an ID3v2 tag, whose length has 7 bits a byte', async () => {
    const tagged = LE.join('ID3\x04\0\0\0\0\x01\x02', Buffer.alloc(130, 0xee), wav(...S16));
    expect((await read(tagged)).channels.map((channel) => [...channel])).toEqual([
      [0.5, 0.25, 0],
      [-1, -0.125, 0.75],
    ]);
  });

  test('a file that is cut short gives its whole frames, and a notice', async () => {
    const { channels, notice } = await read(FILES['16-bit'].subarray(0, -3));
    expect([...channels[1]]).toEqual([-1, -0.125]);
    expect(notice).toMatch(/cut short: it holds 75%/);
  });

  test.each([
    [wav(S16[0]), /no data chunk/],
    [wav(S16[0], LE.chunk('data', Buffer.alloc(0)), LE.chunk('LIST', Buffer.alloc(8))), /holds no audio/],
    [FILES['16-bit'].subarray(0, 13), /header is incomplete/],
    [wav(LE.format(1, 3, 3, '', 24, 4), S16[1]), /inconsistent/],
    [wav(LE.format(1, 9, 1), S16[1]), /9 channels/],
    [wav(LE.format(3, 1, 2), S16[1]), /16-bit float/],
    [wav(LE.format(0x31, 1, 1), S16[1]), /GSM in WAV.*ffmpeg -i/],
    [wav(LE.format(0x1234, 1, 1), S16[1]), /0x1234/],
    [aiff('AIFC', 16, 'MAC3\0\0', integers(BE, 2)), /'mac3'/],
    [wav(LE.format(1, 1, 1), LE.chunk('data', Buffer.alloc(60e6 + 2))), /61 million samples/],
  ])('refusal %# names its cause', async (bytes, message) => {
    await expect(read(bytes)).rejects.toThrow(message);
  });

  test('any damage gives finite audio of a sane size, or a message of our own', async () => {
    const files = [...Object.values(FILES), ...Object.values(CODED).map(([bytes]) => bytes)];
    const edits = fc.array(fc.tuple(fc.nat(90), fc.constantFrom(0, 1, 2, 7, 17, 128, 255)), { maxLength: 4 });
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...files), edits, fc.nat(300), async (file, changes, length) => {
        const bytes = Buffer.from(file.subarray(0, length));
        for (const [at, value] of changes) bytes[at] = value;
        const outcome = await read(bytes).catch((error) => error);
        if (outcome instanceof Error) expect(outcome.message).toMatch(/^its? /);
        else
          expect(
            outcome.channels.every((plane) => plane.length > 0 && plane.length < 300 && plane.every(Number.isFinite)),
          ).toBe(true);
      }),
      { ...SEEDED, numRuns: 3000 },
    );
  });
});

describe('writing', () => {
  test.each([
    ['s16', 1, 2 ** -16],
    ['s24', 1, 2 ** -24],
    ['s24', 6, 2 ** -24],
    ['f32', 2, 0],
  ])('%s with %d channel(s) reads back', async (format, count, error) => {
    const channels = Array.from({ length: count }, (_, c) => noise(70001, c));
    const bytes = Buffer.from(await (await writeWav({ sampleRate: 22050, channels }, format)).blob.arrayBuffer());
    const clip = await read(bytes);
    expect([clip.sampleRate, clip.notice, bytes.readUInt32LE(4)]).toEqual([22050, undefined, bytes.length - 8]);
    for (const [c, channel] of channels.entries())
      expect(distance(clip.channels[c], channel)).toBeLessThanOrEqual(error);
  });

  test('an export converts, reports progress, and counts clips', async () => {
    const steps = [];
    const clip = { sampleRate: 44100, channels: [tone(1000, 44100, 44100, { amplitude: 1.01 })] };
    const { blob, clippedSamples } = await JOBS.export(
      (done) => steps.push(done),
      clip,
      [{ rate: 8000, filter: {} }],
      's16',
    );
    const { channels } = await read(Buffer.from(await blob.arrayBuffer()));
    expect(distance(channels[0].subarray(200, -200), tone(1000, 8000, 7600))).toBeLessThan(0.008);
    expect(Math.abs(clippedSamples - 2000)).toBeLessThan(10);
    expect(steps.length).toBeGreaterThan(3);
    expect(steps).toEqual(steps.toSorted());
  });
});
