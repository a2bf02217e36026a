// Decodes the files that FFmpeg and SoX write, and checks that FFmpeg decodes ours.
import { execFileSync } from 'node:child_process';
import { encodeWav, PcmResampler } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { StreamDecoder } from '../../src/pcm/stream-decoder.ts';
import { concat, distance, noise, tone } from '../support/signals.js';
import { bytesOf, cut } from '../support/streams.js';
import { join } from '../support/wav.js';

const runProgram = (program, args, input) =>
  execFileSync(program, args.split(' '), { input, stdio: 'pipe', maxBuffer: 2 ** 26 });
const runFfmpeg = (args, input) => runProgram('ffmpeg', `-v error ${args} -`, input);
const toFloats = (bytes) => new Float32Array(Uint8Array.from(bytes).buffer);

function decodeStream(bytes, sizes, declared) {
  const decoder = new StreamDecoder({ format: 's16', channels: 1, rate: 24000, ...declared }, 1);
  const parts = [...cut(bytes.length, sizes)].map(([from, to]) => decoder.decode(bytes.subarray(from, to))[0]);
  return concat([...parts, decoder.flush()[0]]);
}

describe('a WAV that is streamed to a pipe plays whole, alone or one after another', () => {
  // An odd count, so that SoX pads 8-bit and 24-bit data.
  const input = bytesOf(tone(440, 8000, 2001, { amplitude: 0.5 }));
  const encodeWithFfmpeg = (options) => runFfmpeg(`-f f32le -ar 8000 -i - -c:a ${options} -f wav`, input);
  const encodeWithSox = (options) => runProgram('sox', `-D -t f32 -r 8000 -c 1 - ${options} -t wav -`, input);
  test.each([
    ...['u8', 's16le', 's24le', 'f32le', 'f64le', 'mulaw', 's16le -rf64 always'].map((c) => [
      'FFmpeg',
      `pcm_${c}`,
      encodeWithFfmpeg,
    ]),
    ...['-b 8', '-b 16', '-b 24', '-e float', '-e u-law', '-e a-law'].map((options) => ['SoX', options, encodeWithSox]),
  ])('%s, %s', (_, options, write) => {
    const file = write(options);
    const expected = toFloats(runFfmpeg('-f wav -ignore_length 1 -i - -f f32le', file)).subarray(0, 2001);
    expect(distance(expected, toFloats(input))).toBeLessThan(0.02);
    for (const sizes of [[1], [333, 4096]]) {
      expect(decodeStream(file, sizes)).toEqual(expected);
      expect(decodeStream(join(file, file, file), sizes)).toEqual(concat([expected, expected, expected]));
    }
  });
});

describe.each([
  ['noise', noise(96000).map((sample) => sample / 2)],
  ['a tone', tone(1000, 48000, 96000, { amplitude: 0.5 })],
  ['silence', new Float32Array(96000)],
])('%s, coded and cut anywhere, is rejected by name', (_, samples) => {
  test.each([
    ['MP3', 'audio/mpeg', '-ar 44100 -ac 2 -b:a 128k -f mp3'],
    ['MP3', 'audio/mpeg', '-ar 32000 -b:a 320k -f mp3'],
    ['MP3', 'audio/mp3', '-ar 24000 -q:a 5 -f mp3'],
    ['MP3', 'audio/mpeg', '-ar 8000 -b:a 8k -f mp3'],
    ['MP3', 'audio/mpeg', '-b:a 192k -f mp2'],
    ['AAC', 'audio/aac', '-ac 2 -b:a 256k -f adts'],
    ['AAC', 'audio/aacp', '-ar 16000 -b:a 24k -f adts'],
  ])('%s as %s: %s', (name, mimeType, options) => {
    const stream = runFfmpeg(`-f f32le -ar 48000 -i - ${options}`, bytesOf(samples));
    for (let from = 0; from < Math.min(4000, stream.length / 2); from += 23) {
      for (const format of ['s16', 'f32', 'mulaw']) {
        const decodeSlice = () => decodeStream(stream.subarray(from), [100 + from], { mimeType, format });
        expect(decodeSlice, `as ${format} from byte ${from}`).toThrow(name);
      }
    }
  });
});

describe.each([1, 2, 6])('FFmpeg reads back what encodeWav writes, in %d channel(s)', (channels) => {
  const RAW = { f32: 'f32le', s16: 's16le', s24: 's24le', s32: 's32le', u8: 'u8', mulaw: 'mulaw', alaw: 'alaw' };
  test.each(Object.entries(RAW))('%s', (format, raw) => {
    const encoder = new PcmResampler({ inputRate: 22050, outputRate: 22050, channels, outputFormat: format });
    const chunk = encoder.process(Array.from({ length: channels }, (_, c) => noise(1001, c + 1)));
    const file = encodeWav([chunk.subarray(0, 100), chunk.subarray(100)], { sampleRate: 22050, channels, format });
    // Any rate, channel count or format but these in the header would make FFmpeg convert.
    const decodeSlice = runFfmpeg(`-f wav -i - -ar 22050 -ac ${channels} -f f64le`, file);
    expect(decodeSlice.length).toBe(8 * 1001 * channels);
    expect(decodeSlice.equals(runFfmpeg(`-f ${raw} -ar 22050 -ac ${channels} -i - -f f64le`, bytesOf(chunk)))).toBe(
      true,
    );
  });
});
