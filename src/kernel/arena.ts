// The memory that kernels work in. Browsers allow only about a hundred WebAssembly memories, so engines share them.
import type { KernelName } from '../common/run-options.ts';
import { instantiateModule } from './compile.ts';
import { type Block, FreeList } from './free-list.ts';
import { createJsKernel } from './js/index.ts';
import type { Heap, Kernel, KernelModule } from './kernel.ts';

/** The bytes in a WebAssembly page, and in a cache line of common processors. */
const PAGE_BYTES = 65536;
export const CACHE_LINE_BYTES = 64;
/** 16 MB for WebAssembly, whose untouched pages cost only address space; 2 MB for plain buffers, which have no cap. */
const ARENA_BYTES: Record<KernelName, number> = { 'wasm-simd': 256 * PAGE_BYTES, js: 32 * PAGE_BYTES };
/** 32 MB. A larger arena serves only the engine that it was created for, so that it is collected with that engine. */
const MAX_SHARED_BYTES = 512 * PAGE_BYTES;
/** 512 MB, which keeps every pointer a small integer. An engine may take half. */
const MAX_ARENA_BYTES = 2 ** 29;
/** An arena in which an engine does not fit stays open for the next engine, if at least this fraction of it is free. */
const MIN_FREE_FRACTION = 1 / 8;

/** Thrown by `allocate`, and caught by `buildInArena`. `requestedBytes` is the engine's total at that point. */
class ArenaFullError {
  readonly requestedBytes: number;

  constructor(requestedBytes: number) {
    this.requestedBytes = requestedBytes;
  }
}

/**
 * A kernel and its memory, shared by many engines. An engine's blocks are reused once it has been collected, and the
 * arena itself is collected with its last engine. Nothing moves. So no engine needs closing, and no view detaches.
 */
export class Arena implements Heap {
  readonly f32: Float32Array;
  readonly f64: Float64Array;
  readonly i32: Int32Array;
  readonly kernel: Kernel;
  readonly kernelName: KernelName;
  readonly freeList: FreeList;
  readonly #tablePointers = new WeakMap<Int32Array, number>();
  /** Of the engine that is being built: its own blocks, and all the bytes that it has requested, shared tables included. */
  #blocks: Block[] = [];
  #requestedBytes = 0;
  /** The number of engines that have not been garbage-collected. */
  #engineCount = 0;
  /** Memory from this address on has never been used, and so needs no zeroing. */
  #highWaterMark = 0;
  // The registries are the arena's own, so they do not keep it alive. A loop that never yields depends on that.
  readonly #engineRegistry = new FinalizationRegistry((blocks: Block[]) => this.#releaseEngine(blocks));
  readonly #tableRegistry = new FinalizationRegistry((block: Block) => this.freeList.release(block));

  constructor(module: KernelModule, bytes: number) {
    const pageCount = Math.ceil(bytes / PAGE_BYTES);
    const memory = module && new WebAssembly.Memory({ initial: pageCount, maximum: pageCount });
    const buffer = memory?.buffer ?? new ArrayBuffer(pageCount * PAGE_BYTES);
    this.f32 = new Float32Array(buffer);
    this.f64 = new Float64Array(buffer);
    this.i32 = new Int32Array(buffer);
    // Address 0 stays unused, so that 0 can mean "none".
    this.freeList = new FreeList({ start: CACHE_LINE_BYTES, end: buffer.byteLength });
    this.kernelName = module ? 'wasm-simd' : 'js';
    this.kernel = memory ? instantiateModule<Kernel>(module, memory) : createJsKernel(this);
  }

  /** Returns a pointer to zeroed bytes that start on a cache line. */
  allocate(bytes: number): number {
    const size = Math.ceil(bytes / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    const block = this.freeList.allocate(size);
    this.#requestedBytes += size;
    if (!block) throw new ArenaFullError(this.#requestedBytes);
    this.#blocks.push(block);
    this.i32.fill(0, block.start >> 2, Math.min(block.end, this.#highWaterMark) >> 2);
    this.#highWaterMark = Math.max(this.#highWaterMark, block.end);
    return block.start | 0;
  }

  /** Copies a table in, with `scratchBytes` after it, and returns a pointer to it. */
  copyTable(table: Int32Array, scratchBytes = 0): number {
    const pointer = this.allocate(table.byteLength + scratchBytes);
    this.i32.set(table, pointer >> 2);
    return pointer;
  }

  /** As `copyTable`, but once for all engines. So the table must hold nothing of a stream between calls to the kernel. */
  shareTable(table: Int32Array): number {
    let pointer = this.#tablePointers.get(table);
    if (pointer === undefined) {
      pointer = this.copyTable(table);
      this.#tablePointers.set(table, pointer);
      this.#tableRegistry.register(table, this.#blocks.pop() as Block);
    }
    return pointer;
  }

  /** Runs `create`. The engine that it returns owns the blocks that it allocated. If it throws, they are freed. */
  buildEngine<T extends object>(create: (arena: Arena) => T): T {
    this.#blocks = [];
    this.#requestedBytes = 0;
    try {
      const engine = create(this);
      this.#engineRegistry.register(engine, this.#blocks);
      this.#engineCount++;
      return engine;
    } catch (error) {
      for (const block of this.#blocks) this.freeList.release(block);
      throw error;
    }
  }

  #releaseEngine(blocks: readonly Block[]): void {
    for (const block of blocks) this.freeList.release(block);
    if (--this.#engineCount > 0) reopenArena(this);
    else if (openArenas[this.kernelName].size > 1) openArenas[this.kernelName].delete(this);
  }
}

/** For each kernel, the arenas that may have free space, in the order in which they are tried. */
const openArenas: Record<KernelName, Set<Arena>> = { 'wasm-simd': new Set(), js: new Set() };

function reopenArena(arena: Arena): void {
  if (arena.f32.byteLength <= MAX_SHARED_BYTES) openArenas[arena.kernelName].add(arena);
}

/** Drops the references to the open arenas, so that each is collected with its last engine. */
export function closeArenas(): void {
  for (const arenas of Object.values(openArenas)) arenas.clear();
}

/** Returns undefined if the browser is out of WebAssembly memories. */
function createArena(module: KernelModule, bytes: number): Arena | undefined {
  try {
    return new Arena(module, Math.max(ARENA_BYTES[module ? 'wasm-simd' : 'js'], bytes));
  } catch (error) {
    if (module) return undefined;
    throw error;
  }
}

/** Runs `create` in the first open arena in which its allocations fit, or else in a new one. */
export function buildInArena<T extends object>(module: KernelModule, create: (arena: Arena) => T): T {
  const arenas = openArenas[module ? 'wasm-simd' : 'js'];
  const untried = [...arenas];
  for (let bytes = 0; ;) {
    const arena = untried.shift() ?? createArena(module, bytes);
    // This engine falls back to the JavaScript kernel. The next one tries WebAssembly again.
    if (!arena) return buildInArena(null, create);
    try {
      const engine = arena.buildEngine(create);
      reopenArena(arena);
      return engine;
    } catch (error) {
      if (!(error instanceof ArenaFullError)) throw error;
      if (error.requestedBytes > MAX_ARENA_BYTES / 2) {
        throw new RangeError('This conversion needs over 256 MB of working memory; use fewer channels or taps');
      }
      if (arena.freeList.freeBytes < MIN_FREE_FRACTION * arena.f32.byteLength) arenas.delete(arena);
      bytes = 2 * error.requestedBytes;
    }
  }
}
