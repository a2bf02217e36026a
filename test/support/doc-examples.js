import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';

const FILES = readdirSync('src', { recursive: true }).filter((path) => /^(?!generated).*\.ts$/.test(path));

function examplesIn(path) {
  const source = readFileSync(join('src', path), 'utf8');
  return [...source.matchAll(/@example\n(.*?)\*\/\n\s*(?:export (?:async )?\w+ )?(\w+)/gs)].map(([, text, name]) => {
    const blocks = [...text.replace(/^ *\* ?/gm, '').matchAll(/^```([jt]s)\n(.*?)^```/gms)];
    const files = blocks.map(([, type, code]) => ({
      name: code.match(/^\/\/ (\w+\.[jt]s)\n/)?.[1] ?? `example.${type}`,
      code,
    }));
    const all = files.map(({ code }) => code).join('');
    return {
      title: `${name} in ${path.replaceAll(sep, '/')}`,
      files,
      logs: [...all.matchAll(/console\.log\(.*; \/\/ (.*)/g)].map(([, printed]) => printed),
      needsBrowser: /AudioContext|openMicrophone|registerProcessor/.test(all),
    };
  });
}

/**
 * The doc blocks' examples. Each has `files`, one for each fenced block, and `logs`: the comment after each
 * `console.log`, which is what that prints.
 */
export const DOC_EXAMPLES = FILES.flatMap(examplesIn);
