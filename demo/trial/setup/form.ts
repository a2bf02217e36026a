// The set-up form. It shows the draft, writes every change back to it, and makes the test that it describes.

import type { HandedConverter } from '../../hand-over.ts';
import { attempt, chosen, element, input, make, on, onFiles, showError } from '../../ui/dom.ts';
import { type Progress, TaskBar } from '../../ui/task.ts';
import { openTest } from '../formats/saved-test.ts';
import { type Kind, LOW_ANCHOR, MID_ANCHOR } from '../formats/types.ts';
import { describeStimuli } from '../report/description.ts';
import { buildTest, type Made } from './build.ts';
import { choicesOf, conditionRule } from './choices.ts';
import { addConditionFiles } from './condition-files.ts';
import { addCondition, CONDITION_CHOICES, showConditions } from './condition-list.ts';
import { DRAFT_KEY, type Draft, pruneFiles, storeDraft, storedDraft, unstoredNames } from './draft.ts';
import { type Editor, numberIn } from './editor.ts';
import { addConverter, exampleDraft } from './example.ts';
import { addItems, showItems } from './item-list.ts';
import { draftOf } from './reopen.ts';

const NUMBER_FIELDS = { sourceRate: '#source-rate', trials: '#trials', repeats: '#repeats', seed: '#seed' } as const;
const STEPS = ['volume', 'training', 'comment', 'results'] as const;
const ANCHORS = [LOW_ANCHOR, MID_ANCHOR];

export class SetupForm implements Editor {
  draft = exampleDraft();
  readonly #tasks = new TaskBar(element('#setup-task'), element('#setup-fields'));
  /** The test that the draft gave, until the draft changes. */
  #made: Made | undefined;

  constructor() {
    element('#condition-choice').append(...Object.keys(CONDITION_CHOICES).map((label) => make('option', {}, label)));
    on('#setup-fields', 'input', ({ target }) => this.#takeInput(target as HTMLInputElement));
    on('#add-condition', 'click', async () => {
      await this.change(() => addCondition(this.draft, input('#condition-choice').value));
      element('.condition:last-child input').focus();
    });
    onFiles('#item-files', (files) => addItems(this, files));
    onFiles('#condition-files', (files) => addConditionFiles(this, files));
    onFiles('#change-setup', ([file]) =>
      this.#replace(`Replace this set-up with ${file.name}?`, async (progress) =>
        draftOf(await openTest(file, file.name), progress),
      ),
    );
    on('#new-setup', 'click', () => this.#replace('Delete this set-up, and start a new one?', exampleDraft));
    addEventListener('storage', ({ key }) => key === DRAFT_KEY && attempt(() => this.#followOtherTab()));
    try {
      this.#load();
    } catch (error) {
      this.#show();
      showError(error as Error);
    }
  }

  store(): void {
    this.#forgetMade();
    storeDraft(this.draft);
  }

  run<T>(job: (progress: Progress) => Promise<T>): Promise<T> {
    return this.#tasks.run(job);
  }

  change(job: (progress: Progress) => Promise<void> | void): Promise<void> {
    return this.run(async (progress) => {
      try {
        await job(progress);
      } finally {
        this.#show();
        this.store();
        await pruneFiles(this.draft);
      }
    });
  }

  /** Adds a converter from the Measure view, and says so until the set-up is next redrawn. */
  async take(converter: HandedConverter): Promise<void> {
    // This throws if the stored draft cannot be opened, which only a change that is made here may replace.
    storedDraft();
    let notes: string[] = [];
    await this.change(() => {
      notes = addConverter(this.draft, converter);
    });
    element('#draft-notes').prepend(make('li', {}, notes.join(' ')));
  }

  /** Makes the test, and shows what came of it. Throws a message for the user if the draft describes no valid test. */
  async make(): Promise<Made> {
    const made = await this.run(
      async (progress) => this.#made ?? buildTest(this.draft, choicesOf(this.draft), progress),
    );
    this.#made = made;
    const { setup, file, warnings } = made;
    const facts = `Test ${setup.id.slice(0, 8)} has ${setup.trials} trial${setup.trials > 1 ? 's' : ''}, and takes ${(file.size / 1e6).toFixed(1)} MB.`;
    const list = make('ul', { className: 'notes' }, ...warnings.map((warning) => make('li', {}, warning)));
    element('#made').replaceChildren(make('p', {}, facts), list, ...describeStimuli(setup));
    return made;
  }

  #forgetMade(): void {
    this.#made = undefined;
    element('#made').replaceChildren();
  }

  #load(): void {
    this.draft = storedDraft() ?? exampleDraft();
    this.#forgetMade();
    this.#show();
  }

  /** A job that went on would write over the other tab's change. */
  #followOtherTab(): void {
    const wasBusy = this.#tasks.busy;
    this.#tasks.cancel();
    this.#load();
    if (wasBusy)
      throw new Error('The set-up was changed in another tab, so the step that was running here has stopped.');
  }

  /** The draft stays as it is until its replacement is whole. It asks first if any of the user's files would go. */
  async #replace(question: string, next: (progress: Progress) => Promise<Draft> | Draft): Promise<void> {
    const { items, conditions } = this.draft;
    const hasFiles = items.some(({ file }) => file) || conditions.some(({ files }) => Object.keys(files).length > 0);
    if (hasFiles && !confirm(question)) return;
    await this.change(async (progress) => {
      this.draft = await next(progress);
    });
  }

  /** Rows have written to their own items and conditions by the time that their events arrive here. */
  #takeInput(target: HTMLInputElement): void {
    if (target.type === 'file' || target.id === 'condition-choice') return;
    const { draft } = this;
    draft.kind = chosen('kind') as Kind;
    for (const [key, field] of Object.entries(NUMBER_FIELDS))
      draft[key as keyof typeof NUMBER_FIELDS] = numberIn(input(field));
    draft.anchors = ANCHORS.filter((cutoff) => input(`#anchor-${cutoff}`).checked);
    const [volume, training, comment, results] = STEPS.map((step) => input(`#step-${step}`).checked);
    draft.steps = { instructions: input('#own-text').value, volume, training, comment, results };
    if (target.matches('#items [type=checkbox]')) showConditions(this);
    this.#showKind();
    this.store();
  }

  #show(): void {
    const { draft } = this;
    input(`[name=kind][value=${draft.kind}]`).checked = true;
    for (const [key, field] of Object.entries(NUMBER_FIELDS))
      input(field).value = String(draft[key as keyof typeof NUMBER_FIELDS] ?? '');
    for (const cutoff of ANCHORS) input(`#anchor-${cutoff}`).checked = draft.anchors.includes(cutoff);
    for (const step of STEPS) input(`#step-${step}`).checked = draft.steps[step];
    input('#own-text').value = draft.steps.instructions;
    showItems(this);
    showConditions(this);
    this.#showKind();
    const notes: [string[], string][] = [
      [unstoredNames(draft), 'This browser has no room to keep these, so save the test before you reload'],
      [draft.unread, 'These were chosen but not read, so choose them again'],
    ];
    element('#draft-notes').replaceChildren(
      ...notes.flatMap(([names, note]) => (names.length > 0 ? make('li', {}, `${note}: ${names.join(', ')}.`) : [])),
    );
  }

  #showKind(): void {
    element('#conditions-hint').textContent = conditionRule(this.draft)[2];
    for (const part of document.querySelectorAll<HTMLElement>('#setup [data-kind]'))
      part.hidden = part.dataset.kind !== this.draft.kind;
  }
}
