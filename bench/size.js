// What each way of using the library adds to an app. `npm run size` prints the table that docs/performance.md has.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { printTable } from './table.js';

export const APPS = {
  'The microphone': "export { openMicrophone } from 'polyphase-resampler'",
  'The microphone and the player': "export { createPlayerNode, openMicrophone } from 'polyphase-resampler'",
  Resampler: "export { Resampler } from 'polyphase-resampler'",
  'Resampler for plans only': "export { Resampler } from 'polyphase-resampler/processor'",
  'A Worker that reads a capture': "export { connectCapture } from 'polyphase-resampler'",
  'Lite: resample': "export { resample } from 'polyphase-resampler/lite'",
  'Lite: the microphone': "export { openMicrophone } from 'polyphase-resampler/lite'",
  'Lite: the microphone and the player': "export { createPlayerNode, openMicrophone } from 'polyphase-resampler/lite'",
  'worklet.js': "import 'polyphase-resampler/worklet.js'",
  'lite/worklet.js': "import 'polyphase-resampler/lite/worklet.js'",
};

/** Other people's packages: an `app` to bundle, or the minified `files` that they ship. */
const PEERS = {
  "wavtools' recorder and player": { app: "export { WavRecorder, WavStreamPlayer } from 'wavtools'" },
  'speex in WebAssembly SIMD': {
    files: ['js', 'wasm'].map((type) => `@echogarden/speex-resampler-wasm/wasm/speex-resampler-simd.${type}`),
  },
  'libsamplerate-js': { files: ['@alexanderolsen/libsamplerate-js/dist/libsamplerate.js'] },
};

/** Bundles an app as for production, with code splitting allowed, and returns its scripts. */
export async function scriptsOf(contents, resolveDir = '.') {
  const options = { bundle: true, minify: true, splitting: true, format: 'esm', outdir: 'out', write: false };
  return (await build({ stdin: { contents, resolveDir }, ...options })).outputFiles.map(({ text }) => text);
}

/** Prints each app's kilobytes, and returns the rows: its name, minified, and gzipped. */
export async function size(resolveDir) {
  const rows = [];
  for (const [name, contents] of Object.entries(APPS)) {
    const code = Buffer.from((await scriptsOf(contents, resolveDir)).join(''));
    rows.push([name, ...[code, gzipSync(code)].map(({ length }) => (length / 1000).toFixed(1))]);
  }
  printTable('kB that an app gains, bundled by esbuild', ['Import', 'Minified', 'Gzipped'], rows);
  return rows;
}

export async function peerSizes() {
  const rows = [];
  for (const [name, { app, files }] of Object.entries(PEERS)) {
    const parts = app ? await scriptsOf(app) : files.map((path) => readFileSync(`node_modules/${path}`));
    rows.push([name, (parts.reduce((sum, part) => sum + gzipSync(part).length, 0) / 1000).toFixed(1)]);
  }
  printTable('The same for others', ['Package', 'Gzipped'], rows);
}

if (import.meta.main) {
  await size();
  await peerSizes();
}
