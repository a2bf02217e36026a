import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { buildWav } from '../support/wav.js';

const folder = mkdtempSync(join(tmpdir(), 'measure-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** As npm runs it for a user who is in another folder. */
const run = (...words) =>
  spawnSync(process.execPath, ['scripts/measure.js', ...words], {
    encoding: 'utf8',
    env: { ...process.env, INIT_CWD: folder },
  });

beforeAll(() => {
  expect(run('--rate', '8000', '--probe', 'probe.wav')).toMatchObject({ status: 0, stderr: '' });
  const probe = new Float32Array(
    new Uint8Array(readFileSync(join(folder, 'probe.wav')).subarray(-4 * 39 * 8000)).buffer,
  );
  // Half the level, 10 ms late, and each sample held for two.
  const held = Float32Array.from({ length: 2 * probe.length }, (_, n) => (probe[(n >> 1) - 80] ?? 0) / 2);
  writeFileSync(join(folder, 'held.wav'), buildWav([held], 16000, { float: true }));
  writeFileSync(join(folder, 'silent.wav'), buildWav([new Float32Array(8000)], 8000));
  mkdirSync(join(folder, 'results'));
});

test('the probe has the rate and bits that are asked for', () => {
  expect(run('--probe', 'short.wav', '--bits', '16', '--rate', '11025').status).toBe(0);
  const formatOf = (file) => [file.readUInt16LE(20), file.readUInt32LE(24), file.readUInt16LE(34)];
  expect(formatOf(readFileSync(join(folder, 'short.wav')))).toEqual([1, 11025, 16]);
  expect(formatOf(readFileSync(join(folder, 'probe.wav')))).toEqual([3, 8000, 32]);
});

test('one file gives a JSON object, with the keys that programs read', () => {
  const { status, stdout } = run('--json', 'held.wav');
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    name: 'held.wav',
    inputRate: 8000,
    outputRate: 16000,
    gain: expect.closeTo(-6.02, 1),
    delay: expect.closeTo(0.01 + 0.5 / 16000, 5),
    // The hold's gain is cos(πx/4), at a share x of the lower Nyquist frequency.
    passband: expect.closeTo((4 / Math.PI) * Math.acos(10 ** (-0.1 / 20)), 2),
    ripple: expect.any(Number),
    rejection: expect.closeTo(3, 0),
    echo: expect.any(Number),
    phase: 'linear',
    lengthError: 0,
    clipped: false,
    floor: expect.any(Number),
  });
});

test('each file has a column, and one that is refused is named and sets the exit code', () => {
  const { status, stdout, stderr } = run('held.wav', 'silent.wav', 'missing.wav', 'results', 'probe.wav');
  expect(status).toBe(1);
  expect(stdout).toMatch(/^ +held\.wav +probe\.wav\nRates +8 to 16 kHz +8 to 8 kHz\n/);
  expect(stdout).toMatch(/^Gain +−6\.02 dB +0\.00 dB$/m);
  expect(stderr.trim().split('\n')).toEqual([
    'Could not measure silent.wav: it is silent.',
    'Could not measure missing.wav: there is no such file.',
    'Could not measure results: it is a folder, not a file.',
  ]);
});

test('several files give a JSON array, even if only one can be measured', () => {
  const { status, stdout } = run('missing.wav', 'probe.wav', '--json');
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject([{ name: 'probe.wav' }]);
});

test.each([
  ['--json', /^Usage/],
  ['held.wav --rate 8000', /^Usage/],
  ['held.wav --jsno', /^Unknown option '--jsno'\.\n\nUsage/],
  ['--probe new.wav --rate 44.1k', /rate must be a whole number .* got 44\.1k/],
  ['--probe new.wav --bits 8', /16, 24 or 32 bits; got 8/],
  ['--probe new.flac --rate 8000', /must end in \.wav/],
  ['--probe nowhere/new.wav --rate 8000', /Could not write nowhere\/new\.wav: there is no such folder/],
])('"%s" is refused, with the reason', (words, reason) => {
  expect(run(...words.split(' '))).toMatchObject({ status: 1, stdout: '', stderr: expect.stringMatching(reason) });
  expect(existsSync(join(folder, 'new.wav'))).toBe(false);
});
