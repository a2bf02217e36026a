// Makes the stimuli that are held as audio of their own: the browser's conversion, and other programs' files.
import type { Clip } from '../../files/clip.ts';
import { convertByDecoding, convertInBrowser } from '../../work/browser.ts';
import { delayOf, delayProbe } from '../../work/delay-probe.ts';
import { type Excerpt, SEARCH_SECONDS } from '../../work/fitting.ts';
import { inWorker } from '../../work/index.ts';
import type { Alignment, NamedCondition } from '../formats/types.ts';
import type { ChosenItem } from './choices.ts';
import type { DraftFile } from './draft.ts';
import { pieceOfFile } from './sources.ts';

/** A level that may be off by more than this, in dB, is pointed out. */
const NOTED_DOUBT = 0.1;

export async function byBrowser(reference: Excerpt, condition: NamedCondition): Promise<Excerpt> {
  const { rate, oneWay } = condition;
  const convertTo = condition.kind === 'browser' && condition.byDecoding ? convertByDecoding : convertInBrowser;
  const { sampleRate } = reference;
  const convert = async (clip: Clip): Promise<Clip> => {
    const there = await convertTo(clip, rate as number);
    return oneWay ? there : convertTo(there, sampleRate);
  };
  const probe = { sampleRate, channels: [delayProbe(sampleRate / (rate as number))] };
  return { ...(await convert(reference)), start: reference.start + delayOf(probe, await convert(probe)) };
}

/** Rounded up to a step of the excerpt's sliders, as the cure must leave no hole. */
const inSteps = (seconds: number): string => (Math.ceil(100 * seconds) / 100).toFixed(2);

function describeLack(name: string, item: string, [start, end]: readonly number[]): string {
  const lengthOf = (seconds: number): string =>
    seconds < 1 ? `${Math.max(1, Math.round(1000 * seconds))} ms` : `${seconds.toFixed(2)} s`;
  const sides = [
    ...(start > 0 ? [[`first ${lengthOf(start)}`, `start the excerpt ${inSteps(start)} s later`]] : []),
    ...(end > 0 ? [[`last ${lengthOf(end)}`, `end the excerpt ${inSteps(end)} s sooner`]] : []),
  ];
  const [lacks, cure] = [0, 1].map((part) => sides.map((side) => side[part]).join(' and '));
  return `${name} must hold the whole excerpt of ${item}, and lacks its ${lacks}. Convert more of the item, or ${cure}.`;
}

/** The part of a file that matches an item's excerpt, and how it is fitted. */
export async function fromFile(
  file: DraftFile,
  item: ChosenItem,
  reference: Excerpt,
  signal: AbortSignal,
): Promise<{ excerpt: Excerpt; alignment: Alignment }> {
  const piece = await pieceOfFile(file, signal);
  const { sampleRate, channels, start } = reference;
  if (piece.channels.length !== channels.length)
    throw new Error(`${file.name} has ${piece.channels.length} channel(s), and ${item.name} has ${channels.length}.`);
  // A file of the excerpt alone has no margins, so they are left out of the comparison.
  const margin = Math.round(start * sampleRate);
  const bare = { sampleRate, channels: channels.map((channel) => channel.slice(margin, -margin)) };
  const fit = await inWorker('fit', [piece, bare, item.excerpt[0]], { signal });
  if (!fit)
    throw new Error(
      `${file.name} does not match ${item.name}. It must hold the whole excerpt, within ${SEARCH_SECONDS} s of its place in the item or of the file's start.`,
    );
  const { offset, doubt, from, lacks } = fit;
  if (lacks.some(Boolean)) throw new Error(describeLack(file.name, item.name, lacks));
  // In steps of 0.001 dB, so that rounding in another browser gives the same test.
  const gain = Math.sign(fit.gain) * 10 ** (Math.round(20_000 * Math.log10(Math.abs(fit.gain))) / 20_000);
  const unsure = `So much of it is not in the item, such as aliases or noise, that its level is known only to ±${doubt.toFixed(1)} dB.`;
  const notes = [...new Set([...file.notes, ...(doubt > NOTED_DOUBT ? [unsure] : [])])];
  return { excerpt: fit, alignment: { file: file.name, rate: file.sampleRate, offset, gain, from, notes } };
}
