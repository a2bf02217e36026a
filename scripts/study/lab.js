// What the study server takes from the lab: its built pages.
import { existsSync } from 'node:fs';
import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, relative, sep } from 'node:path';
import { build } from 'vite';
import { buildLibrary } from '../build/library.js';

/** Every file in a folder, by its URL's path. */
export async function readSite(folder) {
  const site = new Map();
  for (const entry of await readdir(folder, { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath, entry.name);
    if (entry.isFile()) site.set(`/${relative(folder, path).replaceAll(sep, '/')}`, await readFile(path));
  }
  return site;
}

/** Listeners need no manual, and it is slow to build. So it is left out, with the lab's links to it. */
const hideDocsLinks = {
  name: 'hide-docs-links',
  transformIndexHtml: () => [{ tag: 'style', children: 'a[href^="./docs/"] { display: none; }', injectTo: 'head' }],
};

/** The lab is held in memory, so no request ever names a path on the disk. */
export async function buildSite() {
  const outDir = await mkdtemp(join(tmpdir(), 'resampler-study-'));
  try {
    if (!existsSync('dist/index.js')) await buildLibrary();
    await build({ logLevel: 'error', build: { outDir }, plugins: [hideDocsLinks] });
    return await readSite(outDir);
  } finally {
    await rm(outDir, { recursive: true });
  }
}
