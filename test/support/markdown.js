import { readFileSync } from 'node:fs';

/** A page without its code blocks. */
export const proseOf = (page) => readFileSync(page, 'utf8').replace(/^```.*?^```/gms, '');

/** The links and images of a page, written as `[text](target)` or as `[text][label]` with the label defined below. */
export function linksOf(page) {
  const prose = proseOf(page);
  const labels = new Map(Array.from(prose.matchAll(/^\[([\w-]+)\]: (\S+)$/gm), ([, label, target]) => [label, target]));
  const links = prose.replace(/`[^`]*`/g, 'code').matchAll(/\[([^[\]]+)\](?:\(([^)\s]+)\)|\[([\w-]+)\])/g);
  return Array.from(links, ([, text, target, label]) => ({ text, target: target ?? labels.get(label) }));
}
