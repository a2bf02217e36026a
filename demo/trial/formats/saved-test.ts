// Opens a saved test of any version: one JSON file, or an archive whose stimuli are read as they are needed.
import type { HashedFile } from '../../files/hashed-file.ts';
import { INDEX_PATH, isArchive, openArchive } from './archive.ts';
import { parseSetup } from './parse.ts';
import { loading, textOf } from './read-json.ts';
import type { Setup } from './types.ts';

/** The index of the largest test is under a tenth of this. */
const MAX_INDEX_BYTES = 2e6;

export interface SavedTest {
  readonly name: string;
  readonly source: Blob | URL;
  readonly setup: Setup;
  /** One of a version 3 set-up's `files`. Whoever reads its bytes checks them against its hash. */
  file(path: string): Promise<HashedFile>;
}

/** A URL must be an archive's, on a server that answers requests for ranges. Errors name the file. */
export function openTest(source: Blob | URL, name: string): Promise<SavedTest> {
  return loading(name, async () => {
    const find = source instanceof URL || (await isArchive(source)) ? await openArchive(source) : undefined;
    const setup = parseSetup(await textOf(find ? await find(INDEX_PATH, MAX_INDEX_BYTES)() : (source as Blob)));
    const readers = new Map<string, () => Promise<HashedFile>>();
    if (setup.version === 3) {
      if (!find) throw new Error('it is only the index of a test. Open the ZIP file that held it');
      // All are found now, so that a missing one stops no listener in mid-run.
      for (const [path, { bytes, sha256 }] of Object.entries(setup.files)) {
        const read = find(path, bytes);
        readers.set(path, async () => ({ blob: await read(), sha256, path }));
      }
    }
    const file = (path: string): Promise<HashedFile> =>
      readers.get(path)?.() ?? Promise.reject(new Error(`it has no ${path}`));
    return { name, source, setup, file };
  });
}
