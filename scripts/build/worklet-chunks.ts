// Bundles an entry's processors with code splitting, so that an app with several nodes has their common code once.
// A worklet script cannot import a string, and standardized-audio-context rejects module syntax. So each chunk becomes a
// statement that binds its exports to a constant, and the loader concatenates a processor's chunks into one script.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { type BuildOptions, build, type Metafile } from 'esbuild';

export interface SplitBundle {
  /** The source of each shared chunk, by its identifier. */
  readonly chunks: Map<string, string>;
  /** In the order of `entryPoints`. `chunkIds` are in evaluation order, and must precede `source`. */
  readonly processors: { readonly chunkIds: string[]; readonly source: string }[];
}

// esbuild puts a chunk's imports first and its exports last.
const IMPORT_STATEMENT = /import(?:\{([^}]*)\}from)?"\.\/(chunk-\w+\.js)";/gy;
const EXPORT_STATEMENT = /export\{([^}]*)\};\n$/;

/** Exports are copied once, so an importer would not see a later assignment to one. */
function assertNoMutableExports({ inputs }: Metafile): void {
  for (const path of Object.keys(inputs)) {
    if (/^export (let|var) /m.test(readFileSync(path, 'utf8')))
      throw new Error(`${path} exports a mutable binding, which worklet chunks do not support`);
  }
}

/** Replaces imports with destructuring, and exports with a return value, in a function scope of the chunk's own. */
function convertToExpression(code: string, chunkIds: Map<string, string>): string {
  const body = code
    .replace(IMPORT_STATEMENT, (_, specifiers: string | undefined, fileName: string) =>
      specifiers ? `var{${specifiers.replaceAll(' as ', ':')}}=${chunkIds.get(fileName)};` : '',
    )
    .replace(EXPORT_STATEMENT, (_, list: string) => `return{${list.replace(/([\w$]+) as ([\w$]+)/g, '$2:$1')}}`);
  const expression = `(()=>{"use strict";${body.trimEnd()}})();`;
  // Parses without running: any module syntax that remains throws a SyntaxError at build time.
  new Function(expression);
  return expression;
}

export async function buildSplitBundle(entryPoints: string[], options: BuildOptions): Promise<SplitBundle> {
  const { outputFiles, metafile } = await build({
    ...options,
    entryPoints,
    format: 'esm',
    splitting: true,
    outdir: 'chunks',
    write: false,
    metafile: true,
  });
  assertNoMutableExports(metafile);

  const codeByFileName = new Map(outputFiles.map(({ path, text }) => [basename(path), text]));
  const chunkFileNames = [...codeByFileName.keys()].filter((fileName) => fileName.startsWith('chunk-'));
  const chunkIds = new Map(chunkFileNames.map((fileName, index) => [fileName, `CHUNK_${index}`]));
  const convertFile = (fileName: string): string =>
    convertToExpression(codeByFileName.get(fileName) as string, chunkIds);
  const listDependencies = (fileName: string): string[] =>
    metafile.outputs[`chunks/${fileName}`].imports
      .map(({ path }) => basename(path))
      .flatMap((imported) => [...listDependencies(imported), chunkIds.get(imported) as string]);

  return {
    chunks: new Map([...chunkIds].map(([fileName, id]) => [id, `const ${id}=${convertFile(fileName)}`])),
    processors: entryPoints
      .map((path) => `${basename(path, '.ts')}.js`)
      .map((fileName) => ({ chunkIds: [...new Set(listDependencies(fileName))], source: convertFile(fileName) })),
  };
}
