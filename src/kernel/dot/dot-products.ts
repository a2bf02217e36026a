// The lite entry's kernel: dot products of one table with one channel's inputs, in WebAssembly SIMD or in JavaScript.
//
// Each table has a memory of its own, which the engines that run it share, since a browser allows only about a hundred:
//
//   | two sums, float64s | padding | the table | the inputs that were last loaded |
import { LruCache } from '../../common/lru-cache.ts';
import type { KernelName } from '../../common/run-options.ts';
import { DOT_HEX } from '../../generated/dot.ts';
import { compileModule, instantiateModule } from '../compile.ts';

/** Where the table starts, in float32s: on a cache line. */
const TABLE_INDEX = 16;
const PAGE_BYTES = 65536;
/** Maximum number of cached coefficient tables. An evicted table's memory lives as long as the engines that use it. */
const MAX_CACHED_TABLES = 8;

interface SimdExports {
  computeDot(taps: number, inputs: number, tapCount: number): void;
  computeDotPair(taps: number, inputs: number, others: number, tapCount: number): void;
}

export class DotProducts {
  /** Holds the last results. They are not returned, because a float can be boxed on its way out. */
  readonly sum: Float64Array;
  readonly kernel: KernelName;
  readonly #floats: Float32Array;
  readonly #inputsIndex: number;
  readonly #simd: SimdExports | undefined;

  constructor(table: Float32Array, inputFrames: number, module: WebAssembly.Module | null) {
    this.#inputsIndex = TABLE_INDEX + table.length;
    const pages = Math.ceil((4 * (this.#inputsIndex + inputFrames)) / PAGE_BYTES);
    const memory = module && new WebAssembly.Memory({ initial: pages, maximum: pages });
    const buffer = memory?.buffer ?? new ArrayBuffer(pages * PAGE_BYTES);
    this.sum = new Float64Array(buffer, 0, 2);
    this.#floats = new Float32Array(buffer);
    this.#floats.set(table, TABLE_INDEX);
    this.#simd = memory ? instantiateModule<SimdExports>(module, memory) : undefined;
    this.kernel = memory ? 'wasm-simd' : 'js';
  }

  loadInputs(inputs: Float32Array): void {
    this.#floats.set(inputs, this.#inputsIndex);
  }

  /** Sets `sum[0]` to the dot product of `tapCount` taps from `tap` on and as many inputs from `input` on. */
  computeDot(tap: number, input: number, tapCount: number): void {
    const floats = this.#floats;
    const h = TABLE_INDEX + tap;
    const x = this.#inputsIndex + input;
    if (this.#simd) {
      this.#simd.computeDot(h, x, tapCount);
    } else {
      let total = 0;
      for (let n = 0; n < tapCount; n++) total += floats[h + n] * floats[x + n];
      this.sum[0] = total;
    }
  }

  /** As `computeDot`, and sets `sum[1]` likewise for the inputs from `other` on. Loading takes most of the time, and the taps are loaded once. */
  computeDotPair(tap: number, input: number, other: number, tapCount: number): void {
    if (this.#simd) {
      this.#simd.computeDotPair(TABLE_INDEX + tap, this.#inputsIndex + input, this.#inputsIndex + other, tapCount);
    } else {
      this.computeDot(tap, other, tapCount);
      this.sum[1] = this.sum[0];
      this.computeDot(tap, input, tapCount);
    }
  }
}

/** Compiled on first use. */
let compiled: WebAssembly.Module | null | undefined;
const cache = new LruCache<string, DotProducts>(MAX_CACHED_TABLES);

function createDotProducts(table: Float32Array, inputFrames: number, kernel: KernelName): DotProducts {
  if (kernel === 'js') return new DotProducts(table, inputFrames, null);
  if (compiled === undefined) compiled = compileModule(DOT_HEX);
  try {
    return new DotProducts(table, inputFrames, compiled);
  } catch {
    // A browser allows a page only a limited number of WebAssembly memories.
    return createDotProducts(table, inputFrames, 'js');
  }
}

/** Returns the instance that all tables of one `name` share. It falls back to JavaScript where SIMD cannot run. */
export function getDotProducts(
  name: string,
  table: Float32Array,
  inputFrames: number,
  kernel: KernelName,
): DotProducts {
  const key = `${name} ${kernel}`;
  return cache.get(key) ?? cache.set(key, createDotProducts(table, inputFrames, kernel));
}

/** Empties the cache, so that each memory is collected with its last engine. */
export function clearDotProductsCache(): void {
  cache.clear();
}
