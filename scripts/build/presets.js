// Does the slow parts of designing the presets now, so that a page need not.
import { build } from 'esbuild';
import { generate } from './files.js';

/** The code that makes the table of routes also reads it, and must not see the last build's. */
const withoutRoutes = {
  name: 'without-routes',
  setup(bundler) {
    bundler.onLoad({ filter: /./, namespace: 'empty' }, () => ({ contents: 'export const PRESET_ROUTES = {};' }));
    bundler.onResolve({ filter: /generated\/routes\.ts$/ }, ({ path }) => ({ path, namespace: 'empty' }));
  },
};

/**
 * Generates `src/generated/<name>.ts` by running `presets/<name>.ts`. That module is bundled, and not imported, for two
 * reasons: Node would cache an import across the rebuilds of watch mode, and the bundle is the cache key. It has only
 * the code in use, without comments, so only an edit that can change the result runs it again.
 */
async function generateFromDesign(name) {
  const { outputFiles } = await build({
    entryPoints: [`scripts/build/presets/${name}.ts`],
    bundle: true,
    write: false,
    format: 'esm',
    minifyWhitespace: true,
    logLevel: 'silent',
    plugins: [withoutRoutes],
  });
  const code = outputFiles[0].text;
  const run = async () => (await import(`data:text/javascript,${encodeURIComponent(code)}`)).generateSource();
  await generate(name, [code], run);
}

export async function buildPresets() {
  await generateFromDesign('prototypes');
  await generateFromDesign('routes');
}
