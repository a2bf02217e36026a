// Reads a saved test or results file, whichever way an editor has encoded it since.
import { MAX_JSON_BYTES } from './types.ts';

function decode(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // What Windows editors call ANSI. Text in it is almost never valid UTF-8.
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

export async function textOf(file: Blob): Promise<string> {
  if (file.size > MAX_JSON_BYTES) throw new Error(`it is over ${MAX_JSON_BYTES / 1e6} MB`);
  return decode(new Uint8Array(await file.arrayBuffer()));
}

/** Names the file in any error of `load`, whose message is a clause. */
export async function loading<T>(name: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (cause) {
    if ((cause as Error).name === 'AbortError') throw cause;
    throw new Error(`Could not load ${name}: ${(cause as Error).message}.`, { cause });
  }
}

/** Hands the file's text to `use`, and names the file in any error. */
export const readJson = <T>(file: Blob, name: string, use: (text: string) => T): Promise<T> =>
  loading(name, async () => use(await textOf(file)));
