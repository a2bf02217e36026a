// Makes a test from the experimenter's choices, an item at a time, and says what is worth knowing.
import { savePlan } from 'polyphase-resampler';
import { version as library } from 'polyphase-resampler/package.json';
import { kilohertz } from '../../ui/dom.ts';
import type { Progress } from '../../ui/task.ts';
import type { Excerpt } from '../../work/fitting.ts';
import { inWorker } from '../../work/index.ts';
import type { PackedStimulus } from '../../work/packing.ts';
import { anchorPlan, type SavedDesign } from '../../work/recipes.ts';
import { MARGIN_SECONDS, WIDEST } from '../../work/stimuli.ts';
import type { Survey } from '../../work/survey.ts';
import { identityOf, stimuliHashOf } from '../formats/protocol.ts';
import { type Alignment, SETUP_FORMAT, type SetupV3, type Stimulus } from '../formats/types.ts';
import type { Choices, ChosenCondition, ChosenItem } from './choices.ts';
import { byBrowser, fromFile } from './conversions.ts';
import type { Draft } from './draft.ts';
import { checkSize, warningsOf } from './review.ts';
import { pieceOfItem } from './sources.ts';
import { TestWriter, type Written } from './test-writer.ts';

/** −1 dBFS: the highest peak, between samples too. */
const MAX_PEAK = 10 ** (-1 / 20);
const UNTOUCHED: SavedDesign = { plans: [], delay: 0, gain: 1 };
/** So many files are refused before making stops, so that one mistake made for all of them shows soon. */
const MAX_REFUSALS = 5;

export interface Made {
  readonly file: Blob;
  readonly setup: SetupV3;
  /** For the experimenter. */
  readonly warnings: readonly string[];
}

interface MadeStimulus extends PackedStimulus {
  readonly audio: Written;
  readonly plans: readonly Written[];
  /** The rate that it has after its plans. */
  readonly finalRate: number;
  readonly alignment?: Alignment;
}

interface MadeItem {
  readonly reference: string;
  readonly stimuli: readonly Stimulus[];
  /** For each condition. */
  readonly alignments: readonly (Alignment | undefined)[];
  readonly survey: Survey;
}

function anchorDesign(cutoff: number, rate: number): SavedDesign {
  const plan = anchorPlan(cutoff, rate);
  if (plan) return { ...UNTOUCHED, plans: [savePlan(plan)] };
  throw new Error(
    `A source at ${kilohertz(rate)} has nothing for a ${kilohertz(cutoff)} anchor to remove. Untick that anchor, or raise the source rate.`,
  );
}

function cannotMake({ name }: ChosenCondition, rate: number, cause: Error): never {
  if (cause.name === 'AbortError') throw cause;
  throw new Error(`“${name}” cannot be made from ${kilohertz(rate)}: ${cause.message}`, { cause });
}

/** How each stimulus is made from an item at this rate. Those that have their own audio count as untouched. */
async function designsFrom(
  rate: number,
  { kind, anchors, conditions }: Choices,
  signal: AbortSignal,
): Promise<SavedDesign[]> {
  const designs = [...(kind === 'abx' ? [] : [UNTOUCHED]), ...anchors.map((cutoff) => anchorDesign(cutoff, rate))];
  for (const condition of conditions) {
    if (condition.kind !== 'design') designs.push(UNTOUCHED);
    else {
      const { filter, rate: to = rate, oneWay = false } = condition;
      designs.push(
        await inWorker('recipe', [filter, rate, to, oneWay], { signal }).catch((error) =>
          cannotMake(condition, rate, error),
        ),
      );
    }
  }
  return designs;
}

async function referenceOf(item: ChosenItem, draft: Draft, signal: AbortSignal): Promise<Excerpt> {
  const { rate, excerpt, name } = item;
  const [first, frames, margin] = [excerpt[0], excerpt[1] - excerpt[0], MARGIN_SECONDS].map((time) =>
    Math.round(time * rate),
  );
  const piece = await pieceOfItem(item, draft, signal);
  const clip = await inWorker('excerpt', [piece, (first - margin) / rate, frames + 2 * margin, rate, WIDEST], {
    signal,
  });
  if (clip.channels.every((channel) => channel.subarray(margin, -margin).every((value) => value === 0)))
    throw new Error(`The excerpt of ${name} is silent.`);
  return { ...clip, start: margin / rate };
}

function notesOf({ file, rate }: ChosenItem): string[] {
  if (!file) return [];
  const converted = `It is taken from ${kilohertz(file.sampleRate)} to ${kilohertz(rate)} first, by the lab’s widest filter.`;
  return [...file.notes, ...(file.sampleRate === rate ? [] : [converted])];
}

class Builder {
  readonly writer: TestWriter;
  /** A file that does not fit stops nothing at once, so that one attempt names several. */
  readonly refusals: string[] = [];
  #stepsDone = 0;

  constructor(
    private readonly draft: Draft,
    private readonly choices: Choices,
    private readonly progress: Progress,
  ) {
    this.writer = new TestWriter(progress.signal);
  }

  /** Resolves to undefined once any file has been refused. */
  async makeItem(index: number, designs: readonly SavedDesign[]): Promise<MadeItem | undefined> {
    const { items, conditions } = this.choices;
    const { signal } = this.progress;
    const item = items[index];
    const folder = `item-${index + 1}`;
    this.#step(index, 'its excerpt');
    const reference = await referenceOf(item, this.draft, signal);
    const audio = await this.writer.addAudio(`${folder}/reference`, reference);
    const made: MadeStimulus[] = [];
    for (const { plans, delay, gain } of designs) {
      const written: Written[] = [];
      for (const plan of plans) written.push(await this.writer.addPlan(plan));
      made.push({ audio, rate: item.rate, finalRate: item.rate, plans: written, start: reference.start + delay, gain });
    }
    const controls = designs.length - conditions.length;
    for (const [i, condition] of conditions.entries()) {
      this.#step(index, condition.name);
      const own = await this.#ownAudio(condition, index, reference, `${folder}/condition-${i + 1}`);
      made[controls + i] = own ?? {
        ...made[controls + i],
        finalRate: condition.oneWay ? (condition.rate as number) : item.rate,
      };
    }
    const onProgress = this.#step(index, 'peaks and differences');
    if (this.refusals.length > 0) return undefined;
    const highest = Math.max(...made.map(({ finalRate }) => finalRate));
    return {
      reference: audio.path,
      stimuli: made.map(({ audio, rate, plans, start, gain }) => ({
        audio: audio.path,
        rate,
        plans: plans.map(({ path }) => path),
        start,
        gain,
      })),
      alignments: made.slice(controls).map(({ alignment }) => alignment),
      survey: await inWorker('survey', [made, item.excerpt[1] - item.excerpt[0], highest], { signal, onProgress }),
    };
  }

  /** Starts the next step, and returns a way to report how much of it is done. */
  #step(index: number, doing: string): (done: number) => void {
    const { items, conditions } = this.choices;
    const before = this.#stepsDone++;
    const report = (done: number): void =>
      this.progress.report(
        `${items[index].name} (${index + 1} of ${items.length}): ${doing}`,
        (before + done) / (items.length * (conditions.length + 2)),
      );
    report(0);
    return report;
  }

  /** Undefined if the condition is made from the reference by plans, or its file is refused. */
  async #ownAudio(
    condition: ChosenCondition,
    index: number,
    reference: Excerpt,
    name: string,
  ): Promise<MadeStimulus | undefined> {
    const { signal } = this.progress;
    const write = async (excerpt: Excerpt, alignment?: Alignment): Promise<MadeStimulus> => {
      const { sampleRate: rate, start } = excerpt;
      const audio = await this.writer.addAudio(name, excerpt);
      return { audio, rate, finalRate: rate, plans: [], start, gain: alignment?.gain ?? 1, alignment };
    };
    if (condition.kind === 'browser')
      return write(
        await byBrowser(reference, condition).catch((error) => cannotMake(condition, reference.sampleRate, error)),
      );
    if (!condition.files) return undefined;
    const fitted = await fromFile(condition.files[index], this.choices.items[index], reference, signal).catch(
      (error: Error) => {
        signal.throwIfAborted();
        if (this.refusals.push(error.message) >= MAX_REFUSALS)
          throw new Error(`${this.refusals.join(' ')} Later files were not tried.`);
      },
    );
    return fitted ? write(fitted.excerpt, fitted.alignment) : undefined;
  }
}

/** Throws a message for the user if the test cannot be made. */
export async function buildTest(draft: Draft, choices: Choices, progress: Progress): Promise<Made> {
  const { items, conditions, ...method } = choices;
  checkSize(choices);
  progress.report('Designing the filters', 0);
  const designs = new Map<number, SavedDesign[]>();
  for (const { rate } of items)
    if (!designs.has(rate)) designs.set(rate, await designsFrom(rate, choices, progress.signal));
  const builder = new Builder(draft, choices, progress);
  const made: MadeItem[] = [];
  for (const [i, { rate }] of items.entries()) {
    const item = await builder.makeItem(i, designs.get(rate) as SavedDesign[]);
    if (item) made.push(item);
  }
  if (builder.refusals.length > 0) throw new Error(builder.refusals.join(' '));
  const surveys = made.map(({ survey }) => survey);
  // In steps of 0.1 dB, so that rounding in another browser gives the same test.
  const excess = Math.ceil(200 * Math.log10(Math.max(...surveys.map(({ peak }) => peak)) / MAX_PEAK));
  const headroom = 10 ** (-Math.max(0, excess) / 200);
  const sound = {
    files: builder.writer.files,
    stimuli: made.map(({ stimuli }) => stimuli),
    references: made.map(({ reference }) => reference),
  };
  const test = {
    ...method,
    conditions: conditions.map(({ files, ...condition }, i) => ({
      ...condition,
      ...(files && { alignments: made.map(({ alignments }) => alignments[i] as Alignment) }),
    })),
    items: items.map(({ name }) => name),
    itemRates: items.map(({ rate }) => rate),
    itemNotes: items.map(notesOf),
    excerpts: items.map(({ excerpt }) => excerpt),
    headroom,
    library,
    stimuliHash: stimuliHashOf({ ...sound, headroom }),
  };
  const setup: SetupV3 = { format: SETUP_FORMAT, version: 3, id: identityOf(test), ...test, ...sound };
  progress.report('Closing the file', 1);
  return { file: await builder.writer.close(setup), setup, warnings: warningsOf(setup, surveys) };
}
