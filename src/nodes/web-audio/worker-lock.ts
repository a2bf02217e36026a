// A terminated Worker sends no message, but its Web Locks are released. So it holds one, which the page requests.

/** A lock that a Worker holds. Only the same origin shares it. */
export interface HeldLock {
  readonly name: string;
  readonly origin: string;
}

/** In a Worker: holds a lock until `released` resolves. Resolves once acquired, or to undefined without Web Locks. */
export async function acquireLock(released: Promise<void>): Promise<HeldLock | undefined> {
  if (!('WorkerGlobalScope' in globalThis && globalThis.navigator?.locks)) return undefined;
  const { promise, resolve } = Promise.withResolvers<HeldLock | undefined>();
  const name = `polyphase-resampler/${crypto.randomUUID()}`;
  const onGranted = (): Promise<void> => {
    resolve({ name, origin: globalThis.origin });
    return released;
  };
  // The request rejects in a sandboxed frame's Worker, and where storage is blocked.
  navigator.locks.request(name, onGranted).catch(() => resolve(undefined));
  return promise;
}

/** In the page: calls `onReleased` when the Worker no longer holds its lock, unless `signal` aborts first. */
export function watchLockRelease({ name, origin }: HeldLock, signal: AbortSignal, onReleased: () => void): void {
  if (origin === globalThis.origin) globalThis.navigator?.locks?.request(name, { signal }, onReleased).catch(() => {});
}
