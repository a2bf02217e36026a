// Starts a context that the browser's autoplay policy has blocked.

/** The events that count as a user gesture in at least one browser. */
const GESTURES = ['pointerup', 'touchend', 'click', 'keydown'];

const pendingContexts = new WeakSet<BaseAudioContext>();

/** Whether `startContext` has tried to resume `context`, which has not started yet. */
export function isWaitingToStart(context: BaseAudioContext): boolean {
  return pendingContexts.has(context);
}

/** Calls `listener` at each user gesture, until `signal` aborts. */
export function addGestureListener(listener: () => void, signal: AbortSignal): void {
  for (const type of GESTURES) globalThis.addEventListener?.(type, listener, { capture: true, signal });
}

/**
 * Resumes a context that has never run: now if the browser allows, and otherwise at the next gesture. One that has run
 * and is suspended was suspended deliberately, and is not resumed.
 */
export function startContext(context: BaseAudioContext): void {
  const isBlocked = (): boolean => context.state === 'suspended' && context.currentTime === 0;
  if ('startRendering' in context || !isBlocked()) return;
  // It rejects only if the context is closing, which the nodes report themselves.
  const resume = (): void => void (isBlocked() && (context as AudioContext).resume().catch(() => {}));
  resume();
  if (pendingContexts.has(context)) return;
  pendingContexts.add(context);
  const listeners = new AbortController();
  const stopWaiting = (): void => {
    if (context.state === 'suspended') return;
    pendingContexts.delete(context);
    listeners.abort();
  };
  context.addEventListener('statechange', stopWaiting, { signal: listeners.signal });
  addGestureListener(resume, listeners.signal);
}
