// Waits that an AbortSignal cancels.

/** Calls `start` and waits for its promise. Rejects with the signal's reason if `signal` is aborted or aborts first. */
export async function runAbortable<T>(signal: AbortSignal | undefined, start: () => Promise<T>): Promise<T> {
  signal?.throwIfAborted();
  const { promise, resolve, reject } = Promise.withResolvers<T>();
  const onAbort = (): void => reject(signal?.reason);
  signal?.addEventListener('abort', onAbort);
  try {
    start().then(resolve, reject);
    return await promise;
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}

/** Resolves after `delayMs`. Rejects with the signal's reason, and clears its timer, if `signal` aborts first. */
export function waitForDelay(delayMs: number, signal: AbortSignal): Promise<void> {
  const { promise, resolve } = Promise.withResolvers<void>();
  const timer = setTimeout(resolve, delayMs);
  return runAbortable(signal, () => promise).finally(() => clearTimeout(timer));
}
