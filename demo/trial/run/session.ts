// The part of a page that a listener sees, in the lab and at a study's link alike: the briefing, and then the run.
import { version as library } from 'polyphase-resampler/package.json';
import { AudioContext } from 'standardized-audio-context';
import { element, input, make, on } from '../../ui/dom.ts';
import { protocolOf, stepsOf } from '../formats/protocol.ts';
import type { SavedTest } from '../formats/saved-test.ts';
import { RESULTS_FORMAT, type Results } from '../formats/types.ts';
import { bandWarning } from './band.ts';
import { Run, type RunListener } from './run.ts';
import markup from './session.html?raw';

export interface SessionHost extends RunListener {
  /** Shows one of the page's sections, and hides the others. */
  show(section: 'ready' | 'run'): void;
  /** The key in localStorage under which `store` keeps the run. */
  readonly storageKey: string;
  /** Called once as a run begins, before its results are first stored. */
  keep?(test: SavedTest): Promise<void>;
}

/** 96 random bits. `crypto.randomUUID` would need a secure origin. */
const newId = (): string => crypto.getRandomValues(new Uint32Array(3)).join('-');

export class Session {
  #context: AudioContext | undefined;
  #briefed: SavedTest | undefined;
  #run: Run | undefined;

  constructor(
    root: HTMLElement,
    private readonly host: SessionHost,
  ) {
    root.innerHTML = markup;
    on('#begin', 'click', () => this.#begin());
    input('#listener').onkeydown = ({ key }): void => {
      if (key === 'Enter') element('#begin').click();
    };
    addEventListener('storage', ({ key }) => key === host.storageKey && this.#giveWay());
    addEventListener('keydown', ({ key, ctrlKey, metaKey, altKey, repeat, target }) => {
      const isTyping = (target as Element).matches?.('textarea, [type=text], [type=number]');
      if (!(element('#run').closest('[hidden]') || isTyping || ctrlKey || metaKey || altKey || repeat))
        this.#run?.press(key);
    });
  }

  get running(): boolean {
    return this.#run !== undefined;
  }

  get #audio(): AudioContext {
    this.#context ??= new AudioContext();
    return this.#context;
  }

  /** `notes` are more things to say before the start. */
  brief(test: SavedTest, notes: readonly string[] = []): void {
    const { setup } = test;
    this.#briefed = test;
    const { instructions, training } = stepsOf(setup);
    const trials = `${setup.trials} ${setup.kind === 'mushra' ? 'item' : 'trial'}${setup.trials > 1 ? 's' : ''}`;
    element('#own-instructions').textContent = instructions;
    element('#briefing').textContent =
      `This test has ${training ? 'a training step and ' : ''}${trials}, with no feedback along the way. Use headphones in a quiet room. Reloading the page loses nothing.`;
    const band = bandWarning(setup, this.#audio.sampleRate);
    const all = [...(band ? [`${band} If you can, raise your device's rate, and reload.`] : []), ...notes];
    element('#briefing-notes').replaceChildren(...all.map((note) => make('li', {}, note)));
    this.host.show('ready');
    input('#listener').focus();
  }

  resume(test: SavedTest, results: Results): Promise<void> {
    this.close();
    this.#run = new Run(this.#audio, test, results, {
      store: (stored) => this.host.store(stored),
      finish: (finished) => {
        this.close();
        this.host.finish(finished);
      },
    });
    this.host.show('run');
    return this.#run.start();
  }

  silence(): void {
    // The key of the Stop button.
    this.#run?.press('s');
  }

  close(): void {
    this.#run?.close();
    this.#run = undefined;
    this.#briefed = undefined;
  }

  /** Another tab has stored a run. Going on here would write over it. */
  #giveWay(): void {
    if (element('#ready').hidden && element('#run').hidden) return;
    this.close();
    this.host.show('run');
    element('#abandon').hidden = true;
    element('#step').textContent = 'This test is open in another tab';
    element('#instructions').textContent = 'Go on there, or reload this page to go on here.';
  }

  async #begin(): Promise<void> {
    const test = this.#briefed;
    if (!test) return;
    // A large test takes some seconds to keep. A second click must not start a second run, and Back starts none.
    const setBusy = (isBusy: boolean): void => {
      input('#begin').disabled = isBusy;
      element('#keeping').hidden = !isBusy;
    };
    setBusy(true);
    await Promise.resolve(this.host.keep?.(test)).finally(() => setBusy(false));
    if (this.#briefed !== test) return;
    const { setup } = test;
    const [ownSeed] = crypto.getRandomValues(new Uint32Array(1));
    await this.resume(test, {
      format: RESULTS_FORMAT,
      version: setup.version,
      id: newId(),
      test: protocolOf(setup),
      listener: input('#listener').value.trim(),
      seed: setup.version < 3 ? (setup.seed ?? ownSeed) : ownSeed,
      contextRate: this.#audio.sampleRate,
      browser: navigator.userAgent,
      automated: navigator.webdriver === true,
      started: new Date().toISOString(),
      ...(setup.version > 1 && { library }),
      answers: [],
    });
  }
}
