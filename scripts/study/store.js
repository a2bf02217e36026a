// Writes finished runs to a folder, so that no stop of the process or the machine leaves a part of one.
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { open, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';

/** Far more listeners than any study has. With the limit on a run's size, it bounds the disk that strangers can fill. */
const MAX_RUNS = 5000;

async function flushed(path, flags, write) {
  const file = await open(path, flags);
  try {
    await write?.(file);
    await file.sync();
  } finally {
    await file.close();
  }
}

/**
 * Resolves, to the file's name, once it is on the disk. That name comes from `hash`, the hash of `text`. So a run that is
 * sent twice is stored once, and no run can replace another.
 */
export async function storeRun(folder, hash, text) {
  const name = `run-${hash.slice(0, 32)}.json`;
  if (!existsSync(join(folder, name))) {
    if ((await readdir(folder)).length >= MAX_RUNS) throw new Error(`the folder holds ${MAX_RUNS} files already`);
    const partial = join(folder, `.${randomUUID()}.partial`);
    try {
      await flushed(partial, 'wx', (file) => file.writeFile(text));
      await rename(partial, join(folder, name));
    } finally {
      await rm(partial, { force: true });
    }
  }
  // The name lasts only once the folder is flushed too. Windows cannot open a folder, and needs no such step.
  if (process.platform !== 'win32') await flushed(folder, 'r');
  return name;
}
