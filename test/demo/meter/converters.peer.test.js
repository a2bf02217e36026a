// The meter on real converters: how a result was saved must not change what is said of the converter.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { measureFile } from '../../../demo/meter/measure-file.ts';
import { probeFile } from '../../../demo/meter/probe-file.ts';

const folder = mkdtempSync(join(tmpdir(), 'converters-'));
afterAll(() => rmSync(folder, { recursive: true }));

const run = (program, words) => execFileSync(program, words.split(' '), { cwd: folder });
const sox = (words) => run('sox', `-V1 -R ${words}`);
const ffmpeg = (words) => run('ffmpeg', `-v error -y ${words}`);
const measured = (name) => measureFile(new Blob([readFileSync(join(folder, name))]), name);

beforeAll(async () => {
  for (const rate of [8000, 12000, 16000])
    writeFileSync(join(folder, `${rate}.wav`), Buffer.from(await probeFile(rate).arrayBuffer()));
});

const FLOAT = { type: 'wav', bits: 32, gain: 0, inverted: false, silence: 0 };
const SAVINGS = [
  { type: 'wav', bits: 32, gain: -7, inverted: true, silence: 0.25 },
  { type: 'wav', bits: 24, gain: -4, inverted: false, silence: 1.5 },
  { type: 'flac', bits: 24, gain: 0, inverted: true, silence: 0 },
  { type: 'wav', bits: 16, gain: 0, inverted: false, silence: 0 },
  { type: 'flac', bits: 16, gain: -4, inverted: true, silence: 0.5 },
];
const factorOf = ({ gain, inverted }) => (inverted ? -1 : 1) * 10 ** (gain / 20);

/** SoX dithers 16 bits, and FFmpeg only rounds. */
function bySox(from, to, name, saving) {
  const encoding = `-b ${saving.bits} -e ${saving.bits === 32 ? 'float' : 'signed'}`;
  sox(`${from}.wav ${encoding} ${name} vol ${factorOf(saving)} rate -h ${to} pad ${saving.silence} ${saving.silence}`);
}

const byFfmpeg = (options) => (from, to, name, saving) => {
  const { type, bits, silence } = saving;
  const codec =
    type === 'flac' ? `flac -sample_fmt s${bits === 16 ? 16 : 32}` : `pcm_${bits === 32 ? 'f' : 's'}${bits}le`;
  const filters = `aresample=${to}:osf=dbl:${options},volume=${factorOf(saving)}:precision=double,adelay=${1000 * silence}`;
  ffmpeg(`-i ${from}.wav -af ${filters} -c:a ${codec} ${name}`);
};

describe.each([
  ['SoX', 16000, 8000, bySox, [120, 150]],
  ['SoX', 8000, 12000, bySox, [120, 150]],
  ['FFmpeg’s swr', 12000, 8000, byFfmpeg('resampler=swr'), [5, 15]],
  ['FFmpeg’s soxr', 8000, 16000, byFfmpeg('resampler=soxr'), [120, 150]],
])('%s from %i to %i Hz', (_, inputRate, outputRate, convert, [least, most]) => {
  async function resultOf(saving) {
    convert(inputRate, outputRate, `result.${saving.type}`, saving);
    return measured(`result.${saving.type}`);
  }
  let plain;
  beforeAll(async () => {
    plain = (await resultOf(FLOAT)).figures;
  });

  test('has the figures of its kind of filter', () => {
    expect(plain).toMatchObject({ inputRate, outputRate, phase: 'linear', gain: expect.closeTo(0, 2), bits: 32 });
    expect(plain.rejection).toBeGreaterThan(least);
    expect(plain.rejection).toBeLessThan(most);
  });

  test.each(SAVINGS)('has the same in $bits-bit $type, at $gain dB, after $silence s', async (saving) => {
    const { figures, notes } = await resultOf(saving);
    const { bits, inverted, gain, silence } = saving;
    expect(figures).toMatchObject({ inputRate, outputRate, bits, inverted, phase: plain.phase });
    const expectNear = (key, value, within) => expect(Math.abs(figures[key] - value), key).toBeLessThan(within);
    expectNear('gain', plain.gain + gain, 0.01);
    expectNear('delay', plain.delay + silence, 0.1 / outputRate);
    expectNear('passband', plain.passband, 0.005);
    expectNear('ripple', plain.ripple, 0.001);
    expectNear('lengthError', 0, 0.1);

    // Rounding leaves 6.02 dB a bit and 1.76 more under a full-scale tone. The probe's are at −6 dB, and dither costs 4.8.
    if (bits === 16) expectNear('floor', 6.02 * 16 + 1.76 - 6.04 + gain - (convert === bySox ? 4.77 : 0), 1);
    if (plain.rejection > figures.floor) {
      expect(figures.limited).toContain('rejection');
      expect(notes.join()).toContain(`${bits}-bit file cannot show more`);
      expectNear('rejection', figures.floor, 3);
    } else {
      expectNear('rejection', -10 * Math.log10(10 ** (-plain.rejection / 10) + 10 ** (-figures.floor / 10)), 1);
    }
    // An echo that is near the file's noise, or under it, moves with the rounding.
    if (plain.echo < -figures.floor + 10) expect(figures.echo).toBeLessThan(Math.max(plain.echo + 3, -figures.floor));
    else expectNear('echo', plain.echo, 1);
  });
});

describe.each([
  ['MP3', 'lossy.mp3', 'libmp3lame -b:a 64k'],
  ['AAC', 'lossy.m4a', 'aac -b:a 64k'],
  ['Opus', 'lossy.opus', 'libopus -b:a 64k -compression_level 0'],
  ['Vorbis', 'lossy.ogg', 'libvorbis -q:a 6'],
])('%s', (codec, name, encoder) => {
  beforeAll(() => {
    ffmpeg(`-i 12000.wav -ar 16000 -c:a ${encoder} ${name}`);
  });

  test('is named, and not measured', () =>
    expect(measured(name)).rejects.toThrow(new RegExp(`it is .*${codec}.*, a lossy format`)));

  test('is found in a WAV file that was decoded from it', async () => {
    ffmpeg(`-i ${name} -c:a pcm_f32le decoded.wav`);
    await expect(measured('decoded.wav')).rejects.toThrow('it has been through a lossy codec');
  });
});
