// The guides' short programs that need no browser print what their comments say.
import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createGuideFolder } from '../support/guide-folder.js';
import { codeOf } from '../support/snippets.js';

const PROGRAMS = [
  'any-split.js',
  'any-wav.js',
  'compare-presets.js',
  'entries.js',
  'into.js',
  'max-latency.js',
  'to-wav.js',
  'try-bridge.js',
];

test('the programs for Node print what their comments say', () => {
  const folder = createGuideFolder([...PROGRAMS, 'bridge.js']);
  const script = PROGRAMS.map((name) => `await import('./${name}');`).join('');
  const env = { ...process.env, FORCE_COLOR: '0' };
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: folder, env });
  const comments = PROGRAMS.flatMap((name) => [...codeOf(name).matchAll(/console\.log\(.*; \/\/ (.*)/g)]);
  expect(String(printed).trim().split('\n')).toEqual(comments.map(([, text]) => text));
  expect(statSync(join(folder, 'second.wav')).size).toBe(44 + 2 * 16000);
});
