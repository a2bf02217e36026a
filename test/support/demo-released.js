// Reads what a release's lab stored. The README in each release's lab/ describes the files.
import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { hasReleased, RELEASES, releasedPath } from './released.js';

/** The bytes of a fixture, which may be stored gzipped under `name` + ".gz". */
function readReleasedBytes(name, release) {
  if (!hasReleased(`lab/${name}.gz`, release)) return readFileSync(releasedPath(`lab/${name}`, release));
  return gunzipSync(readFileSync(releasedPath(`lab/${name}.gz`, release)));
}

export const releasedText = (name, release) => String(readReleasedBytes(name, release));
export const releasedJson = (name, release) => JSON.parse(releasedText(name, release));

/** Readers of one directory of a release's lab/. `has`, `bytes`, `text` and `json` take the name of a file in it. */
export const openReleasedDirectory = (folder, release) => ({
  release,
  folder,
  has: (name) => hasReleased(`lab/${folder}/${name}`, release),
  bytes: (name) => readReleasedBytes(`${folder}/${name}`, release),
  text: (name) => releasedText(`${folder}/${name}`, release),
  json: (name) => releasedJson(`${folder}/${name}`, release),
});

/** Every listening test of every release. `setupFile` is the name of the saved test. */
export const RELEASED_TESTS = RELEASES.flatMap((release) =>
  readdirSync(releasedPath('lab', release))
    .filter((name) => /^(abx|bs1116|mushra)-/.test(name))
    .map((name) => openReleasedDirectory(name, release))
    .map((stored) => ({ ...stored, setupFile: stored.has('setup.zip') ? 'setup.zip' : 'setup.json' })),
);
