// Finds an item's excerpt in another program's file. The file's samples are never changed: it keeps its own rate.
import { type FilterOptions, resample } from 'polyphase-resampler';
import type { Clip } from '../files/clip.ts';
import { align, type Match } from './alignment.ts';
import { cut, MARGIN_SECONDS } from './stimuli.ts';

/** How far from its expected place an excerpt is looked for, in seconds. */
export const SEARCH_SECONDS = 2;
/** In units of correlation, for an offset of that much: more than rounding, and less than any real difference. */
const OFFSET_PENALTY = 1e-4;
/** A file may lack so many seconds at an end of the excerpt, as converters round their lengths. The fade hides that. */
const SLACK_SECONDS = 0.0003;

/** Audio that begins `origin` seconds into its file. That is 0, but for what a saved test has kept of a file. */
export interface Piece extends Clip {
  readonly origin: number;
}

/** An excerpt with its margins, at its own rate, and where the excerpt starts in it, in seconds. */
export interface Excerpt extends Clip {
  readonly start: number;
}

export interface Fit extends Excerpt, Omit<Match, 'match'> {
  /** Where the excerpt starts in the file, in seconds. */
  readonly from: number;
  /** The seconds of the excerpt that the file lacks, at its start and at its end. */
  readonly lacks: readonly [start: number, end: number];
}

/** So many frames of a piece from the time `from` on, at `rate`. Only the part that is needed is converted. */
export function excerptOf(
  piece: Piece,
  from: number,
  frames: number,
  rate: number,
  filter: Omit<FilterOptions, 'speedRange'>,
): Clip {
  const { sampleRate, origin } = piece;
  // It starts on a whole second, which is a whole frame at both rates, and has a second to spare for the filter.
  const [start, end] = [Math.floor(from) - 1, Math.ceil(from + frames / rate) + 1];
  const part = piece.channels.map((channel) =>
    cut(channel, Math.round((start - origin) * sampleRate), Math.round((end - start) * sampleRate)),
  );
  const converted = sampleRate === rate ? part : resample(part, { inputRate: sampleRate, outputRate: rate, ...filter });
  return {
    sampleRate: rate,
    channels: converted.map((channel) => cut(channel, Math.round((from - start) * rate), frames)),
  };
}

/** The piece's own frames around an excerpt. */
function excerptAt({ sampleRate, channels, origin }: Piece, from: number, seconds: number): Excerpt {
  const margin = Math.round(MARGIN_SECONDS * sampleRate);
  const exact = (from - origin) * sampleRate;
  const first = Math.round(exact) - margin;
  const frames = Math.round(seconds * sampleRate) + 2 * margin;
  return {
    sampleRate,
    channels: channels.map((channel) => cut(channel, first, frames)),
    start: Number((exact - first).toFixed(3)) / sampleRate,
  };
}

/** `excerpt` has no margins, and is `place` seconds into its item. The file may hold the whole item, or only the excerpt. */
export function fitFile(file: Piece, excerpt: Clip, place: number): Fit | undefined {
  const { sampleRate: rate, channels } = excerpt;
  const search = Math.round(SEARCH_SECONDS * rate);
  const { length } = channels[0];
  let best: (Match & { readonly from: number }) | undefined;
  for (const expected of new Set([Math.round(place * rate), 0])) {
    const around = excerptOf(file, (expected - search) / rate, length + 2 * search, rate, { quality: 'high' });
    const found = align(channels, around.channels, rate);
    if (!found) continue;
    // Both searches may find the same place. The smaller offset is then the one to report.
    const match = found.match - (OFFSET_PENALTY * Math.abs(found.offset)) / search;
    if (!best || match > best.match) best = { ...found, match, from: (expected + found.offset) / rate };
  }
  if (!best) return undefined;
  const { match: _, ...found } = best;
  const seconds = length / rate;
  const end = file.origin + file.channels[0].length / file.sampleRate;
  const beyondSlack = (missing: number): number => (missing > SLACK_SECONDS ? missing : 0);
  return {
    ...excerptAt(file, found.from, seconds),
    ...found,
    lacks: [beyondSlack(file.origin - found.from), beyondSlack(found.from + seconds - end)],
  };
}
