import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { linksIn, pagesOf } from '../support/links.js';
import { proseOf } from '../support/markdown.js';

const links = linksIn('.');

/** What a page has in backticks that starts with one of the project's folders, but for what a build writes. */
function sourcePathsOf(page) {
  const paths = proseOf(page).matchAll(/`(?:node )?((?:src|worklet|demo|test|bench|scripts|docs|\.ci)\/[\w./-]*)`/g);
  return Array.from(paths, ([, path]) => path).filter((path) => !/^(demo\/dist|docs\/reference)/.test(path));
}

test('every relative link, image and anchor resolves', () => {
  expect(links.length).toBeGreaterThan(50);
  expect(links.filter(({ works }) => !works)).toEqual([]);
});

test('the README and the guides link only to what both the site and the package have', () => {
  const shipped = /^((README|CHANGELOG)\.md|docs\/[\w-]+\.(md|png)|docs\/plots\/[\w-]+\.\w+)(#|$)/;
  const relative = links.filter(({ page, target }) => shipped.test(page) && target && !/^(https?:|#)/.test(target));
  expect(relative.length).toBeGreaterThan(50);
  expect(relative.filter(({ page, target }) => !shipped.test(join(dirname(page), target)))).toEqual([]);
});

test('every source path in backticks exists', () => {
  const paths = pagesOf('.').flatMap((page) => sourcePathsOf(page).map((path) => ({ page, path })));
  expect(paths.length).toBeGreaterThan(50);
  expect(paths.filter(({ path }) => !existsSync(path))).toEqual([]);
});
