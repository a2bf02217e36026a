// The audio behind a draft's items and files. It is decoded when it is needed, and never all held at once.
import { toStereo } from '../../files/clip.ts';
import { settings } from '../../settings.ts';
import { SIGNALS } from '../../signals.ts';
import { peaksOf } from '../../ui/waveform.ts';
import type { Piece } from '../../work/fitting.ts';
import { readAudioFile } from '../../work/read-audio-file.ts';
import { type Draft, type DraftFile, type DraftItem, storedFile, storeFile } from './draft.ts';

/** A test plays mono or stereo. */
const playable = (channels: Float32Array[]): Float32Array[] => (channels.length > 2 ? toStereo(channels) : channels);

export const roundedPeaks = (channels: readonly Float32Array[]): number[] =>
  Array.from(peaksOf(channels), (peak) => Number(peak.toPrecision(2)));

/** Checks that a file can be read, and stores it. */
export async function addFile(
  chosen: File,
  signal: AbortSignal,
): Promise<{ file: DraftFile; seconds: number; peaks: number[] }> {
  const { name, sampleRate, channels, notice } = await readAudioFile(chosen, signal);
  const notes = notice ? [notice] : [];
  if (channels.length > 2)
    notes.push(`Its ${channels.length} channels are mixed to stereo: those after the first two go half to each side.`);
  const file = {
    key: await storeFile(chosen),
    name,
    sampleRate,
    channels: Math.min(2, channels.length),
    origin: 0,
    notes,
  };
  return { file, seconds: channels[0].length / sampleRate, peaks: roundedPeaks(channels) };
}

export async function pieceOfFile(file: DraftFile, signal: AbortSignal): Promise<Piece> {
  const { channels } = await readAudioFile(await storedFile(file), signal);
  return { sampleRate: file.sampleRate, origin: file.origin, channels: playable(channels) };
}

export const signalOf = ({ id }: DraftItem): (typeof SIGNALS)['phrase'] => SIGNALS[id as keyof typeof SIGNALS];

/** The rate from which an item's conditions start. Built-in signals have none of their own, and take the lab's. */
export const startingRateOf = ({ file }: DraftItem, { sourceRate }: Draft): number =>
  sourceRate ?? file?.sampleRate ?? Math.round(settings.inputRate);

export async function pieceOfItem(item: DraftItem, draft: Draft, signal: AbortSignal): Promise<Piece> {
  if (item.file) return pieceOfFile(item.file, signal);
  const sampleRate = startingRateOf(item, draft);
  // The two tones surround the lowest Nyquist frequency that a design or the browser converts to.
  const rates = draft.conditions.flatMap(({ kind, rate }) =>
    (kind === 'design' || kind === 'browser') && rate ? rate : [],
  );
  return {
    sampleRate,
    origin: 0,
    channels: [signalOf(item).synthesize(sampleRate, Math.min(sampleRate, ...rates) / 2)],
  };
}
