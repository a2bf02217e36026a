import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';
import { CHANGED_PROGRAMS, findScenarioFiles } from './test/support/released-programs.js';

const shared = {
  setupFiles: 'test/support/check-build.js',
  // By default a two-core machine would get one worker.
  maxWorkers: Math.max(2, availableParallelism() - 1),
  // These only end a test that hangs, so they are far longer than a busy machine needs.
  testTimeout: 120_000,
  hookTimeout: 180_000,
  expect: { poll: { timeout: 30_000 } },
  // Node loads the library itself: Vitest's module wrapper slows inner loops several times over.
  server: { deps: { external: [/\/(dist|src|worklet)\/(?!.*\.test\.js$)/] } },
};

/** The tests of the lab's pages allow for a busy machine, so two run at a time; but not the Live view's. */
const LAB = ['test/demo/{,design/,listen/,measure/,trial/}*.browser.test.js'];

/** Exhaustive sweeps and long real-time runs. They are in .ci/run and not in `npm test`. */
const SLOW_NODE = 'test/**/*.slow.test.js';
const SLOW_BROWSER = 'test/**/*.slow.browser.test.js';

// These keep their state in the browser, so files share a worker, which imports Playwright and Vite once.
const inBrowser = { ...shared, isolate: false };
// Real-time audio needs the machine to itself, so these run one file at a time, after Node's.
const inRealTime = { ...inBrowser, maxWorkers: 1, sequence: { groupOrder: 1 } };

/** These hold both entries to the same promises, so they run again with the import changed: see test/support/entry.js. */
const BOTH_ENTRIES = [
  'test/{edges,pcm-resampler,resample-stream,resampler}.test.js',
  'test/pcm/{defaults,process-into}.test.js',
  'test/engine/stream-contract.test.js',
  'test/design/preset-promises.test.js',
  'test/nodes/capture/*.test.js',
  'test/nodes/player/{blobs,conversation,default-track,defaults,mime-types,start-margin,tracks,tracks-model}.test.js',
  'test/nodes/web-audio/{disposal,offline-sync}.test.js',
];

export default defineConfig({
  test: {
    globalSetup: ['scripts/build/vitest-setup.js', 'test/support/run-folder.js'],
    forceRerunTriggers: [resolve('src/!(generated)/**'), resolve('src/*.ts'), resolve('worklet/**')],
    projects: [
      {
        test: {
          ...shared,
          name: 'node',
          include: ['test/**/*.test.js'],
          exclude: ['**/*.{browser,isolated,peer,slow}.test.js', 'test/install/**'],
        },
      },
      {
        resolve: { alias: [{ find: /^polyphase-resampler$/, replacement: resolve('dist/lite.js') }] },
        test: { ...shared, name: 'lite', include: BOTH_ENTRIES, provide: { entry: 'lite' } },
      },
      {
        test: {
          ...inRealTime,
          name: 'browser',
          include: ['test/**/*.browser.test.js'],
          exclude: [...LAB, SLOW_BROWSER],
        },
      },
      {
        test: {
          ...inBrowser,
          name: 'lab',
          include: LAB,
          exclude: [SLOW_BROWSER],
          maxWorkers: 2,
          sequence: { groupOrder: 2 },
        },
      },
      { test: { ...shared, name: 'slow-node', include: [SLOW_NODE] } },
      { test: { ...inRealTime, name: 'slow-browser', include: [SLOW_BROWSER] } },
      // These need Linux, for a network namespace: `npm run test:isolated` enters one.
      {
        test: {
          ...inRealTime,
          name: 'isolated',
          include: ['test/**/*.isolated.test.js'],
          setupFiles: ['test/support/check-isolation.js', shared.setupFiles],
        },
      },
      // The manual's tests again, on the released text of the programs that have changed: see test/released/README.md.
      {
        test: {
          ...inRealTime,
          name: 'released',
          include: CHANGED_PROGRAMS.flatMap(({ name }) => findScenarioFiles(name)),
          setupFiles: ['test/support/check-isolation.js', shared.setupFiles, 'test/released/use-snapshot.js'],
        },
      },
      // These need FFmpeg, SoX and SciPy, and git and the npm registry, so they are in .ci/run and not in `npm test`.
      {
        test: {
          ...shared,
          name: 'install',
          include: ['test/install/*.test.js'],
          globalSetup: 'test/support/pack.js',
          server: { deps: { external: [/resampler-install-/] } },
        },
      },
      { test: { ...shared, name: 'peer', include: ['test/**/*.peer.test.js'] } },
    ],
  },
});
