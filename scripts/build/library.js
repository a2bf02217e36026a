// Brings the JavaScript in dist/ up to date with src/ and worklet/. It checks no types, so that it is quick.
import { readdirSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { rewriteSpecifiers, writeIfChanged } from './files.js';
import { buildKernel } from './kernel.js';
import { buildPresets } from './presets.js';
import { TARGET } from './target.ts';
import { buildWorklets } from './worklet.js';

/** The folders of dist/ that package.js fills. */
const PUBLISHED_ONLY = /^(cjs|browser)\b/;

export const sourceModules = () =>
  readdirSync('src', { recursive: true })
    .filter((path) => path.endsWith('.ts') && !path.includes('assembly'))
    .map((path) => `src/${path}`);

/** One module in dist/ for each in src/, so that an app's bundler can leave out what it does not use. */
async function buildModules(sourcemap) {
  const options = { outdir: 'dist', format: 'esm', write: false, target: TARGET, logLevel: 'silent' };
  const { outputFiles } = await build({ ...options, entryPoints: sourceModules(), sourcemap });
  return outputFiles.map(({ path, text }) => ({ path, text: rewriteSpecifiers(text) }));
}

export async function buildLibrary({ sourceMaps = false } = {}) {
  const sourcemap = sourceMaps && 'inline';
  await buildKernel();
  await buildPresets();
  // A worklet's map is for a browser's debugger. It would make each script that a test loads seven times as long.
  const files = [...(await buildWorklets(!process.env.VITEST && sourcemap)), ...(await buildModules(sourcemap))];
  for (const { path, text } of files) writeIfChanged(path, text);

  // A module whose source has gone must not keep a test green.
  const current = new Set(files.map(({ path }) => path));
  for (const name of readdirSync('dist', { recursive: true })) {
    if (name.endsWith('.js') && !PUBLISHED_ONLY.test(name) && !current.has(resolve('dist', name)))
      rmSync(resolve('dist', name));
  }
}
