// Detects that a real-time context's clock has stopped while it should be running, and restarts a context that has
// failed or that an interruption has left suspended.
import { runAbortable } from './abortable.ts';
import { addGestureListener, isWaitingToStart } from './autoplay.ts';
import { observeCalls } from './observe-calls.ts';

const TICK_MS = 250;
/** How long the clock must be stopped to count as a stall: many times the largest buffer of a working device. */
const STALL_MS = 1000;
/** The cap on one tick's elapsed time. A page that was blocked or frozen may read a stale `currentTime` once. */
const MAX_TICK_MS = 500;
/** The cap on the exponential backoff between restart attempts, which starts at one tick. */
const MAX_BACKOFF_MS = 2000;

type Listener = (stalled: boolean) => void;

const watchers = new WeakMap<BaseAudioContext, StallWatcher>();

/** Only Firefox has this API. Other browsers start a context even with no device, so they do not need it. */
function isAutoplayAllowed(): boolean {
  const navigator = globalThis.navigator as { getAutoplayPolicy?(type: string): string } | undefined;
  return navigator?.getAutoplayPolicy?.('audiocontext') === 'allowed';
}

/** Ticks `watcher` without keeping it, its context or a Node process alive. Returns a function that stops the timer. */
function startTicking(watcher: WeakRef<StallWatcher>): () => void {
  const stop = (): void => clearInterval(timer);
  const timer = setInterval(() => (watcher.deref() ?? { tick: stop }).tick(), TICK_MS);
  (timer as { unref?(): void }).unref?.();
  return stop;
}

class StallWatcher {
  readonly listeners = new Set<Listener>();
  stalled = false;
  /**
   * The state that the program is known to expect:
   * - `'running'`: the context has been running, or `resume()` has been called and is allowed.
   * - `'suspended'`: the program has called `suspend()`, whatever the context's state says.
   * - `'unknown'`: the context is suspended, perhaps until a gesture, or by a call that was not observed.
   */
  #expectedState: 'running' | 'suspended' | 'unknown';
  /** Set from the context's `error` until its clock advances again. */
  #restart: { delayMs: number; elapsedMs: number } | undefined;
  /** The context's time and the page's at the last tick, and how long the former has been unchanged. */
  #contextTime: number;
  #lastTickMs = performance.now();
  #stoppedMs = 0;
  /** Set from an interruption until the context runs or the program suspends it. It removes the gesture listeners. */
  #interruption: AbortController | undefined;
  readonly #calls: ReturnType<typeof observeCalls>;
  readonly #stopTicking = startTicking(new WeakRef(this));
  readonly #context: AudioContext;

  constructor(context: AudioContext) {
    this.#context = context;
    const isStarting = context.state !== 'suspended' || (isWaitingToStart(context) && isAutoplayAllowed());
    this.#expectedState = isStarting ? 'running' : 'unknown';
    this.#contextTime = context.currentTime;
    this.#calls = observeCalls(context, (name) => this.#onCall(name));
    if (context.state === 'interrupted') this.#startInterruption();
    context.addEventListener('statechange', this.#onStateChange);
    context.addEventListener('error', this.#onError);
  }

  stop(): void {
    this.#stopTicking();
    this.#calls.stop();
    this.#endInterruption();
    this.#context.removeEventListener('statechange', this.#onStateChange);
    this.#context.removeEventListener('error', this.#onError);
  }

  tick(): void {
    const now = performance.now();
    const elapsedMs = Math.min(now - this.#lastTickMs, MAX_TICK_MS);
    const { currentTime, state } = this.#context;
    // A context that has just failed may still have moved since the last tick.
    const hasAdvanced = currentTime !== this.#contextTime && state === 'running';
    this.#lastTickMs = now;
    this.#contextTime = currentTime;
    if (hasAdvanced) this.#restart = undefined;
    if (hasAdvanced || this.#expectedState !== 'running') {
      this.#stoppedMs = 0;
      this.#setStalled(false);
      return;
    }
    this.#stoppedMs += elapsedMs;
    this.#tryRestart(elapsedMs);
    if (this.#stoppedMs >= STALL_MS) this.#setStalled(true);
  }

  #tryRestart(elapsedMs: number): void {
    const restart = this.#restart;
    // Only the system can end an interruption.
    if (!restart || this.#context.state === 'interrupted') return;
    restart.elapsedMs += elapsedMs;
    if (restart.elapsedMs < restart.delayMs) return;
    this.#restart = { delayMs: Math.min(2 * restart.delayMs, MAX_BACKOFF_MS), elapsedMs: 0 };
    // After an error, Chromium's `resume()` alone never settles. With no wait between the two, no call of the program's
    // can come between them and be undone. They reject if the context is closing or still has no device.
    this.#calls.unobserved.suspend().catch(() => {});
    this.#calls.unobserved.resume().catch(() => {});
  }

  #onCall(name: 'suspend' | 'resume'): void {
    if (name === 'suspend') {
      this.#expectedState = 'suspended';
      this.#endInterruption();
      this.#stoppedMs = 0;
      this.#setStalled(false);
    } else {
      const { state, currentTime } = this.#context;
      const mayNeedGesture = state === 'suspended' && currentTime === 0 && !this.#restart && !isAutoplayAllowed();
      this.#expectedState = mayNeedGesture && !this.#interruption ? 'unknown' : 'running';
      if (state === 'interrupted') this.#startInterruption();
    }
  }

  readonly #onStateChange = (): void => {
    const { state, currentTime } = this.#context;
    if (state === 'running') this.#endInterruption();
    if (this.#expectedState === 'suspended' || this.#restart) return;
    if (state === 'interrupted') {
      // A context that has run and was then suspended, by a call that was not observed, must stay suspended.
      if (this.#expectedState === 'running' || currentTime === 0) this.#startInterruption();
    } else if (this.#interruption) {
      this.#resumeIfSuspended();
    } else {
      this.#expectedState = state === 'suspended' ? 'unknown' : 'running';
    }
  };

  #startInterruption(): void {
    this.#expectedState = 'running';
    if (this.#interruption) return;
    this.#interruption = new AbortController();
    addGestureListener(this.#resumeIfSuspended, this.#interruption.signal);
  }

  #endInterruption(): void {
    this.#interruption?.abort();
    this.#interruption = undefined;
  }

  /** On iOS an interruption can end in `suspended`, and `resume()` may then need a user gesture. */
  readonly #resumeIfSuspended = (): void => {
    // It rejects if the context is closing or has been interrupted again.
    if (this.#context.state === 'suspended') this.#calls.unobserved.resume().catch(() => {});
  };

  /** The event comes before the `statechange` to suspended, so `#expectedState` is unchanged. */
  readonly #onError = (): void => {
    this.#restart ??= { delayMs: TICK_MS, elapsedMs: 0 };
    this.#contextTime = this.#context.currentTime;
    if (this.#expectedState === 'running') this.#setStalled(true);
  };

  #setStalled(stalled: boolean): void {
    if (stalled === this.stalled) return;
    this.stalled = stalled;
    // A listener may change it again, by suspending the context.
    for (const listener of this.listeners) listener(this.stalled);
  }
}

export function isStalled(context: BaseAudioContext): boolean {
  return watchers.get(context)?.stalled ?? false;
}

/** Calls `listener` with the stall state, now and at each change. Returns a function that unsubscribes. */
export function watchStalls(context: AudioContext, listener: Listener): () => void {
  const watcher = watchers.get(context) ?? new StallWatcher(context);
  watchers.set(context, watcher);
  watcher.listeners.add(listener);
  listener(watcher.stalled);
  return (): void => {
    if (!watcher.listeners.delete(listener) || watcher.listeners.size > 0) return;
    watcher.stop();
    watchers.delete(context);
  };
}

/** Resolves when the context is not stalled. Rejects with the signal's reason if `signal` aborts first. */
export function waitForRecovery(context: AudioContext, signal: AbortSignal): Promise<void> {
  const { promise, resolve } = Promise.withResolvers<void>();
  const stopWatching = watchStalls(context, (stalled) => stalled || resolve());
  return runAbortable(signal, () => promise).finally(stopWatching);
}
