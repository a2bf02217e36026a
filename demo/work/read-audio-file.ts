// Opens a user's audio file. A Worker decodes it, or finds that it is one for the browser's decoder.
import { decodeInBrowser } from '../files/browser-decoder.ts';
import { checkFileSize, type Decoded } from '../files/clip.ts';
import { inWorker } from './index.ts';

export interface AudioFile extends Decoded {
  name: string;
}

async function decode(file: File, signal?: AbortSignal): Promise<Decoded> {
  checkFileSize(file);
  const found = await inWorker('read', [file], { signal });
  return 'channels' in found ? found : decodeInBrowser(file, found);
}

/** Decodes a file by its contents, whatever its name, at its own rate. Rejects with a message fit to show. */
export async function readAudioFile(file: File, signal?: AbortSignal): Promise<AudioFile> {
  try {
    return { name: file.name, ...(await decode(file, signal)) };
  } catch (cause) {
    signal?.throwIfAborted();
    throw new Error(`Could not read ${file.name}: ${(cause as Error).message}`, { cause });
  }
}
