import { readFileSync } from 'node:fs';
import { defineConfig, type Plugin } from 'vite';
import { serveDocs } from './scripts/build/docs-plugin.js';
import { rebuildLibrary } from './scripts/build/vite-plugin.js';

/** libvorbis's licence must go wherever its binary does. */
const vorbisLicence: Plugin = {
  name: 'vorbis-licence',
  apply: 'build',
  generateBundle(): void {
    this.emitFile({
      type: 'asset',
      fileName: 'COPYING-vorbis.txt',
      source: readFileSync('node_modules/ogv/dist/COPYING-vorbis.txt'),
    });
  },
};

// The demo imports the package by its own name, so it sees what a user sees: the built public entries.
export default defineConfig({
  root: 'demo',
  base: './',
  build: { rollupOptions: { input: ['demo/index.html', 'demo/take.html'] } },
  // Vite does not look inside Workers for packages, and would reload the page on first meeting one.
  optimizeDeps: { entries: ['*.html', 'work/worker.ts'] },
  worker: { format: 'es' },
  plugins: [rebuildLibrary(), serveDocs(), vorbisLicence],
});
