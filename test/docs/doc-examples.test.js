// The doc blocks' examples that need no browser print what their comments say. test/install checks the types of all.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { format } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { DOC_EXAMPLES } from '../support/doc-examples.js';

const checkout = process.cwd();
const folder = mkdtempSync(join(tmpdir(), 'doc-examples-'));

// An example may write a file.
beforeAll(() => process.chdir(folder));

afterAll(() => {
  process.chdir(checkout);
  rmSync(folder, { recursive: true });
});

/** A `data:` module cannot import a package by its name. */
const withPaths = (code) =>
  code.replace(/from '(polyphase-resampler.*)'/g, (_, entry) => {
    const file = new URL(`../../dist/${entry.split('/')[1] ?? 'index'}.js`, import.meta.url);
    return `from ${JSON.stringify(file)}`;
  });

test('every example is fenced code that imports the package', () => {
  expect(DOC_EXAMPLES.map(({ title }) => title)).toContain('resample in resampler.ts');
  const incomplete = DOC_EXAMPLES.filter(({ files }) => !files[0]?.code.includes("from 'polyphase-resampler"));
  expect(incomplete).toEqual([]);
});

test.each(DOC_EXAMPLES.filter(({ needsBrowser }) => !needsBrowser))('$title', async ({ files: [{ code }], logs }) => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  await import(`data:text/javascript;base64,${Buffer.from(withPaths(code)).toString('base64')}`);
  expect(log.mock.calls.map((values) => format(...values))).toEqual(logs);
});
