import { setTimeout as sleep } from 'node:timers/promises';
import { findOnPath } from './browser.js';

/** The path of the first of these programs that is installed. */
export function program(...names) {
  const path = findOnPath(...names);
  if (!path) throw new Error(`${names[0]} is not installed, and these tests need it.`);
  return path;
}

export async function waitFor(what, ready) {
  for (let tries = 0; tries < 200; tries++) {
    if (await ready()) return;
    await sleep(50);
  }
  throw new Error(`${what} did not start`);
}
