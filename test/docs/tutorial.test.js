import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { design } from 'polyphase-resampler';
import { describe, expect, test } from 'vitest';
import { describeFilter } from '../../demo/filter.ts';
import { fromQuery } from '../../demo/link.ts';
import { linksOf } from '../support/markdown.js';
import { snippetsOf } from '../support/snippets.js';

const TUTORIAL = 'docs/tutorial.md';

describe('the tutorial', () => {
  const labLinks = linksOf(TUTORIAL).filter(({ target }) => target?.startsWith('http://localhost'));
  const examples = Array.from(
    readFileSync(TUTORIAL, 'utf8').matchAll(/^```js\n(.*?)^```\n\n```text\n(.*?)^```/gms),
    ([, code, printed]) => ({ code, printed }),
  );

  test('has lab links, and says what each of its examples prints', () => {
    expect(labLinks.length).toBeGreaterThan(0);
    expect(examples.length).toBeGreaterThan(0);
    expect(examples.map(({ code }) => code)).toEqual(snippetsOf(TUTORIAL).map(({ code }) => code));
  });

  test.each(labLinks)('lab link %$ opens the settings that it states', ({ text, target }) => {
    const { origin, search, hash } = new URL(target);
    expect(origin).toBe('http://localhost:5173');
    expect(['#listen', '#design']).toContain(hash);
    const { inputRate, outputRate, a, b, overlay } = fromQuery(search);
    const shown = overlay ? [a, b] : [a];
    const designs = shown.map((filter, i) => `${'AB'[i]}: ${describeFilter(filter)}`);
    expect(text).toBe([`${inputRate} to ${outputRate} Hz`, ...designs].join('; '));
    for (const filter of shown) expect(() => design({ inputRate, outputRate, ...filter })).not.toThrow();
  });

  test.each(examples)('example %$ prints what the page says', ({ code, printed }) => {
    expect(execFileSync(process.execPath, ['--input-type=module', '-e', code], { encoding: 'utf8' })).toBe(printed);
  });
});
