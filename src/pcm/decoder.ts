import { checkAttached, checkChannels } from '../common/check-channels.ts';
import { formatValue, getTypeName } from '../common/checks.ts';
import { allocatePlanes, getTypeTag, isUntypedBytes, type Planes } from './buffers.ts';
import { getChunkView } from './chunk-view.ts';
import { FORMATS, inferFormat, type SampleFormat } from './formats.ts';
import { readFrames } from './sample-readers.ts';

/**
 * A chunk of raw PCM, in one of three forms.
 *
 * - Interleaved samples, in their format's array: see `SampleArrays`. With no `format`, the array's type gives it.
 * - Their bytes, split anywhere, as a `Uint8Array`, a `DataView` or an `ArrayBuffer`. These need a `format`.
 * - An array with a `Float32Array` for each channel.
 *
 * @group Common types
 */
export type PcmChunk = ArrayBufferView | ArrayBufferLike | readonly Float32Array[];

const ERROR_HINTS: Record<string, string> = {
  String: 'Decode base64 first, as Uint8Array.fromBase64(text) does',
  Blob: 'Pass await blob.arrayBuffer(), or give it to a ResampleStream or a player',
  Float64Array: "Pass Float32Array.from(chunk), with format: 'f32'",
  Int8Array: "Declare format: 's8'",
  Int16Array: "Declare format: 's16'",
  Int32Array: "Declare format: 's32'",
  Float32Array: "Declare format: 'f32', or pass an array with one for each channel",
};

function throwChunkTypeError(chunk: unknown, format: SampleFormat | undefined): never {
  if (isUntypedBytes(chunk)) {
    throw new TypeError(
      "format is required for headerless bytes, such as format: 's16'; or pass a Float32Array or an Int16Array",
    );
  }
  const hint = ERROR_HINTS[getTypeName(chunk)];
  const arrayName = format ? FORMATS[format].array.name : 'Float32Array or Int16Array';
  throw new TypeError(
    `chunk must be bytes, ${arrayName} samples or an array of Float32Array${format ? ` for format '${format}'` : ''}; ` +
      `got ${formatValue(chunk)}${hint ? `. ${hint}` : ''}`,
  );
}

/** Decodes chunks of PCM to planar floats, and carries any partial frame over to the next chunk. */
export class PcmDecoder {
  /** Holds the first `carryByteCount` bytes of a frame that the last chunk began and did not finish. */
  readonly #carry: DataView;
  #carryByteCount = 0;
  #carryFormat: SampleFormat | undefined;
  readonly #format: SampleFormat | undefined;
  readonly #channelCount: number;

  /** If `format` is undefined, each typed array is read by its type, and bytes are rejected. */
  constructor(format: SampleFormat | undefined, channelCount: number) {
    this.#format = format;
    this.#channelCount = channelCount;
    this.#carry = new DataView(new ArrayBuffer(channelCount * Float32Array.BYTES_PER_ELEMENT));
  }

  get isAtFrameBoundary(): boolean {
    return this.#carryByteCount === 0;
  }

  /** Validates `chunk`, and returns the number of frames that it would complete. It changes no state. */
  countFrames(chunk: PcmChunk, format = this.#format ?? inferFormat(chunk)): number {
    if (Array.isArray(chunk)) {
      const frameCount = checkChannels('chunk', chunk, this.#channelCount, true);
      this.#checkCarry(undefined);
      return frameCount;
    }
    const isValid = isUntypedBytes(chunk) || (format && getTypeTag(chunk) === FORMATS[format].array.name);
    if (!isValid) throwChunkTypeError(chunk, this.#format);
    const { byteLength } = chunk as ArrayBufferView;
    if (byteLength === 0) {
      checkAttached('chunk', chunk as ArrayBufferView);
      return 0;
    }
    if (!format) throwChunkTypeError(chunk, format);
    this.#checkCarry(format);
    return Math.floor((this.#carryByteCount + byteLength) / (FORMATS[format].bytes * this.#channelCount));
  }

  /** Returns newly allocated planes, which share one buffer. `format` is for bytes that came in a typed array. */
  decode(chunk: PcmChunk, format?: SampleFormat): Planes {
    const planes = allocatePlanes(this.#channelCount, this.countFrames(chunk, format));
    this.decodeInto(chunk, planes, format);
    return planes;
  }

  /** Writes the frames of a chunk that `countFrames` has checked to the start of `planes`. */
  decodeInto(chunk: PcmChunk, planes: readonly Float32Array[], format = this.#format ?? inferFormat(chunk)): void {
    if (Array.isArray(chunk)) {
      for (let c = 0; c < planes.length; c++) planes[c].set(chunk[c]);
      return;
    }
    const { byteLength } = chunk as ArrayBufferView;
    if (!format || byteLength === 0) return;
    const view = getChunkView(chunk as ArrayBufferView);
    const frameBytes = FORMATS[format].bytes * this.#channelCount;
    let offset = 0;
    let index = 0;
    if (this.#carryByteCount > 0) {
      offset = Math.min(byteLength, frameBytes - this.#carryByteCount);
      this.#appendCarry(view, 0, offset);
      if (this.#carryByteCount < frameBytes) return;
      readFrames(format, this.#carry, 0, 1, planes, index++);
      this.#carryByteCount = 0;
    }
    const frameCount = Math.floor((byteLength - offset) / frameBytes);
    readFrames(format, view, offset, frameCount, planes, index);
    this.#appendCarry(view, offset + frameCount * frameBytes, byteLength);
    this.#carryFormat = format;
  }

  /** Throws if a chunk of `format`, or a planar one, cannot complete the carried partial frame. */
  #checkCarry(format: SampleFormat | undefined): void {
    if (this.#carryByteCount === 0 || format === this.#carryFormat) return;
    throw new RangeError(
      `The last chunk ended ${this.#carryByteCount} byte(s) into a frame; write the rest of it first`,
    );
  }

  #appendCarry(view: DataView, start: number, end: number): void {
    for (let offset = start; offset < end; offset++)
      this.#carry.setUint8(this.#carryByteCount++, view.getUint8(offset));
  }
}
