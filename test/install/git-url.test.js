// Installing from the repository's git URL, which builds the package from nothing.
import { readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { createEmptyProject, createProject, run, tarball } from '../support/project.js';
import { serveFolder } from '../support/site.js';
import { codeOf } from '../support/snippets.js';
import { expectExamples, writeExamples, writePages } from './examples.js';

const GIT_URL = `git+${pathToFileURL(resolve('.'))}`;
const filesOf = (root) => readdirSync(join(root, 'node_modules/polyphase-resampler'), { recursive: true }).sort();
let packed;

beforeAll(() => {
  packed = createProject('packed', tarball, 'yarn@1.22.22', 'pnpm@12.31.0').root;
}, 600_000);

/** Adds the URL to a project with another package manager, which uses the registry that npm does. */
function addWith(manager, root) {
  const registry = run('.', 'npm', 'config', 'get', 'registry').trim();
  // Yarn keeps a clone in its cache, and fails to update it once the branch has been rebased.
  const settings = [`YARN_REGISTRY=${registry}`, `YARN_CACHE_FOLDER=${join(root, 'cache')}`];
  // pnpm has npm install the development dependencies, which the cache has by now.
  settings.push('npm_config_prefer_offline=true', 'npm_config_audit=false');
  run(root, 'env', ...settings, join(packed, 'node_modules/.bin', manager), 'add', GIT_URL);
}

function expectBuilt(root) {
  expect(filesOf(root)).toEqual(filesOf(packed));
  writeExamples(root);
  expect(run(root, process.execPath, 'clip.js')).toMatch(/48000/);
}

test('npm builds the same files as the tarball has, and the README’s examples run on them', async () => {
  const { root } = createProject('git', GIT_URL);
  expectBuilt(root);
  writePages(root, codeOf('import-map.html'));
  await expectExamples(await serveFolder(root));
}, 600_000);

test('so does Yarn 1', () => {
  const root = createEmptyProject('yarn');
  addWith('yarn', root);
  expectBuilt(root);
}, 600_000);

test('so does pnpm, with the allow-list from the manual', () => {
  const root = createEmptyProject('pnpm');
  const allowList = codeOf(/^allowBuilds/);
  const commit = run('.', 'git', 'rev-parse', 'HEAD').trim();
  writeFileSync(join(root, 'pnpm-workspace.yaml'), allowList.replace('GIT_URL#COMMIT', `${GIT_URL}#${commit}`));
  addWith('pnpm', root);
  expectBuilt(root);
}, 600_000);
