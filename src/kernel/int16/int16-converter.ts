// The SIMD loops for packets of 16-bit samples, and the one small memory in which all the streams of a thread run them:
//
//   | interleaved samples | the first channel's floats | the second's |
import { INT16_HEX } from '../../generated/int16.ts';
import { compileModule, instantiateModule } from '../compile.ts';

/** The longest packet: 0.17 s at 48 kHz. */
export const MAX_PACKET_FRAMES = 2 ** 13;
/** The bytes in each part, with padding for a last vector. Two pages hold all three. */
const REGION_BYTES = 4 * MAX_PACKET_FRAMES + 64;
const PAGE_COUNT = 2;

type Loop = (interleaved: number, left: number, right: number, frames: number) => number;

export class Int16Converter {
  readonly bytes: Uint8Array;
  readonly samples: Int16Array<ArrayBuffer>;
  readonly planes: Float32Array[];
  readonly #decodeInt16: Loop;
  readonly #encodeInt16: Loop;

  constructor(module: WebAssembly.Module) {
    const memory = new WebAssembly.Memory({ initial: PAGE_COUNT, maximum: PAGE_COUNT });
    const loops = instantiateModule<Record<'decodeInt16' | 'encodeInt16', Loop>>(module, memory);
    this.#decodeInt16 = loops.decodeInt16;
    this.#encodeInt16 = loops.encodeInt16;
    this.bytes = new Uint8Array(memory.buffer);
    this.samples = new Int16Array(memory.buffer);
    this.planes = [REGION_BYTES, 2 * REGION_BYTES].map(
      (start) => new Float32Array(memory.buffer, start, REGION_BYTES / 4),
    );
  }

  /** Converts `samples` to `planes`. */
  decodeToPlanes(channels: number, frames: number): void {
    this.#decodeInt16(0, REGION_BYTES, channels > 1 ? 2 * REGION_BYTES : 0, frames);
  }

  /** Converts `planes` to `samples`. Returns the count of clipped samples. */
  encodeToSamples(channels: number, frames: number): number {
    for (let c = 0; c < channels; c++) for (let i = frames; i % 4 > 0; i++) this.planes[c][i] = 0;
    return this.#encodeInt16(0, REGION_BYTES, channels > 1 ? 2 * REGION_BYTES : 0, frames);
  }
}

/** Created on first use. */
let shared: Int16Converter | null | undefined;

/** Returns this thread's converter, or null where SIMD cannot run, or a browser is out of WebAssembly memories. */
export function getInt16Converter(): Int16Converter | null {
  if (shared !== undefined) return shared;
  const module = compileModule(INT16_HEX);
  try {
    shared = module && new Int16Converter(module);
  } catch {
    shared = null;
  }
  return shared;
}
