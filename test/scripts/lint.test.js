// Runs the linters of `npm run lint`, with the repository's configuration, on files that break their rules.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, inject, test } from 'vitest';

const CONFIG_FILES = [
  '.dependency-cruiser.cjs',
  '.oxlintrc.json',
  'package.json',
  'scripts/tsconfig.json',
  'test/tsconfig.json',
  'tsconfig.json',
];

/** Runs the step of the `lint` script that starts with `linter`, in a project that has only `sources` (path to text). */
function runLinter(linter, sources) {
  const parentDirectory = mkdtempSync(join(inject('runFolder'), 'lint-'));
  const cwd = join(parentDirectory, 'project');
  // node_modules is outside cwd, so that it is resolved but not linted.
  symlinkSync(resolve('node_modules'), join(parentDirectory, 'node_modules'), 'junction');
  for (const path of CONFIG_FILES) cpSync(path, join(cwd, path));
  for (const directory of ['demo', 'worklet']) mkdirSync(join(cwd, directory));
  for (const [path, text] of Object.entries(sources)) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), text);
  }
  const steps = JSON.parse(readFileSync('package.json', 'utf8')).scripts.lint.split(' && ');
  const command = steps.find((step) => step.startsWith(linter));
  expect(command).toBeDefined();
  return spawnSync(`npx --no -- ${command}`, { cwd, shell: true, encoding: 'utf8', timeout: 100_000 });
}

const createSources = (prefix) => ({
  'test/property.test.js': `import * as fc from 'fast-check';\n${prefix}fc.assert(fc.property(fc.nat(), () => false));`,
  'scripts/timer.js': `import { setTimeout } from 'node:timers/promises';\n${prefix}setTimeout(1);`,
  'src/close.ts': `export {};\n${prefix}new AudioContext().close();`,
});

test('a floating promise is rejected in a test, a script and the library', () => {
  const sources = createSources('');
  const { status, stdout } = runLinter('oxlint', sources);
  expect(stdout).toContain('no-floating-promises');
  for (const path of Object.keys(sources)) expect(stdout).toContain(path);
  expect(status).toBe(1);
});

test('the same promises are accepted when awaited', () => {
  expect(runLinter('oxlint', createSources('await '))).toMatchObject({ status: 0 });
});

test('an async callback whose promise is discarded is rejected', () => {
  const { status, stdout } = runLinter('oxlint', { 'test/loop.test.js': '[1].forEach(async () => {});' });
  expect(stdout).toContain('no-misused-promises');
  expect(status).toBe(1);
});

test('a forbidden import between TypeScript modules is rejected, even of a type', () => {
  const { status, stdout } = runLinter('depcruise', {
    'src/common/importer.ts': "import type { Rate } from '../plan/rate.js';\nexport const rate: Rate = 1;",
    'src/plan/rate.ts': 'export type Rate = number;',
  });
  expect(stdout).toContain('imports of src/common/');
  expect(status).toBe(1);
});
