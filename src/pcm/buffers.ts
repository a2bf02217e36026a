// Small helpers for bytes and planar audio.

/** An array for each channel. They share one buffer, so that one transfer moves them all. */
export type Planes = Float32Array<ArrayBuffer>[];

export const EMPTY_BYTES: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

export function allocatePlanes(channelCount: number, frameCount: number): Planes {
  const samples = new Float32Array(channelCount * frameCount);
  return Array.from({ length: channelCount }, (_, c) => samples.subarray(c * frameCount, (c + 1) * frameCount));
}

/** The bytes of `first`, then those of `chunk`. If `first` is empty, the result is a view of `chunk` and not a copy. */
export function concatBytes(first: Uint8Array, chunk: ArrayBufferView | ArrayBufferLike): Uint8Array {
  const bytes = ArrayBuffer.isView(chunk)
    ? new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength)
    : new Uint8Array(chunk);
  if (first.length === 0) return bytes;
  const joined = new Uint8Array(first.length + bytes.length);
  joined.set(first);
  joined.set(bytes, first.length);
  return joined;
}

/** The type of a typed array, DataView or ArrayBuffer of any realm. Unlike `getTypeName`, it allocates no string. */
export function getTypeTag(value: unknown): string {
  return (value as Uint8Array | undefined)?.[Symbol.toStringTag] ?? '';
}

/** Whether `value` is a byte container, whose type implies no sample format. */
export function isUntypedBytes(value: unknown): boolean {
  const type = getTypeTag(value);
  return type === 'Uint8Array' || type === 'DataView' || type === 'ArrayBuffer' || type === 'SharedArrayBuffer';
}

export function createDataView(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Decodes up to `length` bytes from `start` as Latin-1. */
export function readLatin1(bytes: Uint8Array, start: number, length: number): string {
  return String.fromCharCode(...bytes.subarray(start, start + length));
}
