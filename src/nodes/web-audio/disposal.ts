// `using` and `await using`, on the platforms and in the TypeScript libraries that have their symbols.

/** The type of `Symbol[Name]`, or `never` in a project whose `lib` lacks esnext.disposable. */
type SymbolKey<Name extends string> = SymbolConstructor extends Record<Name, infer Key extends symbol> ? Key : never;

/** `Disposable`, or an empty type where `lib` lacks it. */
export type SyncDisposal = Record<SymbolKey<'dispose'>, () => void>;
/** `AsyncDisposable`, or an empty type where `lib` lacks it. */
export type AsyncDisposal = Record<SymbolKey<'asyncDispose'>, () => Promise<void>>;

/** An object with `method` under `Symbol[name]`, or an empty one where the platform lacks that symbol. */
export function createDisposalMember(name: 'dispose' | 'asyncDispose', method: () => unknown): object {
  return name in Symbol ? { [Symbol[name]]: method } : {};
}
