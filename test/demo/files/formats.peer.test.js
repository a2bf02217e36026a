// The demo's file input, as Vite builds it, in Chromium. FFmpeg and SoX encode the files, and FFmpeg's decoding is the
// reference. The one stored file is two tones that fdk-aac encoded as HE-AAC, which Debian's tools cannot write.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { build, preview } from 'vite';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { launchChromium } from '../../support/browser.js';
import { distance, noise, tone } from '../../support/signals.js';
import { encodeWav } from '../../support/wav.js';

const HE_AAC = readFileSync(new URL('he-aac-48000Hz-1k-and-14k.aac', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'resampler-formats-'));
const [source, encoded] = [join(folder, 'source'), join(folder, 'encoded')];
let server;
let browser;
let page;

beforeAll(async () => {
  const config = { configFile: resolve('vite.config.ts'), logLevel: 'error' };
  const outDir = join(folder, 'site');
  const rolldownOptions = {
    input: resolve('demo/work/read-audio-file.ts'),
    preserveEntrySignatures: 'strict',
    output: { entryFileNames: '[name].js' },
  };
  await build({ ...config, build: { outDir, rolldownOptions } });
  writeFileSync(join(outDir, 'index.html'), '<!doctype html>');
  server = await preview({ ...config, build: { outDir }, preview: { host: '127.0.0.1', port: 0 } });
  browser = await launchChromium();
  page = await browser.newPage();
  await page.goto(server.resolvedUrls.local[0]);
});

afterAll(async () => {
  await browser?.close();
  await server?.close();
  rmSync(folder, { recursive: true });
});

/** Runs a file through FFmpeg or SoX. */
function convert(input, flags, program = 'ffmpeg', inputFlags = []) {
  writeFileSync(source, input);
  const opening = program === 'sox' ? ['-V1', '-R'] : ['-v', 'error', '-y', ...inputFlags, '-i'];
  execFileSync(program, [...opening, source, ...flags.split(' '), encoded]);
  return readFileSync(encoded);
}

/**
 * Encodes a tone of its own in each channel, so that a wrong order shows, over a little noise. The tones are low enough
 * for a surround file's bass channel, and the length fills no whole number of any codec's blocks.
 */
function encode(rate, count, flags, { program, seconds = 0.51 } = {}) {
  const frames = Math.round(rate * seconds);
  const channels = Array.from({ length: count }, (_, c) => {
    const hiss = noise(frames, c + 1);
    return tone(50 + 9 * c, rate, frames, { amplitude: 0.5 }).map((value, n) => value + hiss[n] / 50);
  });
  return convert(encodeWav(channels, rate), flags, program);
}

const floats = (bytes) => new Float32Array(Uint8Array.from(bytes).buffer);

function decodeWithFfmpeg(bytes) {
  // Opus decoders need not agree sample for sample, so FFmpeg is told to use the reference decoder, as Chromium does.
  const decoder = bytes.includes('OpusHead') ? ['-c:a', 'libopus', '-request_sample_fmt', 'flt'] : [];
  const wav = convert(bytes, '-c:a pcm_f32le -bitexact -map_metadata -1 -f wav', 'ffmpeg', decoder);
  const [count, sampleRate] = [wav.readUInt16LE(22), wav.readUInt32LE(24)];
  const samples = floats(wav.subarray(wav.indexOf('data') + 8));
  return { sampleRate, channels: Array.from({ length: count }, (_, c) => samples.filter((_, n) => n % count === c)) };
}

/** The file's name and type say nothing true about it. Bytes cross to the page and back as base64, for speed. */
async function read(bytes, padding = 0) {
  const clip = await page.evaluate(`import('/read-audio-file.js').then(async ({ readAudioFile }) => {
    const parts = [Uint8Array.fromBase64('${Buffer.from(bytes).toString('base64')}'), new ArrayBuffer(${padding})];
    const clip = await readAudioFile(new File(parts, 'Take.TXT', { type: 'text/plain' }));
    const text = (plane) => new Uint8Array(plane.slice().buffer).toBase64();
    return { ...clip, channels: clip.channels.map(text) };
  })`);
  return { ...clip, channels: clip.channels.map((text) => floats(Buffer.from(text, 'base64'))) };
}

/** `error` is the most that a sample may differ by, and `slack` the most frames that the lengths may. */
async function expectAsFfmpeg(bytes, { error = 0, slack = 0 } = {}) {
  const { sampleRate, channels, notice } = await read(bytes);
  const expected = decodeWithFfmpeg(bytes);
  expect([sampleRate, channels.length, notice]).toEqual([expected.sampleRate, expected.channels.length, undefined]);
  expect(Math.abs(channels[0].length - expected.channels[0].length)).toBeLessThanOrEqual(slack);
  const frames = Math.min(channels[0].length, expected.channels[0].length);
  for (const [c, channel] of channels.entries())
    expect(distance(channel.subarray(0, frames), expected.channels[c].subarray(0, frames))).toBeLessThanOrEqual(error);
  return channels;
}

describe('every sample is exactly as FFmpeg decodes it', () => {
  test.each([
    [44100, 2, '-sample_fmt s16 -f flac'],
    [96000, 6, '-sample_fmt s32 -compression_level 12 -f flac'],
    [11025, 1, '-lpc_type fixed -frame_size 200 -f flac'],
    [12345, 2, '-ch_mode left_side -f flac'],
    [37000, 2, '-ch_mode right_side -lpc_type none -f flac'],
    [8000, 2, '-ch_mode mid_side -f flac'],
    [8000, 2, '-af aformat=u8,apad=pad_len=9000 -sample_fmt s16 -f flac'],
    [44100, 8, '-sample_fmt s16 -c:a flac -f oga'],
    [44100, 2, '-sample_fmt s16 -c:a flac -f matroska'],
    [96000, 2, '-sample_fmt s16 -c:a flac -strict -2 -f mp4'],
    [44100, 3, '-c:a pcm_s24le -rf64 always -f wav'],
    [8000, 2, '-c:a pcm_alaw -f wav'],
    [44100, 1, '-f w64'],
    [44100, 3, '-c:a pcm_f32le -f w64'],
    [22050, 2, '-f aiff'],
    [8000, 1, '-c:a pcm_mulaw -f aiff'],
    [44100, 2, '-c:a adpcm_ima_qt -f aiff'],
    [44100, 1, '-f caf'],
    [44100, 2, '-c:a pcm_s24le -f caf'],
    [8000, 2, '-c:a pcm_f64be -f caf'],
    [8000, 2, '-c:a pcm_alaw -f caf'],
    [8000, 2, '-c:a adpcm_ima_qt -f caf'],
    [44100, 2, '-f au'],
    [8000, 1, '-c:a pcm_mulaw -f au'],
    [8000, 1, '-c:a pcm_s8 -f au'],
    [8000, 2, '-c:a pcm_f32be -f au'],
    [44100, 2, '-c:a pcm_s16be -f mov'],
    [44100, 6, '-c:a pcm_s24le -f matroska'],
  ])('%d Hz, %d channel(s), %s', (rate, count, flags) => expectAsFfmpeg(encode(rate, count, flags)));

  test.each(['-b 8 -t flac', '-b 24 -t flac', '-b 16 -t w64', '-b 24 -t caf', '-e a-law -t au'])('SoX %s', (flags) =>
    expectAsFfmpeg(encode(16000, 2, flags, { program: 'sox' })),
  );

  // FFmpeg also plays the padding of the last block, which the file's header says to leave out.
  test.each([
    [2, '-c:a adpcm_ima_wav -f wav'],
    [1, '-c:a adpcm_ms -f wav'],
    [2, '-c:a adpcm_ms -f w64'],
    [2, '-e ms-adpcm -t wav', 'sox'],
    [2, '-e ima-adpcm -t wav', 'sox'],
  ])('%d channel(s), %s', (count, flags, program) =>
    expectAsFfmpeg(encode(11025, count, flags, { program }), { slack: 2048 }),
  );

  test('stereo IMA ADPCM by libsndfile, whose header has half of the true count', () => {
    writeFileSync(`${source}.wav`, encode(11025, 2, '-f wav'));
    execFileSync('sndfile-convert', ['-ima-adpcm', `${source}.wav`, `${encoded}.wav`]);
    return expectAsFfmpeg(readFileSync(`${encoded}.wav`), { slack: 2048 });
  });

  test('FLAC between ID3 tags', async () => {
    const flac = encode(8000, 1, '-f flac');
    const tagged = Buffer.concat([
      Buffer.from('ID3\x04\0\0\0\0\x01\0'),
      Buffer.alloc(128),
      flac,
      Buffer.from('TAG'.padEnd(128)),
    ]);
    expect((await read(tagged)).channels).toEqual(decodeWithFfmpeg(flac).channels);
  });

  test.each(['pcm_s16be', 'pcm_mulaw', 'adpcm_ima_qt'])('AIFF of %s with SSND before COMM', async (codec) => {
    const aiff = encode(8000, 2, `-c:a ${codec} -f aiff`);
    const sound = aiff.indexOf('SSND');
    const swapped = Buffer.concat([aiff.subarray(0, 12), aiff.subarray(sound), aiff.subarray(12, sound)]);
    expect((await read(swapped)).channels).toEqual(decodeWithFfmpeg(aiff).channels);
  });
});

describe('lossy audio is within −80 dB of what FFmpeg decodes', () => {
  const error = 1e-4;

  test.each([1, 2, 3, 4, 5, 6, 7, 8])('Ogg Vorbis with %d channel(s), at its true length', async (count) => {
    const channels = await expectAsFfmpeg(encode(48000, count, '-t ogg', { program: 'sox' }), { error, slack: 1024 });
    expect(channels[0].length).toBe(24480);
  });

  // Lossy codecs work in blocks, and decoders may differ by one on where the audio ends.
  test.each([
    [32000, 6, '-c:a libvorbis -f webm'],
    [8000, 1, '-c:a libvorbis -page_duration 50000 -f ogg'],
    [22050, 2, '-f mp3'],
    [48000, 2, '-c:a libopus -f ogg'],
    [48000, 6, '-c:a libopus -f ogg'],
    [48000, 8, '-c:a libopus -f ogg'],
    [48000, 4, '-c:a libopus -mapping_family 1 -af channelmap=channel_layout=quad -f ogg'],
    [48000, 5, '-c:a libopus -f ogg'],
    [48000, 7, '-c:a libopus -f ogg'],
    [24000, 1, '-c:a aac -aac_pns 0 -f ipod'],
    [22050, 2, '-c:a aac -aac_pns 0 -f adts'],
    [48000, 6, '-c:a aac -aac_pns 0 -f ipod'],
  ])('%d Hz, %d channel(s), %s', (rate, count, flags) =>
    expectAsFfmpeg(encode(rate, count, flags), { error, slack: 1024 }),
  );

  test('Opus in WebM, of which Chromium drops under a millisecond at the start', async () => {
    const bytes = encode(48000, 6, '-c:a libopus -f webm');
    const { sampleRate, channels } = await read(bytes);
    expect([sampleRate, channels.length]).toEqual([48000, 6]);
    for (const [c, expected] of decodeWithFfmpeg(bytes).channels.entries()) {
      expect(expected.length - channels[c].length).toBeLessThan(48);
      expect(distance(channels[c], expected.subarray(-channels[c].length))).toBeLessThanOrEqual(error);
    }
  });

  test.each(['adts', 'ipod', 'matroska'])('HE-AAC whose header gives half its rate, in %s', async (container) => {
    const channels = await expectAsFfmpeg(convert(HE_AAC, `-c copy -f ${container}`), { error, slack: 1024 });
    expect(channels[0].length).toBeGreaterThanOrEqual(48000);
  });
});

describe('a refusal', () => {
  test.each([
    ['ALAC', '-c:a alac -f ipod'],
    ['ALAC', '-c:a alac -f caf'],
    ['ALAC', '-c:a alac -f matroska'],
    ['MP2', '-f mp2'],
    ['MP2', '-c:a mp2 -f matroska'],
    ['MP2', '-c:a mp2 -f mp4'],
    ['AC-3', '-f ac3'],
    ['AC-3', '-c:a ac3 -f mp4'],
    ['AC-3', '-c:a ac3 -f wav'],
    ['E-AC-3', '-f eac3'],
    ['Speex', '-ar 16000 -c:a libspeex -f ogg'],
    ['GSM', '-ar 8000 -c:a libgsm_ms -f wav'],
    ['MP3 in WAV', '-c:a libmp3lame -f wav'],
    ['WMA', '-f asf'],
    ['WavPack', '-f wv'],
  ])('names %s and a cure: %s', async (codec, flags) => {
    await expect(read(encode(48000, 1, flags))).rejects.toThrow(
      new RegExp(`Take.TXT: its \\w+, ${codec}\\b.*ffmpeg -i`),
    );
  });

  test('names a surround bitstream that a WAV file labels as PCM', async () => {
    const bursts = encode(48000, 2, '-c:a ac3 -f spdif');
    const wav = encodeWav([new Float32Array(bursts.length / 4), new Float32Array(bursts.length / 4)], 48000, {
      bits: 16,
    });
    bursts.copy(wav, 44);
    await expect(read(wav)).rejects.toThrow(/AC-3 or DTS.*ffmpeg -i/);
  });

  test.each(['-f ogg', '-f opus', '-f mp3 -write_id3v1 1 -metadata title=x', '-f adts', '-f flac'])(
    'meets two files of different layouts joined end to end: %s',
    async (flags) => {
      const joined = Buffer.concat([encode(48000, 2, flags), encode(32000, 1, flags)]);
      await expect(read(joined)).rejects.toThrow(/several streams.*ffmpeg -i/);
    },
  );

  test.each(['-f flac', '-f ogg', '-f opus'])('meets one wrong byte in the audio: %s', async (flags) => {
    const bytes = encode(48000, 2, flags);
    bytes[bytes.length - 300] ^= 0x10;
    await expect(read(bytes)).rejects.toThrow(/damaged.*ffmpeg -i/);
  });

  test('meets AAC that may be HE-AAC, in a browser that cannot tell', async () => {
    await page.evaluate('window.kept = AudioDecoder; delete window.AudioDecoder');
    try {
      await expect(read(HE_AAC)).rejects.toThrow(/HE-AAC.*ffmpeg -i/);
      expect((await read(encode(44100, 2, '-f adts'))).sampleRate).toBe(44100);
    } finally {
      await page.evaluate('void (window.AudioDecoder = kept)');
    }
  });

  test('of anything else gives the name and the cause', async () => {
    await expect(read([])).rejects.toThrow('Could not read Take.TXT: it is empty');
    await expect(read(Buffer.from(noise(500).buffer))).rejects.toThrow(/not a WAV, AIFF/);
    await expect(read(encode(8000, 1, '-f flac').subarray(0, 30))).rejects.toThrow(/header is damaged|holds no audio/);
    await expect(read(encode(8000, 1, '-f wav'), 250e6)).rejects.toThrow(/251 MB, and the limit is 250 MB/);
  });
});

test.each(['-f flac', '-f oga', '-f ogg', '-f caf', '-f w64', '-f au'])(
  'a file that is cut short gives its opening, and a notice: %s',
  async (flags) => {
    const bytes = encode(8000, 1, flags, { seconds: 5 });
    const { channels, notice } = await read(bytes.subarray(0, Math.floor(0.8 * bytes.length)));
    const [whole] = decodeWithFfmpeg(bytes).channels;
    expect(notice).toMatch(/cut short/);
    expect(channels[0].length).toBeGreaterThan(whole.length / 3);
    expect(distance(channels[0], whole.subarray(0, channels[0].length))).toBeLessThan(1e-4);
  },
);
