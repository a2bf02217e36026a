/** A bounded cache that evicts its least recently used entries. */
export class LruCache<K, V> {
  /** A Map keeps insertion order, so the least recently used entry comes first. */
  readonly #entries = new Map<K, { value: V; size: number }>();
  readonly #maxSize: number;
  #totalSize = 0;

  /** `maxSize` bounds the sum of the entries' sizes, which is the entry count unless `set` is given a `size`. */
  constructor(maxSize: number) {
    this.#maxSize = maxSize;
  }

  /** Returns the value for `key`, and marks it as the most recently used. */
  get(key: K): V | undefined {
    const entry = this.#entries.get(key);
    if (!entry) return undefined;
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    return entry.value;
  }

  /** Stores `value` as the most recently used, and returns it. It evicts all other entries if `size` exceeds `maxSize`. */
  set<T extends V>(key: K, value: T, size = 1): T {
    this.#delete(key);
    for (const oldestKey of this.#entries.keys()) {
      if (this.#totalSize + size <= this.#maxSize) break;
      this.#delete(oldestKey);
    }
    this.#entries.set(key, { value, size });
    this.#totalSize += size;
    return value;
  }

  clear(): void {
    this.#entries.clear();
    this.#totalSize = 0;
  }

  #delete(key: K): void {
    this.#totalSize -= this.#entries.get(key)?.size ?? 0;
    this.#entries.delete(key);
  }
}
