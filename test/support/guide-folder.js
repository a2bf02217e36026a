import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';
import { codeOf } from './snippets.js';

/** A folder that lasts for one test, as a reader would make it: the manual's named blocks, this package and ws. */
export function createGuideFolder(names) {
  const folder = mkdtempSync(join(tmpdir(), 'resampler-guide-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(folder, 'node_modules/polyphase-resampler'), 'junction');
  symlinkSync(resolve('node_modules/ws'), join(folder, 'node_modules/ws'), 'junction');
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  for (const name of names) writeFileSync(join(folder, name), codeOf(name));
  return folder;
}
