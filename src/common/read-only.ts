/**
 * Adds a throwing setter to each getter-only member that `instance` inherits from the subclasses of `Base`. Sloppy-mode
 * code would otherwise ignore an assignment to such a member silently.
 */
export function enforceReadOnly(instance: object, Base: { readonly prototype: object }): void {
  const prototype = Object.getPrototypeOf(instance);
  if (prototype === Base.prototype) return;
  for (const [name, { get, set }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (!get || set) continue;
    Object.defineProperty(prototype, name, {
      set(): never {
        throw new TypeError(`${name} is read-only`);
      },
    });
  }
  enforceReadOnly(prototype, Base);
}
