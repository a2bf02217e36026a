// Writes a test's archive as its stimuli are made, and keeps the size and the hash of each file for the index.
import type { Clip } from '../../files/clip.ts';
import { type HashedFile, hashed } from '../../files/hashed-file.ts';
import { inWorker } from '../../work/index.ts';
import { createArchive, INDEX_PATH } from '../formats/archive.ts';
import { MAX_ARCHIVE_BYTES, type SetupV3 } from '../formats/types.ts';

export interface Written extends HashedFile {
  readonly path: string;
}

export class TestWriter {
  readonly files: Record<string, { bytes: number; sha256: string }> = {};
  readonly #archive = createArchive();
  #bytes = 0;

  constructor(private readonly signal: AbortSignal) {}

  /** `name` has no extension. */
  async addAudio(name: string, { sampleRate, channels }: Clip): Promise<Written> {
    return this.#add(`${name}.wav`, await inWorker('pack', [{ sampleRate, channels }], { signal: this.signal }));
  }

  /** A plan that several stimuli use is written once. */
  async addPlan(json: string): Promise<Written> {
    const file = await hashed(new Blob([json]));
    return this.#add(`plans/${file.sha256.slice(0, 16)}.json`, file);
  }

  async close(setup: SetupV3): Promise<Blob> {
    await this.#archive.add(INDEX_PATH, new Blob([JSON.stringify(setup, null, 1)]));
    return this.#archive.close();
  }

  async #add(path: string, file: HashedFile): Promise<Written> {
    if (!this.files[path]) {
      this.#bytes += file.blob.size;
      if (this.#bytes > MAX_ARCHIVE_BYTES)
        throw new Error('This test would be over 1 GB. Use fewer or shorter excerpts.');
      this.files[path] = { bytes: file.blob.size, sha256: file.sha256 };
      await this.#archive.add(path, file.blob);
    }
    return { ...file, path };
  }
}
