// Takes a listener through a test: the volume, training, the trials and a comment.
import type { IAudioContext } from 'standardized-audio-context';
import { make } from '../../ui/dom.ts';
import { isFinished, stepsOf, stimulusNames } from '../formats/protocol.ts';
import type { SavedTest } from '../formats/saved-test.ts';
import { type Answer, MAX_TEXT, type Results, type Setup } from '../formats/types.ts';
import { IMPAIRMENT, QUALITY, type RatingTask, showRatings } from './rating-panel.ts';
import { scheduleOf, shuffled, type Trial } from './schedule.ts';
import { NUMBER_KEYS, row, Stage } from './stage.ts';
import { StimulusLoader } from './stimuli.ts';
import { Switcher } from './switcher.ts';

/** The volume step's range in dB, and where it starts: low enough not to startle. */
const MIN_VOLUME = -40;
const FIRST_VOLUME = -12;

const TRIAL_INSTRUCTIONS = {
  abx: 'X is either A or B. Switch as often as you like. Keys: A, B and X to play, S to stop, 1 and 2 to answer.',
  mushra:
    'Play each, and rate it against the reference, which is also hidden among them. Keys: R, the number row, arrows to rate, S to stop, N for next.',
  bs1116:
    'A is the reference, and so is one of B and C. Give that one 5.0, and grade any difference that you hear in the other. Keys: A, B, C, arrows to grade, S to stop, N for next.',
};

export interface RunListener {
  /** Called with every change, so that a reload loses nothing. */
  store(results: Results): void;
  finish(results: Results): void;
}

export class Run {
  readonly #stage = new Stage(() => this.context.resume());
  readonly #loader: StimulusLoader;
  readonly #setup: Setup;
  readonly #schedule: readonly Trial[];
  #closed = false;
  /** When the present trial was shown, in milliseconds. */
  #shownAt = 0;

  constructor(
    private readonly context: IAudioContext,
    test: SavedTest,
    private results: Results,
    private readonly listener: RunListener,
  ) {
    this.#loader = new StimulusLoader(test, context);
    this.#setup = test.setup;
    this.#schedule = scheduleOf(results);
  }

  /** Starts or resumes. Training is skipped once rating has begun. */
  start(): Promise<void> {
    const { answers, draft, volume, contextRate } = this.results;
    const steps = stepsOf(this.#setup);
    if (!isFinished(this.results)) this.#update({ contextRate: Math.min(contextRate, this.context.sampleRate) });
    if (steps.volume && volume === undefined) return this.#setVolume();
    return steps.training && answers.length === 0 && !draft ? this.#train(0) : this.#trial();
  }

  press(key: string): void {
    this.#stage.press(key);
  }

  close(): void {
    this.#closed = true;
    this.#stage.clear();
    this.#loader.cancel();
  }

  #update(changes: Partial<Results>): void {
    this.results = { ...this.results, ...changes };
    this.listener.store(this.results);
  }

  /** Renders a trial's stimuli, and starts its screen. Resolves to undefined if the run was closed meanwhile. */
  async #prepare(trial: Trial, title: string, instructions: string, next?: Trial): Promise<Switcher | undefined> {
    const { context } = this;
    const stage = this.#stage;
    stage.clear('Preparing the audio…');
    const progress = make('progress', { value: 0, ariaLabel: 'Preparing the audio' });
    stage.add(progress);
    const stimuli = await this.#loader
      .load(trial, (value) => Object.assign(progress, { value }))
      .catch((error) => {
        if (this.#closed) throw error;
        stage.clear('The audio could not be prepared', 'Your answers so far are kept.');
        stage.add(
          row(
            'row',
            stage.button('Try again', 'n', () => this.start(), 'primary'),
          ),
        );
        throw error;
      });
    if (this.#closed) return undefined;
    if (next) this.#loader.fetchAhead(next);
    const switcher = new Switcher(context, stimuli, this.results.volume ?? 0);
    stage.clear(title, instructions);
    stage.load(switcher, switcher.channelsOf(0), context.sampleRate);
    this.#shownAt = performance.now();
    return switcher;
  }

  async #setVolume(): Promise<void> {
    const stage = this.#stage;
    const text =
      'Play this, and set a comfortable level, here or on your device. Then leave it alone for the whole test.';
    const switcher = await this.#prepare({ item: 0, order: [0] }, 'Volume', text);
    if (!switcher) return;
    const slider = make('input', { type: 'range', min: String(MIN_VOLUME), max: '0', value: String(FIRST_VOLUME) });
    slider.oninput = (): void => switcher.setVolume(slider.valueAsNumber);
    switcher.setVolume(FIRST_VOLUME);
    const next = (): Promise<void> => {
      this.#update({ volume: slider.valueAsNumber });
      return this.start();
    };
    stage.add(
      row('row', stage.playButton('Play', 'p', 0), make('label', { className: 'check grow' }, 'Level', slider)),
    );
    stage.addActions(stage.button('Next', 'n', next, 'primary'));
  }

  async #train(item: number): Promise<void> {
    const stage = this.#stage;
    const { items, kind } = this.#setup;
    const text =
      kind === 'abx'
        ? 'Learn how A and B sound. Nothing is scored. Keys: A, B, S to stop, N for next.'
        : 'Learn the range of quality. Nothing is scored. Keys: R, the number row, S to stop, N for next.';
    // Not from the seed, so that training reveals nothing of the trials' order.
    const order = shuffled(stimulusNames(this.#setup).length, Math.random);
    const last = item + 1 === items.length;
    const next = last ? this.#schedule[0] : { item: item + 1, order };
    if (!(await this.#prepare({ item, order }, `Training ${item + 1} of ${items.length}`, text, next))) return;
    if (kind === 'abx') {
      stage.add(row('row stimuli', stage.playButton('A', 'a', 0), stage.playButton('B', 'b', 1)));
    } else {
      stage.add(
        row('row stimuli', stage.playButton('Reference', 'r', 0)),
        row('row stimuli', ...order.map((stimulus, i) => stage.playButton(`${i + 1}`, NUMBER_KEYS[i], stimulus))),
      );
    }
    stage.addActions(
      stage.button(
        last ? 'Begin the test' : 'Next',
        'n',
        () => (last ? this.#trial() : this.#train(item + 1)),
        'primary',
      ),
    );
  }

  async #trial(): Promise<void> {
    const { answers, test } = this.results;
    if (answers.length === test.trials) return this.#conclude();
    const [trial, next] = this.#schedule.slice(answers.length);
    const title = `${test.kind === 'mushra' ? 'Item' : 'Trial'} ${answers.length + 1} of ${test.trials}`;
    if (!(await this.#prepare(trial, title, TRIAL_INSTRUCTIONS[test.kind], next))) return;
    if (test.kind === 'abx') this.#showAbx(trial);
    else if (test.kind === 'mushra') this.#showMushra(trial);
    else this.#showTriple(trial);
  }

  #answer(answer: Answer): Promise<void> {
    const time = this.results.version > 1 && { seconds: Math.round((performance.now() - this.#shownAt) / 10) / 100 };
    this.#update({ answers: [...this.results.answers, { ...answer, ...time }], draft: undefined });
    return this.#trial();
  }

  #showAbx({ item, order: [x] }: Trial): void {
    const stage = this.#stage;
    const choices = [0, 1].map((said) =>
      stage.button(`X is ${'AB'[said]}`, `${said + 1}`, () => this.#answer({ item, x, said }), 'primary'),
    );
    const unknown = stage.playButton('X', 'x', x);
    for (const choice of choices) choice.disabled = true;
    stage.onPlay = (button): void => {
      if (button === unknown) for (const choice of choices) choice.disabled = false;
    };
    stage.add(row('row stimuli', stage.playButton('A', 'a', 0), unknown, stage.playButton('B', 'b', 1)));
    stage.addActions(...choices);
  }

  #rate(task: Pick<RatingTask, 'scale' | 'signals' | 'onDone'>): void {
    // Version 1 has no way to store a slider that is not set, and did not ask for a top score.
    const isOld = this.results.version === 1;
    const onDraft = (values: (number | null)[]): void =>
      this.#update({ draft: values.map((value) => (isOld ? (value ?? 0) : value)) });
    showRatings(this.#stage, { ...task, needsTop: !isOld, draft: this.results.draft, onDraft });
  }

  /** Slider i rates stimulus `order[i]`. Scores are stored by stimulus, and the draft by slider. */
  #showMushra({ item, order }: Trial): void {
    this.#stage.add(row('row stimuli', this.#stage.playButton('Reference', 'r', 0)));
    this.#rate({
      scale: QUALITY,
      signals: order.map((stimulus, i) => ({ label: `${i + 1}`, key: NUMBER_KEYS[i], stimulus })),
      onDone: (values) => this.#answer({ item, scores: order.map((_, stimulus) => values[order.indexOf(stimulus)]) }),
    });
  }

  #showTriple({ item, order }: Trial): void {
    const reference = order.indexOf(0);
    const condition = order[1 - reference] - 1;
    this.#stage.add(row('row stimuli', this.#stage.playButton('A: reference', 'a', 0)));
    this.#rate({
      scale: IMPAIRMENT,
      signals: order.map((stimulus, i) => ({ label: 'BC'[i], key: 'bc'[i], stimulus })),
      onDone: (values) =>
        this.#answer({
          item,
          condition,
          referenceAt: reference ? 'C' : 'B',
          grades: [values[reference], values[1 - reference]],
        }),
    });
  }

  async #conclude(): Promise<void> {
    const finish = (): void => {
      if (!isFinished(this.results)) this.#update({ finished: new Date().toISOString() });
      this.listener.finish(this.results);
    };
    if (isFinished(this.results) || !stepsOf(this.#setup).comment) return finish();
    const stage = this.#stage;
    stage.clear('Anything to add?', 'What did you hear, and on what equipment? You may leave this empty.');
    const box = make('textarea', {
      rows: 5,
      maxLength: MAX_TEXT,
      ariaLabel: 'Comment',
      value: this.results.comment ?? '',
    });
    box.oninput = (): void => this.#update({ comment: box.value });
    stage.add(box, row('row', stage.button('Finish', 'n', finish, 'primary')));
  }
}
