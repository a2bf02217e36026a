import * as fc from 'fast-check';
import { design, PcmResampler, ResampleStream, resample } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { IS_LITE, mainTest } from './support/entry.js';
import { concat, decibels, distance, fitTone, level, noise, tone } from './support/signals.js';
import { cut, SEEDED } from './support/streams.js';
import { encodeWav } from './support/wav.js';

const RATES = { inputRate: 48000, outputRate: 16000 };
const convertAll = (resampler, ...chunks) =>
  [...chunks.map((chunk) => resampler.process(chunk)), resampler.flush()].flatMap((part) => [...part]);
const interleave = (planes) =>
  Float32Array.from(
    { length: planes.length * planes[0].length },
    (_, i) => planes[i % planes.length][Math.floor(i / planes.length)],
  );

test('bytes split anywhere give the bits of `resample`, stream after stream', async () => {
  const planes = [noise(900, 1), noise(900, 2)];
  const bytes = new Uint8Array(interleave(planes).buffer);
  const resampler = new PcmResampler({ ...RATES, channels: 2, format: 'f32' });
  await fc.assert(
    fc.property(fc.array(fc.integer({ min: 1, max: 3000 }), { minLength: 1 }), fc.boolean(), (sizes, abandoned) => {
      if (abandoned) resampler.process(bytes.subarray(0, 3001));
      if (abandoned) resampler.reset();
      const chunks = [...cut(bytes.length, sizes)].map((range) => bytes.subarray(...range));
      expect(convertAll(resampler, ...chunks)).toEqual([...interleave(resample(planes, RATES))]);
    }),
    { ...SEEDED, numRuns: 30 },
  );
});

test('`chunkFrames` gives whole multiples until the end', () => {
  const resampler = new PcmResampler({ ...RATES, chunkFrames: 160 });
  const lengths = [100, 2000, 900].map((frames) => resampler.process(noise(frames)).length);
  expect(lengths.map((length) => length % 160)).toEqual([0, 0, 0]);
  expect(lengths[1] + lengths[2] + resampler.flush().length).toBe(1000);
});

test('`outputChannels` takes the mean, or copies', () => {
  const same = { inputRate: 8000, outputRate: 8000 };
  expect(convertAll(new PcmResampler({ ...same, channels: 2, outputChannels: 1 }), Float32Array.of(0.5, 0))).toEqual([
    0.25,
  ]);
  expect(convertAll(new PcmResampler({ ...same, outputChannels: 2 }), Float32Array.of(0.5, 1))).toEqual([
    0.5, 0.5, 1, 1,
  ]);
});

test('`s16be` is in network order, both ways, and `bytes` gives the format’s own', () => {
  const same = { inputRate: 8000, outputRate: 8000 };
  const [values, bigEndian] = [Int16Array.of(0x1234, -2, -32768), [0x12, 0x34, 0xff, 0xfe, 0x80, 0]];
  expect(convertAll(new PcmResampler({ ...same, inputFormat: 's16', outputFormat: 's16be' }), values)).toEqual(
    bigEndian,
  );
  expect(
    convertAll(new PcmResampler({ ...same, inputFormat: 's16be', outputFormat: 's16' }), Uint8Array.from(bigEndian)),
  ).toEqual([...values]);
  expect(new PcmResampler({ ...same, format: 's16', bytes: true }).process(values)).toEqual(
    new Uint8Array(values.buffer),
  );
});

describe('a WAV header', () => {
  const samples = tone(440, 22050, 2205);
  const buildSilentWav = encodeWav([samples, samples], 22050);
  const expected = resample(samples, { inputRate: 22050, outputRate: 16000 });

  test.each([RATES, { outputRate: 16000 }, ...(IS_LITE ? [] : [{ plan: design(RATES) }])])(
    'sets the rate, channels and format of its own stream: %#',
    (options) => {
      const resampler = new PcmResampler({ ...options, inputFormat: 's16', outputChannels: 1 });
      expect(
        distance(
          convertAll(
            resampler,
            buildSilentWav.subarray(0, 3),
            buildSilentWav.subarray(3, 21),
            buildSilentWav.subarray(21),
          ),
          expected,
        ),
      ).toBeLessThan(1e-6);
      if (!IS_LITE) expect(resampler.plan.inputRate).toBe(22050);
      if (options.inputRate || options.plan) expect(convertAll(resampler, new Int16Array(480))).toHaveLength(160);
      else expect(() => resampler.process(new Int16Array(480))).toThrow(/inputRate is required/);
    },
  );

  mainTest.each([
    ['a quality', { ...RATES, quality: 'best' }],
    ['a quality with no inputRate', { outputRate: 16000, quality: 'best' }],
    ['a plan', { plan: IS_LITE || design({ ...RATES, quality: 'best' }) }],
  ])('brings a rate that is converted as well as %s asks', (_, options) => {
    const convertTone = (frequency) =>
      Float32Array.from(
        convertAll(new PcmResampler(options), encodeWav([tone(frequency, 22050, 4410)], 22050)),
      ).subarray(600, -600);
    // The passband of 'best' ends at 7600 Hz, where the default has long rolled off.
    expect(Math.abs(decibels(fitTone(convertTone(7590), 7590, 16000).gain))).toBeLessThan(0.01);
    expect(decibels(level(convertTone(8050)))).toBeLessThan(-140);
  });

  test('that is cut short, or of another kind, fails only its own stream', () => {
    const resampler = new PcmResampler(RATES);
    expect(() => convertAll(resampler, buildSilentWav.subarray(0, 20))).toThrow(/WAV/);
    expect(() => resampler.process(Buffer.from('OggS\0\x02'.padEnd(64, '\0')))).toThrow(/Ogg/);
    resampler.reset();
    expect(convertAll(resampler, buildSilentWav)).toHaveLength(1600);
  });

  test('is read by a stream too, which is a true TransformStream that can be extended', async () => {
    const stream = new (class extends ResampleStream {})({ outputRate: 16000, outputChannels: 1, chunkFrames: 500 });
    expect(stream instanceof TransformStream && stream instanceof ResampleStream).toBe(true);
    const chunks = await Array.fromAsync(new Blob([buildSilentWav]).stream().pipeThrough(stream));
    expect(chunks.map(({ buffer }) => buffer.byteLength / 4)).toEqual([500, 500, 500, 100]);
    expect(distance(concat(chunks), expected)).toBeLessThan(1e-6);
  });
});

describe('with no inputRate', () => {
  const buildSilentWav = (rate) => encodeWav([new Float32Array(600)], rate);

  mainTest('options that depend on the ratio wait for the header', () => {
    const resampler = new PcmResampler({ outputRate: 7350, stages: [3, 2] });
    expect(resampler.process(buildSilentWav(44100)).length + resampler.flush().length).toBe(100);
    expect(() => new PcmResampler({ outputRate: 7350, band: 1 }).process(buildSilentWav(7350))).toThrow(/band/);
  });

  test.each([-1, '16000', undefined])('an outputRate of %o is blamed', (outputRate) => {
    expect(() => new PcmResampler({ outputRate })).toThrow(/^outputRate must be/);
  });
});

test('32-bit integers keep 24 significant bits, even at equal rates', async () => {
  const stream = new ResampleStream({ inputRate: 8000, outputRate: 8000, format: 's32' });
  const { value } = await ReadableStream.from([Int32Array.of(123456789, 2 ** 24 - 1, 0x7fffff00)])
    .pipeThrough(stream)
    .getReader()
    .read();
  expect([...value]).toEqual([123456792, 2 ** 24 - 1, 0x7fffff00]);
});

test.each(['s16', 'mulaw', 'alaw'])(
  'packets of %s in any sizes, at any offset, give the bits of one chunk',
  (format) => {
    const bytes = Uint8Array.from(noise(3840), (value) => 512 * value);
    for (const channels of [1, 2]) {
      const options = { ...RATES, format, channels, bytes: true };
      const expected = convertAll(new PcmResampler(options), new Uint8Array([...bytes]).buffer);
      for (const sizes of [[320], [320, 1, 160, 3, 0], [160, 480]]) {
        const packets = [...cut(bytes.length, sizes)].map(([from, to]) => bytes.subarray(from, to));
        expect(convertAll(new PcmResampler(options), ...packets)).toEqual(expected);
        if (format !== 's16' || sizes.includes(1)) continue;
        const shorts = packets.map((packet) => new Int16Array(packet.slice().buffer));
        expect(convertAll(new PcmResampler(options), ...shorts)).toEqual(expected);
      }
    }
  },
);

test.each(['s16', 'mulaw', 'alaw'])('both kernels round to %s alike, and count the same clips', (outputFormat) => {
  const steps = [
    0.5,
    -0.5,
    0.49999997,
    -0.50000006,
    1.5,
    32767.49,
    32767.5,
    -32768.5,
    -32768.51,
    1e30,
    -Infinity,
    Number.NaN,
  ];
  const input = concat([Float32Array.from(steps, (step) => step / 32768), noise(998).map((value) => 2.4 * value)]);
  for (const channels of [1, 2]) {
    const [simd, js] = ['wasm-simd', 'js'].map((kernel) => {
      const resampler = new PcmResampler({ inputRate: 8000, outputRate: 8000, outputFormat, channels, kernel });
      return { samples: convertAll(resampler, input, input.subarray(0, 6)), clips: resampler.clips };
    });
    expect(simd).toEqual(js);
    expect(js.clips).toBeGreaterThan(100);
  }
});
