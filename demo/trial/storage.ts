// Keeps the run in progress in the browser, so that a reload loses nothing: its set-up in IndexedDB, and its results so
// far in localStorage. Runs stored by earlier releases must resume, so the names and keys here must not change.
import { createStore, del, get, set } from 'idb-keyval';
import { STORAGE_NAME } from '../stored-run.ts';
import { parseResults } from './formats/parse.ts';
import { openTest, type SavedTest } from './formats/saved-test.ts';
import type { Results } from './formats/types.ts';

const tests = createStore(STORAGE_NAME, 'tests');

/** The test's file goes in IndexedDB because it is too large for localStorage. */
export async function storeTest({ source }: SavedTest): Promise<void> {
  await set('current', source, tests).catch((cause: Error | null) => {
    throw new Error(`This browser would not store the test: ${cause?.message || 'it may be out of space'}`, { cause });
  });
}

/** Results go in localStorage because it is synchronous: no reload can come between an answer and its being stored. */
export function storeResults(results: Results): void {
  localStorage.setItem(STORAGE_NAME, JSON.stringify(results));
}

export function forgetRun(): Promise<void> {
  localStorage.removeItem(STORAGE_NAME);
  return del('current', tests);
}

export async function storedRun(): Promise<{ test: SavedTest; results: Results } | undefined> {
  const text = localStorage.getItem(STORAGE_NAME);
  if (text === null) return undefined;
  try {
    const results = parseResults(text);
    // Runs of versions 1 and 2 may have kept their set-up as a string.
    const file = await get<Blob | string>('current', tests);
    const test = file === undefined ? undefined : await openTest(new Blob([file]), 'its file');
    if (test?.setup.id !== results.test.id) throw new Error('its audio is missing');
    return { test, results };
  } catch (cause) {
    throw new Error(`Could not resume the stored test: ${(cause as Error).message}`, { cause });
  }
}
