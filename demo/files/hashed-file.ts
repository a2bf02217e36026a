// A file with the SHA-256 that its bytes should have.
import { sha256 } from '@noble/hashes/sha2.js';

export interface HashedFile {
  readonly blob: Blob;
  readonly sha256: string;
  /** Its place in a saved test, for errors. */
  readonly path?: string;
}

/** The browser's own is several times as fast, but a page on plain HTTP lacks it. */
async function hashOf(bytes: ArrayBuffer): Promise<string> {
  const digest = crypto.subtle
    ? new Uint8Array(await crypto.subtle.digest('SHA-256', bytes))
    : sha256(new Uint8Array(bytes));
  return digest.toHex();
}

export async function hashed(blob: Blob): Promise<HashedFile> {
  return { blob, sha256: await hashOf(await blob.arrayBuffer()) };
}

export async function readChecked(file: HashedFile): Promise<ArrayBuffer> {
  const bytes = await file.blob.arrayBuffer();
  if ((await hashOf(bytes)) !== file.sha256)
    throw new Error(`its ${file.path ?? 'audio'} has changed since it was made`);
  return bytes;
}
