// Adds to dist/ what only the published package needs: types, CommonJS, and the single files for a script tag or a CDN.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { hashOf, rewriteSpecifiers } from './files.js';
import { sourceModules } from './library.js';
import { TARGET } from './target.ts';

const WORKLETS = ['worklet.js', 'lite/worklet.js'];

/** Holds a hash of what the last build was made from. */
const STAMP = 'src/generated/package.hash';
const SETTINGS = [
  'tsconfig.json',
  'scripts/build/package.js',
  'scripts/build/target.ts',
  'node_modules/typescript/package.json',
  'node_modules/esbuild/package.json',
];

/** Emits the declarations, which also checks the types of src/. */
function buildTypes() {
  // Only the declarations start afresh: a demo that is being served would break if the JavaScript went missing.
  for (const name of readdirSync('dist', { recursive: true })) if (name.endsWith('.d.ts')) rmSync(`dist/${name}`);
  for (const name of WORKLETS) writeFileSync(`dist/${name.replace(/js$/, 'd.ts')}`, 'export {};\n');
  const tsc = fileURLToPath(new URL('bin/tsc', import.meta.resolve('typescript/package.json')));
  // Standard output is kept for `npm pack --json`.
  execFileSync(process.execPath, [tsc, '--emitDeclarationOnly'], { stdio: ['ignore', 2, 2] });
  // Generated data is of no use as a type.
  for (const name of readdirSync('dist/generated')) if (name.endsWith('.d.ts')) rmSync(`dist/generated/${name}`);
  for (const name of readdirSync('dist', { recursive: true }))
    if (name.endsWith('.d.ts')) writeFileSync(`dist/${name}`, rewriteSpecifiers(readFileSync(`dist/${name}`, 'utf8')));
}

async function buildCommonJs() {
  await build({
    entryPoints: sourceModules().map((path) => path.replace(/^src(.*)ts$/, 'dist$1js')),
    outdir: 'dist/cjs',
    format: 'cjs',
    target: TARGET,
  });
  // The same declarations, which this file has TypeScript read as CommonJS.
  const manifest = { type: 'commonjs', sideEffects: WORKLETS.map((name) => `./${name}`) };
  writeFileSync('dist/cjs/package.json', `${JSON.stringify(manifest)}\n`);
  const types = readdirSync('dist', { recursive: true }).filter((name) => name.endsWith('.d.ts'));
  for (const name of [...types, ...WORKLETS]) cpSync(`dist/${name}`, `dist/cjs/${name}`);
}

async function buildSingleFiles(entry, folder, globalName) {
  const common = { entryPoints: [entry], bundle: true, minify: true, target: TARGET };
  await build({ ...common, format: 'iife', globalName, outfile: `${folder}/global.js` });
  await build({ ...common, format: 'esm', outfile: `${folder}/module.js` });
}

/** Does nothing if its inputs are unchanged: installing from the git URL runs the build two or three times. */
export async function buildPackage() {
  const inputs = [...sourceModules(), ...WORKLETS.map((name) => `dist/${name}`), ...SETTINGS];
  const hash = hashOf(inputs.map((path) => [path, readFileSync(path, 'utf8')]));
  if (existsSync('dist/browser') && existsSync(STAMP) && readFileSync(STAMP, 'utf8') === hash) return;
  rmSync(STAMP, { force: true });
  for (const folder of ['cjs', 'browser']) rmSync(`dist/${folder}`, { recursive: true, force: true });
  buildTypes();
  await buildCommonJs();
  await buildSingleFiles('dist/index.js', 'dist/browser', 'PolyphaseResampler');
  await buildSingleFiles('dist/lite.js', 'dist/browser/lite', 'PolyphaseResamplerLite');
  writeFileSync(STAMP, hash);
}
