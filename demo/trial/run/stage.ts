// The screen of one step of a run: its title, its waveform, and buttons with keyboard shortcuts. Only a button's handler
// knows which stimulus it plays, so the DOM gives nothing away.
import { attempt, element, make } from '../../ui/dom.ts';
import { Waveform } from '../../ui/waveform.ts';
import type { Switcher } from './switcher.ts';

/** ITU-R BS.1534 allows no shorter loop. */
const MIN_LOOP_SECONDS = 0.5;

/** The shortcuts of up to twelve numbered stimuli: the top row of a keyboard. */
export const NUMBER_KEYS = '1234567890-=';

export const row = (className: string, ...children: (Node | string)[]): HTMLElement =>
  make('div', { className }, ...children);

export class Stage {
  /** Called with each button that plays or stops. */
  onPlay: (button: HTMLButtonElement) => void = () => {};
  #switcher: Switcher | undefined;
  /** The buttons on screen, by keyboard shortcut. */
  readonly #keys = new Map<string, HTMLButtonElement>();

  constructor(private readonly resumeAudio: () => unknown) {}

  press(key: string): void {
    this.#keys.get(key.toLowerCase())?.click();
  }

  /** Silences and empties the screen. */
  clear(title: string = '', instructions: string = ''): void {
    this.#switcher?.close();
    this.#switcher = undefined;
    this.#keys.clear();
    this.onPlay = (): void => {};
    element('#panel').replaceChildren();
    element('#step').textContent = title;
    element('#step').focus();
    element('#instructions').textContent = instructions;
  }

  /** Takes a switcher for the play buttons, and shows the same waveform whichever stimulus plays. */
  load(switcher: Switcher, shown: readonly Float32Array[], rate: number): void {
    this.#switcher = switcher;
    const onChange = (from: number, to: number): void => switcher.setLoop(from, to);
    const waveform = new Waveform(shown, rate, { name: 'Loop', least: MIN_LOOP_SECONDS, onChange });
    const follow = (): void => {
      waveform.showPosition(switcher.position);
      if (this.#switcher === switcher) requestAnimationFrame(follow);
    };
    follow();
    this.add(waveform.root);
  }

  add(...parts: HTMLElement[]): void {
    element('#panel').append(...parts);
  }

  button(label: string, key: string, action: () => unknown, className: string = ''): HTMLButtonElement {
    const button = make(
      'button',
      { type: 'button', className, ariaKeyShortcuts: key, onclick: () => attempt(action) },
      label,
    );
    this.#keys.set(key, button);
    return button;
  }

  /** A button that plays a stimulus, or with none, stops playback. */
  playButton(label: string, key: string, stimulus?: number): HTMLButtonElement {
    const button = this.button(label, key, () => {
      this.resumeAudio();
      this.#switcher?.play(stimulus);
      for (const other of this.#keys.values()) if (other.ariaPressed) other.ariaPressed = String(other === button);
      this.onPlay(button);
    });
    if (stimulus !== undefined) button.ariaPressed = 'false';
    return button;
  }

  /** The last row of a step: its way onward, and Stop. */
  addActions(...buttons: HTMLElement[]): void {
    this.add(row('row', ...buttons, this.playButton('Stop', 's')));
  }
}
