// Stored listening tests depend on this exact sequence, so it must never change. See trial/run/schedule.ts.

/**
 * A generator of numbers from 0 up to 1, the same for the same seed. A counter steps by 2³² over the golden ratio, and
 * MurmurHash3's 32-bit finaliser scrambles it, so that neighbouring seeds give unrelated sequences.
 */
export function seededRandom(seed: number): () => number {
  let state = seed;
  return (): number => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
}
