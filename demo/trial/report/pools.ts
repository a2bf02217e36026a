// The results files that have been loaded, sorted by the test that they are of. One test's pool is reported at a time.
import { canonicalJson } from '../formats/protocol.ts';
import type { Protocol, Results } from '../formats/types.ts';
import { Pool } from './pool.ts';

/** The fields in which two tests can differ, as the set-up form calls them. */
const FIELD_NAMES = {
  kind: 'method',
  items: 'items',
  excerpts: 'excerpts',
  conditions: 'conditions',
  anchors: 'anchors',
  trials: 'trials',
  seed: 'seed',
  steps: 'steps or instructions',
  stimuliHash: 'audio',
};

export function differencesBetween(a: Protocol, b: Protocol): string[] {
  const fieldOf = (test: Protocol, key: string): string => canonicalJson(test[key as keyof Protocol]);
  return Object.entries(FIELD_NAMES).flatMap(([key, name]) => (fieldOf(a, key) === fieldOf(b, key) ? [] : name));
}

const latestOf = ({ runs }: Pool): string =>
  runs
    .map(({ started }) => started)
    .sort()
    .at(-1) ?? '';

export class Pools {
  /** Each pool, with the names of its files. */
  readonly #files = new Map<Pool, string[]>();
  #chosen: Pool | undefined;

  /** The one that was chosen, or else the largest. Of two as large it is the later, since a pilot comes first. */
  get shown(): Pool {
    const [largest] = [...this.#files.keys()].sort(
      (a, b) => b.runs.length - a.runs.length || latestOf(b).localeCompare(latestOf(a)),
    );
    return this.#chosen ?? largest ?? new Pool();
  }

  get others(): [pool: Pool, files: readonly string[]][] {
    const { shown } = this;
    return [...this.#files].filter(([pool]) => pool !== shown);
  }

  /** Throws if the run is unfinished or already loaded. */
  add(results: Results, file: string): void {
    const pool = this.#files.keys().find((each) => each.suits(results)) ?? new Pool();
    pool.add(results);
    this.#files.set(pool, [...(this.#files.get(pool) ?? []), file]);
  }

  choose(pool: Pool): void {
    this.#chosen = pool;
  }
}
