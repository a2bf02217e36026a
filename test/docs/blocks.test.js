// Every code block of the README and the manual has a test that runs it. test/install checks the types of all the JavaScript.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { blocksOf, manualBlocks } from '../support/snippets.js';

/** tutorial.test.js runs all of the tutorial's scripts, and compares its text blocks with what they print. */
const isTutorials = ({ page, language }) => page === 'docs/tutorial.md' && ['js', 'text'].includes(language);
/** These install the package, start the lab and run the tests themselves. test/install does the first two. */
const isReadmesCommands = ({ page, language }) => page === 'README.md' && language === 'sh';
const BLOCKS = [...blocksOf('README.md'), ...manualBlocks()].filter(
  // A `text` block is a diagram.
  (block) => block.language !== 'text' && !isTutorials(block) && !isReadmesCommands(block),
);

/** What runs each block that has no name. */
const UNNAMED = [
  /"manifest_version"/, // test/install/packaging.test.js
  /^allowBuilds/, // test/install/git-url.test.js
  /^npm run measure -- --probe/, // commands.peer.test.js
  /^for item in/, // commands.peer.test.js
  /^ *npm run study -- /, // test/demo/trial/study.slow.browser.test.js
  /^npx vitest run --project slow-node meter\/truth\n$/, // It is itself a test, which .ci/run runs.
];

const TESTS = ['test/docs', 'test/install', 'test/support/recipes']
  .flatMap((folder) => readdirSync(folder).map((name) => `${folder}/${name}`))
  .filter((path) => path.endsWith('.js') && !path.endsWith('blocks.test.js'))
  .map((path) => readFileSync(path, 'utf8'))
  .join('');

test('a test asks for every named block', () => {
  const names = BLOCKS.flatMap(({ name }) => name ?? []);
  expect(names.length).toBeGreaterThan(40);
  expect(names.filter((name) => !new RegExp(`['/]${name.replace('.', '\\.')}['\`]`).test(TESTS))).toEqual([]);
});

test('no two blocks of the manual have one name', () => {
  const names = manualBlocks().flatMap(({ name }) => name ?? []);
  expect(names).toEqual([...new Set(names)]);
});

test('every other block is listed here', () => {
  const unnamed = BLOCKS.filter(({ name }) => !name);
  expect(unnamed.filter(({ code }) => !UNNAMED.some((pattern) => pattern.test(code)))).toEqual([]);
  expect(unnamed).toHaveLength(UNNAMED.length);
});
