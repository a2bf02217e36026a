// Checks the links of the Markdown pages in a folder: the repository's, or an installed package's.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import GithubSlugger from 'github-slugger';
import { linksOf, proseOf } from './markdown.js';

/** The pages at the top of a folder, and in its docs/. */
export const pagesOf = (root) =>
  [root, join(root, 'docs')].flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => name.endsWith('.md'))
      .map((name) => join(folder, name)),
  );

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(page) {
  const slugger = new GithubSlugger();
  return Array.from(proseOf(page).matchAll(/^#+ (.+)$/gm), ([, heading]) => slugger.slug(heading));
}

function resolves(page, target) {
  if (target === undefined) return false;
  if (/^https?:/.test(target)) return true;
  const [path, anchor] = target.split('#');
  const file = path ? join(dirname(page), path) : page;
  return existsSync(file) && (anchor === undefined || anchorsOf(file).includes(anchor));
}

/** Every link and picture of a folder's pages, as `{ page, text, target, works }`. */
export const linksIn = (root) =>
  pagesOf(root).flatMap((page) => linksOf(page).map((link) => ({ page, ...link, works: resolves(page, link.target) })));
