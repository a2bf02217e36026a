// Lets a class extend one of the platform's without naming it as the module loads, since Jest, for one, has no streams.

type Constructor = new (...parameters: never[]) => object;

/** A placeholder base class. `getBaseClass` is not called until construction, which returns a real instance of that class. */
export function createLazyBaseClass<C extends Constructor>(getBaseClass: () => C): C {
  function Base(...parameters: unknown[]): object {
    const BaseClass = getBaseClass();
    Object.setPrototypeOf(Base, BaseClass);
    Object.setPrototypeOf(Base.prototype, BaseClass.prototype);
    return Reflect.construct(BaseClass, parameters, new.target);
  }
  return Base as unknown as C;
}
