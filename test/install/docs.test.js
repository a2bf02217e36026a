// The manual, as it is in node_modules.
import { readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { linksIn, pagesOf } from '../support/links.js';
import { createProject, tarball } from '../support/project.js';

let installed;

beforeAll(() => {
  installed = join(createProject('docs', tarball).root, 'node_modules/polyphase-resampler');
});

test('the package has the README and every guide, and nothing of the site', () => {
  expect(pagesOf(installed).map((page) => relative(installed, page))).toEqual(
    pagesOf('.').filter((page) => page !== 'CONTRIBUTING.md'),
  );
  expect(readdirSync(join(installed, 'docs')).filter((name) => !/\.(md|png)$/.test(name))).toEqual(['plots']);
});

test('every link, picture and anchor resolves within the package', () => {
  const links = linksIn(installed);
  expect(links.length).toBeGreaterThan(50);
  expect(links.filter(({ works }) => !works)).toEqual([]);
});
