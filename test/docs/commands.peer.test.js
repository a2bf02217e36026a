// The manual's shell commands that need FFmpeg and SoX, as printed.
import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { createGuideFolder } from '../support/guide-folder.js';
import { tone } from '../support/signals.js';
import { codeOf } from '../support/snippets.js';
import { encodeWav } from '../support/wav.js';

const shell = (cwd, script) => execFileSync('sh', ['-ec', script], { cwd, encoding: 'utf8', stdio: 'pipe' });

test('FFmpeg’s resampler is measured', () => {
  const folder = createGuideFolder([]);
  // The commands are for a clone. Here they write to a folder of their own, and the checkout is already installed.
  const scripts = { measure: `cd "${resolve('.')}" && node scripts/measure.js` };
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ scripts }));
  expect(shell(folder, codeOf(/^npm run measure -- --probe/))).toMatch(/rejection.*\d/i);
});

test('a study’s items are converted three ways', () => {
  const folder = createGuideFolder([]);
  const item = encodeWav([tone(440, 44100, 4410, { amplitude: 0.5 })], 44100, { bits: 16 });
  for (const name of ['castanets', 'piano', 'speech']) writeFileSync(join(folder, `${name}.wav`), item);
  shell(folder, codeOf(/^for item in/));
  const converted = readdirSync(folder).filter((name) => /-\w+\.wav$/.test(name));
  expect(shell(folder, `soxi -r ${converted.join(' ')}`)).toBe('48000\n'.repeat(9));
});
