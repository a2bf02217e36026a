// Runs a long job behind a bar that shows its progress and can cancel it.
import { make } from './dom.ts';

export interface Progress {
  readonly signal: AbortSignal;
  /** Says what is being done, and the share of the whole that is finished. Throws if the job has been cancelled. */
  report(doing: string, done: number): void;
}

export class TaskBar {
  readonly #label = make('span', { className: 'hint', role: 'status' });
  readonly #bar = make('progress', { ariaLabel: 'Progress' });
  readonly #cancel = make('button', { type: 'button' }, 'Cancel');
  /** Settles when the last job that was asked for has. */
  #free: Promise<unknown> = Promise.resolve();

  /** `controls` are disabled while a job runs. */
  constructor(
    private readonly root: HTMLElement,
    private readonly controls: HTMLFieldSetElement,
  ) {
    root.append(this.#label, this.#bar, this.#cancel);
    Object.assign(root, { className: 'task', hidden: true });
  }

  get busy(): boolean {
    return !this.root.hidden;
  }

  cancel(): void {
    this.#cancel.click();
  }

  /** Jobs take turns. One that is cancelled rejects with an `AbortError`. */
  run<T>(job: (progress: Progress) => Promise<T>): Promise<T> {
    const result = this.#free.then(() => this.#show(job));
    this.#free = result.catch(() => {});
    return result;
  }

  async #show<T>(job: (progress: Progress) => Promise<T>): Promise<T> {
    const controller = new AbortController();
    const { signal } = controller;
    const report = (doing: string, done: number): void => {
      signal.throwIfAborted();
      if (this.#label.textContent !== doing) this.#label.textContent = doing;
      this.#bar.value = done;
    };
    const focused = document.activeElement as HTMLElement | null;
    this.#cancel.onclick = (): void => controller.abort();
    report('', 0);
    this.root.hidden = false;
    this.controls.disabled = true;
    try {
      const result = await job({ signal, report });
      signal.throwIfAborted();
      return result;
    } finally {
      this.root.hidden = true;
      this.controls.disabled = false;
      // Disabling a control, or hiding it, takes its focus away.
      if (document.activeElement === document.body || document.activeElement === this.#cancel)
        focused?.focus({ preventScroll: true });
    }
  }
}
