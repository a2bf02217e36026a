// Provides a DataView of a chunk's bytes without allocating, which `new DataView` would do for every chunk.
import { getTypeTag } from './buffers.ts';
import { FORMATS } from './formats.ts';

/** Typed arrays up to this size are copied: 85 ms of stereo floats at 96 kHz. */
const SCRATCH_BYTES = 2 ** 16;

interface Scratch {
  readonly view: DataView;
  /** Views of the same buffer by array type, since `set` copies bytes unchanged only between arrays of one type. */
  readonly arrays: Map<string, { set(source: ArrayLike<number>): void }>;
}

let scratch: Scratch | undefined;
/** The views of long typed arrays and of ArrayBuffers, cached for the lifetime of those objects. */
const cachedViews = /* @__PURE__ */ new WeakMap<object, DataView>();

function createScratch(): Scratch {
  const buffer = new ArrayBuffer(SCRATCH_BYTES);
  const arrays = new Map(Object.values(FORMATS).map(({ array }) => [array.name, new array(buffer)]));
  return { view: new DataView(buffer), arrays };
}

/** The chunk's bytes start at offset 0 of the view, which may be longer. It is valid until the next call. */
export function getChunkView(chunk: ArrayBufferView | ArrayBufferLike): DataView {
  const type = getTypeTag(chunk);
  if (type === 'DataView') return chunk as DataView;
  scratch ??= createScratch();
  const array = scratch.arrays.get(type);
  if (array && chunk.byteLength <= SCRATCH_BYTES) {
    array.set(chunk as Uint8Array);
    return scratch.view;
  }
  let view = cachedViews.get(chunk);
  if (!view) {
    // With no length, it follows a resizable buffer.
    view = ArrayBuffer.isView(chunk) ? new DataView(chunk.buffer, chunk.byteOffset) : new DataView(chunk);
    cachedViews.set(chunk, view);
  }
  return view;
}
