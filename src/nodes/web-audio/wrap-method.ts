// Intercepts the calls of a method on one object, and leaves its prototype unchanged.

/** Replaces `target[name]` with `wrapper`. Returns a function that restores it, unless other code has wrapped it since. */
export function wrapMethod<T extends object, K extends keyof T>(target: T, name: K, wrapper: T[K]): () => void {
  const ownDescriptor = Object.getOwnPropertyDescriptor(target, name);
  Reflect.defineProperty(target, name, { value: wrapper, writable: true, configurable: true });
  return (): void => {
    if (target[name] !== wrapper) return;
    if (ownDescriptor) Reflect.defineProperty(target, name, ownDescriptor);
    else Reflect.deleteProperty(target, name);
  };
}
