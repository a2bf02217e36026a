// Reads the fixtures in test/released/, which has a folder for each release.
import { existsSync, readFileSync } from 'node:fs';

/** The released commits, oldest first. */
export const RELEASES = ['182fa87', '2ee102a', 'f44b3ad'];
export const [FIRST_RELEASE] = RELEASES;

export const releasedPath = (path, release = FIRST_RELEASE) => `test/released/${release}/${path}`;
export const readReleased = (path, release) => readFileSync(releasedPath(path, release), 'utf8');
export const hasReleased = (path, release) => existsSync(releasedPath(path, release));

/** The releases that have a fixture at `path`. A release that left a format unchanged has none for it. */
export const findReleasesWith = (path) => RELEASES.filter((release) => hasReleased(path, release));

/** The samples of a fixture that holds float32 in base64. */
export const floatsOf = (base64) => new Float32Array(new Uint8Array(Buffer.from(base64, 'base64')).buffer);
