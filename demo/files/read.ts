// Chooses a reader by a file's first bytes. Whatever browsers misread, or only some can read, is decoded here.
import { readAiff } from './aiff.ts';
import { readAu } from './au.ts';
import type { BrowserTrack } from './browser-decoder.ts';
import { fourCcAt } from './bytes.ts';
import { readCaf } from './caf.ts';
import type { Decoded } from './clip.ts';
import { readFlac } from './flac.ts';
import { changesFormat } from './mpeg-frames.ts';
import { readOgg } from './ogg.ts';
import { refusal, severalStreams } from './refusals.ts';
import { skipId3, unsupportedFormat } from './signatures.ts';
import { readWav, readWave64 } from './wav.ts';

/** Gives a file's audio, or else what the browser needs to know to decode it. `onLossy` is told of a lossy codec before anything is decoded. */
export async function readFile(whole: DataView, onLossy?: (codec: string) => void): Promise<Decoded | BrowserTrack> {
  const file = skipId3(whole);
  const [magic, form] = [fourCcAt(file, 0), fourCcAt(file, 8)];
  if (['RIFF', 'RIFX', 'RF64', 'BW64'].includes(magic) && 'WAVE'.startsWith(form)) return readWav(file);
  if (magic === 'FORM' && /^AIF[FC]$/.test(form)) return readAiff(file);
  if (magic === 'riff') return readWave64(file);
  if (magic === 'caff') return readCaf(file);
  if (magic === '.snd') return readAu(file);
  if (magic === 'fLaC') return readFlac(file);
  if (magic === 'OggS') return readOgg(file, onLossy);
  const name = unsupportedFormat(file);
  if (name) throw refusal(`its format, ${name}, is not supported`);
  if (changesFormat(file)) throw severalStreams();
  // The container parsers are large, so they load only when needed.
  return (await import('./containers.ts')).readContainer(whole, onLossy);
}
