// Recorded speech at 16 kHz, from Debian's pocketsphinx-testdata.
import { existsSync, readdirSync, readFileSync } from 'node:fs';

export const RATE = 16000;
const DATA = '/usr/share/pocketsphinx/test/data';
const WAV_HEADER_BYTES = 44;

const wavsIn = (folder) =>
  readdirSync(`${DATA}/${folder}`)
    .filter((name) => name.endsWith('.wav'))
    .sort()
    .map((name) => readFileSync(`${DATA}/${folder}/${name}`).subarray(WAV_HEADER_BYTES));

/** Each set of recordings, repeated to fill so many seconds, as 16-bit samples. */
export function speakers(seconds) {
  if (!existsSync(DATA)) throw new Error('The speech is missing: apt-get install pocketsphinx-testdata');
  const recordings = {
    'a book, read aloud': wavsIn('librivox'),
    'playing cards': wavsIn('cards'),
    commands: ['goforward', 'numbers', 'something'].map((name) => readFileSync(`${DATA}/${name}.raw`)),
  };
  return Object.entries(recordings).map(([name, parts]) => {
    const once = new Int16Array(Uint8Array.from(Buffer.concat(parts)).buffer);
    return { name, samples: Int16Array.from({ length: seconds * RATE }, (_, n) => once[n % once.length]) };
  });
}
