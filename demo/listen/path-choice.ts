// The "Hear" buttons. A path that cannot be what its name says is disabled, with the reason, and the original is chosen
// in its place until it can.
import { element, input, make } from '../ui/dom.ts';
import type { PathName } from './graph.ts';

export interface PathState {
  /** Whether the path must not be heard. */
  readonly disabled?: boolean;
  /** The reason for that, or a warning. */
  readonly note?: string;
}

const button = (path: PathName): HTMLInputElement => input(`[name=hear][value=${path}]`);

export class PathChoice {
  /** The user's last choice, which may be disabled for now. */
  #wanted: PathName = 'a';
  #states: Record<PathName, PathState> = { original: {}, a: {}, b: {}, browser: {}, difference: {} };

  constructor(private readonly onChange: (heard: PathName) => void) {
    // Unlike `change`, `click` also fires for the button that is already checked. Arrow keys fire it too.
    element('#hear').addEventListener('click', ({ target }) => {
      if (!(target instanceof HTMLInputElement)) return;
      this.#wanted = target.value as PathName;
      this.update({});
    });
  }

  get heard(): PathName {
    return this.#states[this.#wanted].disabled ? 'original' : this.#wanted;
  }

  /** Replaces the states of the paths given. */
  update(changes: Partial<Record<PathName, PathState>>): void {
    this.#states = { ...this.#states, ...changes };
    for (const [path, { disabled = false }] of Object.entries(this.#states))
      button(path as PathName).disabled = disabled;
    button(this.heard).checked = true;
    const notes = Object.values(this.#states).flatMap(({ note }) => note ?? []);
    if (this.heard !== this.#wanted) notes.push('Original is chosen instead.');
    // Rewriting a live region makes a screen reader repeat it.
    if (element('#hear-notes').textContent !== notes.join(''))
      element('#hear-notes').replaceChildren(...notes.map((note) => make('p', {}, note)));
    this.onChange(this.heard);
  }
}
