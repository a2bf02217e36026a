// Measures a file, for the Worker and for the command alike.
import { checkFileSize } from '../files/clip.ts';
import { readFile } from '../files/read.ts';
import { measure } from './measure.ts';
import type { Measurement } from './measurement.ts';

/** The share of the progress bar that is given to decoding. */
const READING_SHARE = 0.15;

function refuseLossy(codec: string): never {
  throw new Error(`it is ${codec}, a lossy format. Save the converter’s own output as WAV or FLAC`);
}

/** Rejects with a message that names the file. A lossy one is not decoded. */
export async function measureFile(
  file: Blob,
  name: string,
  onProgress: (done: number) => void = () => {},
): Promise<Measurement> {
  try {
    checkFileSize(file);
    const read = await readFile(new DataView(await file.arrayBuffer()), refuseLossy);
    const clip = 'channels' in read ? read : refuseLossy(read.codec);
    return measure(clip, (done) => onProgress(READING_SHARE + (1 - READING_SHARE) * done));
  } catch (cause) {
    throw new Error(`Could not measure ${name}: ${(cause as Error).message}.`, { cause });
  }
}
