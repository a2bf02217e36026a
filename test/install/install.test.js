// The package as a user gets it: installed into empty projects outside the checkout, with the README's own examples.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import * as esbuild from 'esbuild';
import { rollup } from 'rollup';
import * as vite from 'vite';
import { beforeAll, describe, expect, test } from 'vitest';
import webpack from 'webpack';
import { DOC_EXAMPLES } from '../support/doc-examples.js';
import { createProject, NODE_TYPES, run, tarball, WEB_AUDIO_PACKAGE } from '../support/project.js';
import { RELEASED_PROGRAMS } from '../support/released-programs.js';
import { serveFolder } from '../support/site.js';
import { codeOf, firstExamples, manualBlocks, manualRecipes, snippetsOf } from '../support/snippets.js';
import { EXAMPLE_NAMES, expectExamples, toLite, writeExamples, writePages } from './examples.js';

const tool = (name, ...parameters) => run('.', resolve('node_modules/.bin', name), ...parameters);

describe('installed from the tarball', () => {
  let root;
  let printed;
  const node = (script, ...flags) => run(root, process.execPath, ...flags, '--input-type=module', '-e', script).trim();

  beforeAll(() => {
    ({ root, printed } = createProject('tarball', tarball));
    writeExamples(root);
  }, 300_000);

  test('npm warns only of the `prepare` script, and does not run it', () => {
    const lines = printed.split('\n').filter(Boolean);
    const warnings = lines.filter((line) => line.startsWith('npm warn install-scripts'));
    expect(lines.filter((line) => !warnings.includes(line))).toEqual([expect.stringMatching(/^added 1 package in /)]);
    expect(warnings.join('\n').match(/\S+ \(.*\)$/gm)).toEqual([
      expect.stringMatching(/^polyphase-resampler@\S+ \(prepare: npm run build\)$/),
    ]);
    // The script could not have succeeded.
    expect(existsSync(join(root, 'node_modules/polyphase-resampler/scripts'))).toBe(false);
  });

  test('it brings no other package', () => {
    expect(run(root, 'npm', 'ls', '--all', '--parseable').trim().split('\n')).toHaveLength(2);
  });

  test.each([
    ['polyphase-resampler', 'clip.js'],
    ['polyphase-resampler/lite', 'lite-clip.js'],
  ])('%s runs in Node, with WebAssembly and without', (entry, example) => {
    expect(run(root, process.execPath, example)).toMatch(/^\S*48000\S*\n$/);
    const kernel = `import { Resampler } from '${entry}';
      console.log(new Resampler({ inputRate: 1, outputRate: 2 }).kernel);`;
    const withoutWasm = '--import=data:text/javascript,delete globalThis.WebAssembly';
    expect([node(kernel), node(kernel, withoutWasm)]).toEqual(['wasm-simd', 'js']);
  });

  test('a Vite app, in development and minified', async () => {
    writePages(root);
    const config = { root, configFile: false, logLevel: 'warn' };
    const server = await (await vite.createServer({ ...config, server: { host: '127.0.0.1', port: 0 } })).listen();
    await expectExamples({ url: server.resolvedUrls.local[0].slice(0, -1), close: () => server.close() });
    const input = EXAMPLE_NAMES.map((each) => join(root, `${each}.html`));
    await vite.build({ ...config, mode: 'production', build: { minify: true, rolldownOptions: { input } } });
    await expectExamples(await serveFolder(join(root, 'dist')));
  });

  test('a webpack production build', async () => {
    const entry = Object.fromEntries(EXAMPLE_NAMES.map((each) => [each, `./${each}.js`]));
    const output = { path: join(root, 'packed') };
    const stats = await promisify(webpack)({ mode: 'production', context: root, entry, output });
    // The main entry's player is over the 244 KiB at which webpack gives a hint. size.test.js holds the sizes.
    const { errors, warnings, assets } = stats.toJson({
      all: false,
      errors: true,
      warnings: true,
      assets: true,
      performance: true,
    });
    expect([errors, warnings.filter(({ message }) => !/size limit|performance recommendations/.test(message))]).toEqual(
      [[], []],
    );
    expect(assets.filter(({ isOverSizeLimit }) => isOverSizeLimit).map(({ name }) => name)).toEqual(['playback.js']);
    writePages(output.path);
    await expectExamples(await serveFolder(output.path));
  });

  test('a Rollup build, with one script for each example', async () => {
    const outputDirectory = join(root, 'rollup');
    const warnings = [];
    for (const name of EXAMPLE_NAMES) {
      const onwarn = ({ message }) => warnings.push(message);
      const build = await rollup({ input: join(root, `${name}.js`), plugins: [nodeResolve()], onwarn });
      // `file` rejects a program that would need a second script.
      await build.write({ file: join(outputDirectory, `${name}.js`) });
      await build.close();
    }
    expect(warnings).toEqual([]);
    writePages(outputDirectory);
    await expectExamples(await serveFolder(outputDirectory));
  });

  test('a minified esbuild build', async () => {
    const outdir = join(root, 'esbuild');
    const entryPoints = EXAMPLE_NAMES.map((name) => `${name}.js`);
    const { warnings } = await esbuild.build({
      absWorkingDir: root,
      entryPoints,
      outdir,
      bundle: true,
      minify: true,
      format: 'esm',
    });
    expect(warnings).toEqual([]);
    writePages(outdir);
    await expectExamples(await serveFolder(outdir));
  });

  test('a plain page, with the import map from the recipes', async () => {
    writePages(root, codeOf('import-map.html'));
    await expectExamples(await serveFolder(root));
  });
});

test('publint and arethetypeswrong find nothing', () => {
  expect(tool('publint', 'run', tarball, '--strict', '--level', 'suggestion')).toContain('All good');
  // The profile leaves out node10 resolution, which TypeScript 7 has removed. Any other problem fails the command.
  const report = tool('attw', tarball, '--no-definitely-typed', '--profile', 'node16', '--format', 'ascii');
  expect(report).toMatch(/node16 \(from CJS\): 🟢.*node16 \(from ESM\): 🟢.*bundler: 🟢/s);
});

describe('with its optional peer', () => {
  let root;

  beforeAll(() => {
    ({ root } = createProject('peer', tarball, NODE_TYPES, WEB_AUDIO_PACKAGE));
    const clients = ['@openai/agents-realtime', '@google/genai', '@deepgram/sdk'];
    for (const name of [
      'standardized-audio-context',
      'tone',
      'react',
      '@types/react',
      '@types/ws',
      '@types/audioworklet',
      'mediabunny',
      'signalsmith-stretch',
      '@jitsi/rnnoise-wasm',
      ...clients,
    ]) {
      mkdirSync(dirname(join(root, 'node_modules', name)), { recursive: true });
      symlinkSync(resolve('node_modules', name), join(root, 'node_modules', name), 'junction');
    }
  });

  test('every main-thread entry imports during server rendering', () => {
    const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
    const entries = Object.keys(exports).filter((entry) => !/\.js(on)?$/.test(entry));
    expect(entries).toHaveLength(5);
    for (const entry of entries) {
      const script = `console.log(Object.keys(await import('polyphase-resampler${entry.slice(1)}')).join())`;
      expect(run(root, process.execPath, '--input-type=module', '-e', script)).toMatch(/Node|design|Resampler/);
    }
  });

  /** Type-checks programs, each with the globals of the scope in which it runs. Returns the lines that tsc prints. */
  function typeErrorsOf(folder, programs) {
    mkdirSync(join(root, folder));
    const scopes = { DOM: [], audioworklet: [], node: [] };
    for (const [i, { name = 'snippet.js', code }] of programs.entries()) {
      // A program keeps its name if it can, since another may import it.
      const file = join(root, folder, existsSync(join(root, folder, name)) ? `${i}-${name}` : name);
      writeFileSync(file, code);
      scopes[
        code.includes('registerProcessor') ? 'audioworklet' : /from 'node:|\bBuffer\./.test(code) ? 'node' : 'DOM'
      ].push(file);
    }
    return Object.entries(scopes).flatMap(([scope, files]) => {
      if (files.length === 0) return [];
      const globals = scope === 'DOM' ? { lib: ['ESNext', 'DOM'], types: [] } : { lib: ['ESNext'], types: [scope] };
      const checks = { strict: true, checkJs: true, noEmit: true, skipLibCheck: true };
      const modules = { target: 'ESNext', module: 'ESNext', moduleResolution: 'Bundler' };
      const configPath = join(root, folder, `tsconfig.${scope}.json`);
      writeFileSync(configPath, JSON.stringify({ compilerOptions: { ...globals, ...checks, ...modules }, files }));
      const { status, stdout, stderr, error } = spawnSync(
        resolve('node_modules/.bin/tsc'),
        ['--project', configPath, '--pretty', 'false'],
        { cwd: root, encoding: 'utf8' },
      );
      return status === 0 ? [] : `${error ?? ''}${stdout}${stderr}`.trim().split('\n');
    });
  }

  test('a type error is reported in each scope', () => {
    const mistake = "import { resample } from 'polyphase-resampler'; resample('text');";
    const programs = ['', '// registerProcessor', '// Buffer.from'].map((marker) => ({ code: mistake + marker }));
    expect(typeErrorsOf('mistakes', programs).filter((line) => line.includes('error TS'))).toHaveLength(3);
  });

  test("the manual's snippets have the right types", () => {
    const snippets = [...snippetsOf('README.md'), ...manualBlocks().filter(({ language }) => language === 'js')];
    expect(snippets.length).toBeGreaterThan(0);
    expect(typeErrorsOf('manual', snippets)).toEqual([]);
  });

  test("the lite entry's types take the README's examples and the SDK recipes, and leave out what it lacks", () => {
    const recipes = manualRecipes().filter(({ name }) => /^(openai|gemini|deepgram|session|call)/.test(name));
    const lacking = [
      "new Resampler({ ...rates, quality: 'best' })",
      "new Resampler({ ...rates, phase: 'minimum' })",
      'new Resampler(rates).plan',
      'new PcmResampler(rates).plan',
      "createPlayerNode(context, { mode: 'live' })",
      '(await createPlayerNode(context, {})).setFilter',
      '(await openMicrophone({ outputRate: 8000 })).createPort',
    ];
    const code = `import { createPlayerNode, openMicrophone, PcmResampler, Resampler } from 'polyphase-resampler/lite';
      const [rates, context] = [{ inputRate: 1, outputRate: 2 }, new AudioContext()];
      ${lacking.map((use) => `// @ts-expect-error\nvoid ${use};`).join('\n')}`;
    expect(typeErrorsOf('lite', [...[...firstExamples(), ...recipes].map(toLite), { name: 'lacks.ts', code }])).toEqual(
      [],
    );
  });

  test.each([
    ['polyphase-resampler', 'const context = new AudioContext();', 'PlayerNode'],
    [
      'polyphase-resampler/standardized',
      "import { AudioContext, type IAudioContext } from 'standardized-audio-context'; const context: IAudioContext = new AudioContext();",
      'PlayerNode<IAudioContext>',
    ],
  ])('in %s, changing playbackRate without speedRange is a type error that names it', (entry, setup, nodeType) => {
    const changes = ['playbackRate = 2', 'playbackRate.value = 2', 'playbackRate.setValueAtTime(2, 0)'];
    const getTypeErrors = (directory, options) => {
      const code = `import { createPlayerNode, type PlayerNode } from '${entry}'; ${setup}
        const player = await createPlayerNode(context, ${options});
        export const node: ${nodeType} = player;
        ${changes.map((change) => `player.${change};`).join('\n')}`;
      return typeErrorsOf(`${entry.replace('/', '-')}-${directory}`, [{ name: 'speed.ts', code }]);
    };
    expect(getTypeErrors('variable-speed', '{ inputRate: 24000, speedRange: [0.5, 2] }')).toEqual([]);
    // An error's message continues on indented lines. Line 3, the assignment to PlayerNode, must have none.
    const errors = getTypeErrors('fixed-speed', '{ inputRate: 24000 }')
      .join('\n')
      .split(/\n(?! )/);
    expect(errors).toEqual([4, 5, 6].map((line) => expect.stringMatching(RegExp(`\\(${line},.*speedRange`, 'is'))));
  });

  test("the doc blocks' examples have the right types", () => {
    const programs = DOC_EXAMPLES.flatMap(({ files }) => files);
    expect(programs.length).toBeGreaterThan(0);
    expect(typeErrorsOf('doc-blocks', programs)).toEqual([]);
  });

  test('streams of AudioData and of Blobs have the right types for a ResampleStream', () => {
    const code = `import { ResampleStream } from 'polyphase-resampler';
      export const convert = (frames: ReadableStream<AudioData>, blobs: ReadableStream<Blob>): ReadableStream<Int16Array>[] =>
        [frames, blobs].map((stream) => stream.pipeThrough(new ResampleStream({ outputRate: 16000, format: 's16' })));
      export const pipe = (frames: ReadableStream<AudioData>) => frames.pipeThrough(new ResampleStream({ outputRate: 8000 }));`;
    expect(typeErrorsOf('streams', [{ name: 'streams.ts', code }])).toEqual([]);
  });

  test('the released programs have the right types', () => {
    expect(
      typeErrorsOf(
        'released',
        RELEASED_PROGRAMS.filter(({ language }) => language === 'js'),
      ),
    ).toEqual([]);
  });
});
