// The states of the player's sound, and every transition between them. `Renderer` says what has happened, and this file
// says what follows. test/worklet/player/player-state.test.js tests them, by what is heard.

/** What must be queued before sound starts. */
export type StartCondition =
  /** Any audio: after a pause or a skip, and straight after another track. */
  | 'audio'
  /** The prebuffer: at first, and after an underrun, a stop or a silence. */
  | 'prebuffer'
  /** Live mode's target, which has been raised. Only a start, or `cancelRefill`, ends this wait. */
  | 'target';

export type State =
  /** Silent. A paused player keeps its `startCondition` for when it resumes. */
  | { readonly name: 'waiting' | 'paused'; readonly startCondition: StartCondition }
  | { readonly name: 'playing' }
  /** Fading out on the lookahead, so that none is lost. */
  | { readonly name: 'fading'; readonly cause: 'pause'; readonly next: 'paused' }
  | { readonly name: 'fading'; readonly cause: 'underrun' | 'refill'; readonly next: 'waiting' | 'paused' };

const PLAYING: State = { name: 'playing' };
const PAUSING: State = { name: 'fading', cause: 'pause', next: 'paused' };

/** What the player waits for once a fade is over. */
const CONDITION_AFTER_FADE = { pause: 'audio', underrun: 'prebuffer', refill: 'target' } as const;

/**
 * Holds the state. Only a transition allocates, so steady playing and steady waiting do not.
 *
 * | From | Transition | To |
 * |---|---|---|
 * | waiting | `start`: the first track is due, and `startCondition` is met | playing |
 * | waiting, paused | `pause`, `resume` | paused, waiting |
 * | playing | `pause`, `beginUnderrun` or `beginRefill`, which is the `cause` | fading |
 * | playing, fading | `endRun`: a last track ends, a stop, a skip | waiting, or `next` |
 * | fading | `resume` after a pause; `cancelRefill` after a refill | playing |
 * | fading | Any other `pause` or `resume`, which only sets `next` | fading |
 * | fading | `finishFade` | `next`: waiting or paused |
 *
 * In silence, `endRun`, `deferStart` and `cancelRefill` change only `startCondition`.
 *
 * So a pause during an underrun's fade lets that fade finish. The underrun is counted, and the player is then paused
 * until 'prebuffer': after `resume` it still waits for the queue to fill.
 */
export class PlayerState {
  current: State = { name: 'waiting', startCondition: 'prebuffer' };

  /** Whether a track is being heard, or faded out. */
  get isAudible(): boolean {
    return this.current.name === 'playing' || this.current.name === 'fading';
  }

  /** Whether it is paused, or will be when its fade is over. */
  get isPaused(): boolean {
    return (this.current.name === 'fading' ? this.current.next : this.current.name) === 'paused';
  }

  /** What it is waiting for, or will wait for after its fade. */
  get startCondition(): StartCondition {
    const state = this.current;
    if (state.name === 'playing') return 'audio';
    return state.name === 'fading' ? CONDITION_AFTER_FADE[state.cause] : state.startCondition;
  }

  start(): void {
    this.current = PLAYING;
  }

  pause(): void {
    const state = this.current;
    if (state.name === 'playing') this.current = PAUSING;
    else if (state.name === 'fading') this.current = { ...state, next: 'paused' };
    else this.current = { ...state, name: 'paused' };
  }

  resume(): void {
    const state = this.current;
    if (state.name === 'paused') this.current = { ...state, name: 'waiting' };
    if (state.name === 'fading') this.current = state.cause === 'pause' ? PLAYING : { ...state, next: 'waiting' };
  }

  /** The queue is empty in mid-track. */
  beginUnderrun(): void {
    this.current = { name: 'fading', cause: 'underrun', next: 'waiting' };
  }

  /** Live mode's target is far over the queue of a player that is sounding. */
  beginRefill(): void {
    this.current = { name: 'fading', cause: 'refill', next: this.isPaused ? 'paused' : 'waiting' };
  }

  /** Another target has replaced the one that caused a refill, if there was one. */
  cancelRefill(): void {
    if (this.startCondition !== 'target') return;
    if (this.isAudible) this.current = this.isPaused ? PAUSING : PLAYING;
    else this.#enterSilence('prebuffer');
  }

  /** The fade has reached silence. */
  finishFade(): void {
    this.#enterSilence(this.startCondition);
  }

  /** The filter holds nothing more to play. A silent player changes only what it waits for. */
  endRun(startCondition: 'audio' | 'prebuffer'): void {
    this.#enterSilence(this.startCondition === 'target' ? 'target' : startCondition);
  }

  /** A start has had to wait. After that silence, any audio is no longer enough. */
  deferStart(): void {
    if (this.startCondition === 'audio') this.#enterSilence('prebuffer');
  }

  #enterSilence(startCondition: StartCondition): void {
    this.current = { name: this.isPaused ? 'paused' : 'waiting', startCondition };
  }
}
