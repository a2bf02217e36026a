import type { Fifo } from '../common/fifo.ts';
import { getTypeTag } from './buffers.ts';
import { FORMATS, type SampleArrays, type SampleFormat } from './formats.ts';
import { encodeALaw, encodeMuLaw } from './g711.ts';

type FrameSource = Pick<Fifo, 'planes' | 'start'>;
type SampleArray = Float32Array | Int8Array | Int16Array | Int32Array | Uint8Array;

const BLOCK_BYTES = 4096;

function writeFloats(chunk: Float32Array, planes: readonly Float32Array[], start: number, frameCount: number): void {
  const channelCount = planes.length;
  for (let c = 0; c < channelCount; c++) {
    const plane = planes[c];
    for (let offset = c, i = start; i < start + frameCount; offset += channelCount, i++) chunk[offset] = plane[i];
  }
}

/** Encodes planar floats as interleaved PCM. Integers are rounded and saturate; floats are unchanged. */
export class PcmEncoder<F extends SampleFormat = SampleFormat> {
  /** The number of samples that have saturated. */
  clipCount = 0;
  readonly format: F;
  readonly dither: boolean;
  /** The state of the dither's xorshift32 generator. It is in an array because V8 may box a 32-bit field. */
  readonly #ditherState: Int32Array;
  /** Two views of one buffer, for `encodeInto`. */
  #block?: SampleArray;
  #blockBytes?: Uint8Array<ArrayBuffer>;

  /** `seed` is from `createDitherSeed`; 0 disables dither. */
  constructor(format: F, seed = 0) {
    this.format = format;
    this.dither = seed !== 0;
    this.#ditherState = Int32Array.of(seed);
  }

  /** Takes frames from `fifo`. Allocates only the chunk that it returns. */
  encode(fifo: FrameSource, frameCount: number): SampleArrays[F] {
    const { array, bytes: sampleBytes } = FORMATS[this.format];
    const chunk = new array((frameCount * fifo.planes.length * sampleBytes) / array.BYTES_PER_ELEMENT);
    this.#writeFrames(chunk, fifo, frameCount);
    return chunk as SampleArrays[F];
  }

  /** Moves frames from `fifo` to the start of `output`: the format's own array, or a `Uint8Array` for its bytes. */
  encodeInto(fifo: FrameSource, frameCount: number, output: SampleArray): void {
    if (getTypeTag(output) !== 'Uint8Array') {
      this.#writeFrames(output, fifo, frameCount);
      return;
    }
    // Bytes may be unaligned, and a view of them would allocate, so they are copied from a block of samples.
    const { array, bytes: sampleBytes } = FORMATS[this.format];
    this.#blockBytes ??= new Uint8Array(BLOCK_BYTES);
    this.#block ??= new array(this.#blockBytes.buffer);
    const block = this.#block;
    const blockBytes = this.#blockBytes;
    const frameBytes = fifo.planes.length * sampleBytes;
    const blockFrames = Math.floor(BLOCK_BYTES / frameBytes);
    for (let encodedFrames = 0; encodedFrames < frameCount; encodedFrames += blockFrames) {
      const blockLength = Math.min(blockFrames, frameCount - encodedFrames);
      this.#writeFrames(block, fifo, blockLength);
      for (let i = 0, offset = encodedFrames * frameBytes; i < blockLength * frameBytes; i++)
        output[offset + i] = blockBytes[i];
    }
  }

  #writeFrames(chunk: SampleArray, fifo: FrameSource, frameCount: number): void {
    const { planes, start } = fifo;
    if (this.format === 'f32') writeFloats(chunk as Float32Array, planes, start, frameCount);
    else if (this.format === 's16' && !this.dither) this.#writeInt16(chunk as Int16Array, planes, start, frameCount);
    else this.#writeIntegers(chunk, planes, start, frameCount);
    fifo.start += frameCount;
  }

  /** A fast path of `writeIntegers` for undithered `'s16'`, with no per-sample branch on the format. */
  #writeInt16(chunk: Int16Array, planes: readonly Float32Array[], start: number, frameCount: number): void {
    const channelCount = planes.length;
    for (let c = 0; c < channelCount; c++) {
      const plane = planes[c];
      for (let offset = c, i = start; i < start + frameCount; offset += channelCount, i++) {
        // Biased to be positive, so that truncation rounds to the nearest integer.
        const biased = plane[i] * 32768 + 32768.5;
        if (biased >= 0 && biased < 65536) {
          chunk[offset] = (biased | 0) - 32768;
        } else if (!Number.isNaN(biased)) {
          chunk[offset] = biased < 0 ? -32768 : 32767;
          this.clipCount++;
        }
      }
    }
  }

  #writeIntegers(chunk: SampleArray, planes: readonly Float32Array[], start: number, frameCount: number): void {
    const { format, dither } = this;
    const { scale } = FORMATS[format];
    let state = this.#ditherState[0];
    for (let i = start, offset = 0; i < start + frameCount; i++) {
      for (let c = 0; c < planes.length; c++) {
        let value = planes[c][i] * scale;
        if (dither) {
          state ^= state << 13;
          state ^= state >>> 17;
          state ^= state << 5;
          // The state's halves are two uniform numbers. Their difference is triangular, from −1 to 1 LSB.
          value += ((state & 0xffff) - (state >>> 16)) / 65536;
        }
        value = Math.floor(value + 0.5);
        if (value >= scale || value < -scale) {
          this.clipCount++;
          value = value < 0 ? -scale : scale - 1;
        }
        // NaN becomes 0.
        const integer = value | 0;
        if (format === 's16be') chunk[offset++] = integer >> 8;
        if (format === 'mulaw') chunk[offset++] = encodeMuLaw(integer);
        else if (format === 'alaw') chunk[offset++] = encodeALaw(integer);
        else chunk[offset++] = format === 'u8' ? integer + 128 : integer;
        if (format === 's24') {
          chunk[offset++] = integer >> 8;
          chunk[offset++] = integer >> 16;
        }
      }
    }
    this.#ditherState[0] = state;
  }
}
