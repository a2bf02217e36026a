// Checks of the planar audio that users pass in. They run on every call, on the audio thread too, so they must be fast.
import { formatValue, getTypeName } from './checks.ts';

/** Throws if a view's buffer is detached. It would otherwise pass as an empty chunk, and lose audio. */
export function checkAttached(name: string, view: ArrayBufferView | ArrayBufferLike): void {
  try {
    // `at` throws for a detached array, and allocates nothing.
    if (view instanceof Float32Array) view.at(0);
    else new Uint8Array(ArrayBuffer.isView(view) ? view.buffer : view, 0, 0);
  } catch {
    throw new TypeError(`${name} is detached: its buffer has been transferred elsewhere`);
  }
}

function throwTypeError(name: string, expected: string, value: unknown): never {
  const type = getTypeName(value);
  let hint = '';
  if (/^(Float(16|64)Array|Number|Array)$/.test(type)) hint = '. Convert each channel with Float32Array.from(samples)';
  else if (type === 'ArrayBuffer' || (ArrayBuffer.isView(value) && type !== 'Float32Array')) {
    hint =
      ". For bytes or integer samples, declare their format: use PcmResampler or a player with, say, format: 's16'";
  }
  throw new TypeError(`${name} must be ${expected}; got ${formatValue(value)}${hint}`);
}

/** Checks planar audio, and returns the length of its shortest channel. Allocates nothing for valid input. */
export function checkChannels(name: string, value: unknown, channels: number, sameLength: boolean): number {
  if (!Array.isArray(value)) throwTypeError(name, 'an array with a Float32Array for each channel', value);
  let frames = 0;
  for (let c = 0; c < value.length; c++) {
    const channel = value[c];
    if (!(channel instanceof Float32Array) && getTypeName(channel) !== 'Float32Array') {
      throwTypeError(`${name}[${c}]`, 'a Float32Array', channel);
    }
    const { length } = channel as Float32Array;
    if (length === 0) checkAttached(name, channel);
    if (c > 0 && length !== frames && sameLength) {
      throw new RangeError(`${name} must have channels of equal length; got ${frames} and ${length} frames`);
    }
    if (c === 0 || length < frames) frames = length;
  }
  if (value.length !== channels) {
    throw new RangeError(`${name} must have ${channels} channel(s), to match the channels option; got ${value.length}`);
  }
  return frames;
}

function sharesMemory(a: Float32Array, b: Float32Array): boolean {
  return (
    a.buffer === b.buffer && a.byteOffset < b.byteOffset + b.byteLength && b.byteOffset < a.byteOffset + a.byteLength
  );
}

/** Throws if an output channel shares memory with an input or with another output. */
function checkNoOverlap(input: readonly Float32Array[], output: readonly Float32Array[]): void {
  for (let c = 0; c < output.length; c++) {
    for (let other = 0; other < input.length; other++) {
      if (sharesMemory(output[c], input[other])) throw new RangeError(`output[${c}] must not overlap input[${other}]`);
      if (other < c && sharesMemory(output[c], output[other]))
        throw new RangeError(`output[${c}] must not overlap output[${other}]`);
    }
  }
}

const EMPTY_PLANE = new Float32Array(0);

/**
 * Checks the input and output of `processInto`. It caches the last valid arrays and does not check those again,
 * because the test for overlap reads `.buffer`, which takes as long as converting a render quantum.
 */
export class BufferValidator {
  /** Set by `validate`: the input's length, and that of the shortest output channel. */
  inputFrames = 0;
  outputCapacity = 0;
  /** The last valid arrays: input 0, output 0, input 1, and so on. */
  readonly #validPlanes: Float32Array[];
  readonly #channels: number;

  constructor(channels: number) {
    this.#channels = channels;
    this.#validPlanes = Array.from({ length: 2 * channels }, () => EMPTY_PLANE);
  }

  validate(input: readonly Float32Array[], output: readonly Float32Array[]): void {
    if (this.#isCached(input, output)) return;
    const validPlanes = this.#validPlanes;
    const channels = this.#channels;
    validPlanes[0] = EMPTY_PLANE;
    this.inputFrames = checkChannels('input', input, channels, true);
    this.outputCapacity = checkChannels('output', output, channels, false);
    checkNoOverlap(input, output);
    for (let c = 0; c < channels; c++) {
      validPlanes[2 * c] = input[c];
      validPlanes[2 * c + 1] = output[c];
    }
  }

  clearCache(): void {
    this.#validPlanes.fill(EMPTY_PLANE);
  }

  #isCached(input: readonly Float32Array[], output: readonly Float32Array[]): boolean {
    const { inputFrames, outputCapacity } = this;
    const channels = this.#channels;
    const validPlanes = this.#validPlanes;
    if (!Array.isArray(input) || !Array.isArray(output) || inputFrames === 0 || outputCapacity === 0) return false;
    if (input.length !== channels || output.length !== channels) return false;
    let minLength = output[0]?.length;
    for (let c = 0; c < channels; c++) {
      // A cached array can still have been detached or resized.
      if (validPlanes[2 * c] !== input[c] || validPlanes[2 * c + 1] !== output[c] || input[c].length !== inputFrames)
        return false;
      if (output[c].length < minLength) minLength = output[c].length;
    }
    return minLength === outputCapacity;
  }
}
