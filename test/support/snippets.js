// The code blocks of the README and the manual.
import { readdirSync, readFileSync } from 'node:fs';

/** A Markdown file's fenced blocks. One whose first line is `// name.js` or `<!-- name.html -->` has that `name`. */
export function blocksOf(page) {
  return [...readFileSync(page, 'utf8').matchAll(/^ *```(\w*)\n(.*?)^ *```/gms)].map(([, language, code]) => ({
    page,
    language,
    name: code.match(/^(?:\/\/|<!--) ([\w-]+\.(?:js|html))(?: -->)?\n/)?.[1],
    code,
  }));
}

/** Its JavaScript blocks. */
export const snippetsOf = (page) => blocksOf(page).filter(({ language }) => language === 'js');

let overrides = {};

/** Makes the functions below return the blocks in `readme` and `guides` instead of those with the same names. */
export function overrideBlocks({ readme, guides }) {
  overrides = { readme, guides };
}

/** Whether the manual's block `name` has been replaced by its released text, for `test.skipIf` and `test.runIf`. */
export const isReleasedText = (name) => overrides.guides?.some((block) => block.name === name) ?? false;

const replaceBlocks = (blocks, replacements = []) => [
  ...blocks.filter(({ name }) => !replacements.some((replacement) => replacement.name === name)),
  ...replacements,
];

/** The blocks of every page in docs/. */
export function manualBlocks() {
  const pages = readdirSync('docs').filter((name) => name.endsWith('.md'));
  return replaceBlocks(
    pages.flatMap((name) => blocksOf(`docs/${name}`)),
    overrides.guides,
  );
}

/** Their JavaScript blocks that have names. */
export const manualRecipes = () => manualBlocks().filter(({ language, name }) => language === 'js' && name);

/** The code of the manual's one block that has this name, or else whose text matches this pattern. */
export function codeOf(key) {
  const found = manualBlocks().filter(({ name, code }) => (key instanceof RegExp ? key.test(code) : name === key));
  if (found.length !== 1) throw new Error(`The manual has ${found.length} blocks for ${key}`);
  return found[0].code;
}

/** The README's two examples, and the manual's for a clip, which needs no browser. */
export const firstExamples = () => [
  ...replaceBlocks(snippetsOf('README.md'), overrides.readme),
  { name: 'clip.js', code: codeOf('clip.js') },
];
