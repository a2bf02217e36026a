// Bundles the processors, each into one script with no imports or exports.
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { writeIfChanged } from './files.js';
import { TARGET } from './target.ts';
import { buildSplitBundle } from './worklet-chunks.ts';

/** Has V8 compile the whole script as it loads, and not each function in the middle of rendering. */
const COMPILE_EAGERLY = '//# allFunctionsCalledOnLoad';

/** For each folder of worklet/ that holds an entry's processors: the entry, its kinds of node, and its file to host. */
const ENTRIES = {
  main: { entry: 'polyphase-resampler', kinds: ['capture', 'player', 'round-trip'], hosted: 'dist/worklet.js' },
  lite: { entry: 'polyphase-resampler/lite', kinds: ['capture', 'player'], hosted: 'dist/lite/worklet.js' },
};

// A node holds its script as a string, which an app's own minifier cannot reach.
const BUNDLE_OPTIONS = { bundle: true, write: false, target: TARGET, logLevel: 'silent', minify: true };

async function bundle(path, sourcemap) {
  const { outputFiles } = await build({
    ...BUNDLE_OPTIONS,
    entryPoints: [`worklet/${path}.ts`],
    format: 'iife',
    // package.json says that no module has side effects, but a processor's registers it.
    ignoreAnnotations: path.endsWith('index'),
    sourcemap,
    banner: { js: COMPILE_EAGERLY },
  });
  return outputFiles[0].text;
}

/** A source map describes a whole script, so with `sourcemap` each processor is bundled separately. */
async function bundleProcessors(directory, kinds, sourcemap) {
  if (!sourcemap) {
    const entryPoints = kinds.map((kind) => `worklet/${directory}/${kind}.ts`);
    return { ...(await buildSplitBundle(entryPoints, BUNDLE_OPTIONS)), header: `${COMPILE_EAGERLY}\n` };
  }
  const sources = await Promise.all(kinds.map((kind) => bundle(`${directory}/${kind}`, sourcemap)));
  return { chunks: new Map(), processors: sources.map((source) => ({ chunkIds: [], source })), header: '' };
}

/** Writes each node's script, and the chunks that scripts share, as modules of src/generated/. Returns the files to host. */
export async function buildWorklets(sourcemap) {
  const files = [];
  for (const [folder, { entry, kinds, hosted }] of Object.entries(ENTRIES)) {
    const { chunks, processors, header } = await bundleProcessors(folder, kinds, sourcemap);
    const shared = [['HEADER', header], ...chunks].map(
      ([id, source]) => `export const ${id}: string = ${JSON.stringify(source)};\n`,
    );
    writeIfChanged(`src/generated/worklet-${folder}-shared.ts`, shared.join(''));
    for (const [index, kind] of kinds.entries()) {
      const { chunkIds, source } = processors[index];
      const imports = ['HEADER', ...chunkIds].join(', ');
      writeIfChanged(
        `src/generated/worklet-${folder}-${kind}.ts`,
        `import { ${imports} } from './worklet-${folder}-shared.ts';\n` +
          `export const SCRIPT = { entry: '${entry}', kind: '${kind}', chunks: [${imports}, ${JSON.stringify(source)}] } as const;\n`,
      );
    }
    files.push({ path: resolve(hosted), text: await bundle(`${folder}/index`, sourcemap) });
  }
  return files;
}
