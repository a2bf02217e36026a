// The snapshot of released programs, and how it differs from the manual. See test/released/README.md.
// The Vitest configuration imports this module, so it must not import Vitest.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { transformSync } from 'esbuild';
import { manualBlocks, snippetsOf } from './snippets.js';

const SNAPSHOT_DIRECTORY = 'test/released/f44b3ad/programs';
const UPGRADES = JSON.parse(readFileSync('test/released/upgrades.json', 'utf8'));

/** Applies one entry of upgrades.json. Throws if CHANGELOG.md lacks its step, or `code` lacks its `before` text. */
function applyUpgrade(code, { program, before, after, changelog }) {
  if (!changelog || !readFileSync('CHANGELOG.md', 'utf8').includes(changelog))
    throw new Error(`upgrades.json changes ${program}, but CHANGELOG.md does not contain "${changelog}"`);
  if (!code.includes(before)) throw new Error(`upgrades.json replaces "${before}", which ${program} does not contain`);
  return code.replaceAll(before, () => after);
}

/** The text of a file of the snapshot, such as `guides/speech.js`, with its upgrade steps applied. */
export function readReleasedProgram(path) {
  const code = readFileSync(join(SNAPSHOT_DIRECTORY, path), 'utf8');
  return UPGRADES.filter(({ program }) => program === path).reduce(applyUpgrade, code);
}

/** Every script and page of the snapshot. `source` is `readme`, `guides` or `tutorial`. */
export const RELEASED_PROGRAMS = ['readme', 'guides', 'tutorial'].flatMap((source) =>
  readdirSync(join(SNAPSHOT_DIRECTORY, source))
    .filter((name) => /\.(js|html)$/.test(name))
    .map((name) => ({
      source,
      name,
      language: extname(name).slice(1),
      code: readReleasedProgram(`${source}/${name}`),
    })),
);

const CURRENT_BLOCKS = {
  readme: snippetsOf('README.md'),
  guides: manualBlocks(),
  tutorial: snippetsOf('docs/tutorial.md'),
};

const stripFormatting = (code) => transformSync(code, { minifyWhitespace: true, legalComments: 'none' }).code;

/** Whether the manual still prints `program`, apart from comments and formatting. */
function isInManual({ source, name, language, code }) {
  const candidates = CURRENT_BLOCKS[source].filter((block) => source === 'tutorial' || block.name === name);
  if (candidates.some((block) => block.code === code)) return true;
  return language === 'js' && candidates.some((block) => stripFormatting(block.code) === stripFormatting(code));
}

/** The programs that the manual's own tests no longer run. With RELEASED_PROGRAMS=all, every program. */
export const CHANGED_PROGRAMS = RELEASED_PROGRAMS.filter(
  (program) => process.env.RELEASED_PROGRAMS === 'all' || !isInManual(program),
);

/** The text of a test file, and of the scenarios that it imports from test/support/recipes/. */
function readScenarioSource(path) {
  const text = readFileSync(path, 'utf8');
  const imports = Array.from(text.matchAll(/from '(\.\.\/support\/recipes\/.*)'/g), ([, file]) =>
    join(dirname(path), file),
  );
  return [text, ...imports.map((file) => readFileSync(file, 'utf8'))].join('');
}

/** Whether the test file at `path` requests the program `name`. */
export const requestsProgram = (path, name) =>
  new RegExp(`['/]${RegExp.escape(name)}['\`]`).test(readScenarioSource(path));

/** The files in test/docs/ that run the program `name` as it is printed, and so not with the lite entry. */
export const findScenarioFiles = (name) =>
  readdirSync('test/docs')
    .filter((file) => file.endsWith('.test.js') && !file.startsWith('recipes-lite'))
    .map((file) => `test/docs/${file}`)
    .filter((path) => /setUpRecipePage|createGuideFolder|codeOf/.test(readFileSync(path, 'utf8')))
    .filter((path) => requestsProgram(path, name));
