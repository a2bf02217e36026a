// Empty projects outside the checkout, with the package installed as a user would.
import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';

const { scratch, tarball } = inject('packed');

export { tarball };

export const NODE_TYPES = '@types/node@26.6.13';
export const WEB_AUDIO_PACKAGE = 'node-web-audio-api@2.2.0';

/** Returns what a command printed, and throws all of that if it fails. */
export function run(cwd, command, ...parameters) {
  const { status, stdout, stderr, error } = spawnSync(command, parameters, { cwd, encoding: 'utf8' });
  if (status !== 0) throw new Error(`${command} failed: ${error ?? ''}\n${stdout}\n${stderr}`);
  return stdout + stderr;
}

/** Returns the project's folder. */
export function createEmptyProject(name) {
  const root = join(scratch, name);
  mkdirSync(root);
  writeFileSync(join(root, 'package.json'), '{ "private": true, "type": "module" }');
  return root;
}

/** Returns the project's folder, and what npm printed. */
export function createProject(name, ...packages) {
  const root = createEmptyProject(name);
  return { root, printed: run(root, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...packages) };
}
