// A SIMD fast path for what servers convert most: short packets of whole frames, 16-bit or G.711, mono or stereo. Each
// method returns exactly what src/pcm/ would, or undefined if the chunk must take the general path.
import type { Fifo } from '../common/fifo.ts';
import type { KernelName } from '../common/run-options.ts';
import { getInt16Converter, type Int16Converter, MAX_PACKET_FRAMES } from '../kernel/int16/int16-converter.ts';
import { inferFormat, type SampleFormat } from '../pcm/formats.ts';
import { decodeALaw, decodeMuLaw, encodeALaw, encodeMuLaw } from '../pcm/g711.ts';

const isG711 = (format: SampleFormat): boolean => format === 'mulaw' || format === 'alaw';

/** G.711 lookup tables, built on first use: the sample for each code, and the code for each 16-bit value plus 32768. */
const sampleTables: Partial<Record<SampleFormat, Int16Array>> = {};
const codeTables: Partial<Record<SampleFormat, Uint8Array>> = {};

export class PacketCodec {
  /** The number of samples that have saturated. */
  clipCount = 0;
  readonly #converter: Int16Converter | null;
  /** Views of the last packet's floats. They are cached, since consecutive packets usually have the same length. */
  #decoded: Float32Array[] = [];

  constructor(kernel: KernelName) {
    this.#converter = kernel === 'js' ? null : getInt16Converter();
  }

  /** The returned planes are valid until the next call by any stream on this thread. */
  decode(chunk: unknown, channelCount: number, format = inferFormat(chunk)): Float32Array[] | undefined {
    const converter = this.#converter;
    if (!converter || !format || channelCount > 2) return undefined;
    const isInt16 = format === 's16';
    const isSupported =
      chunk instanceof Uint8Array ? isInt16 || isG711(format) : isInt16 && chunk instanceof Int16Array;
    if (!isSupported) return undefined;
    const frameCount = (chunk as ArrayBufferView).byteLength / (isInt16 ? 2 * channelCount : channelCount);
    if (!Number.isInteger(frameCount) || frameCount === 0 || frameCount > MAX_PACKET_FRAMES) return undefined;
    if (channelCount !== this.#decoded.length || frameCount !== this.#decoded[0].length)
      this.#decoded = converter.planes.slice(0, channelCount).map((plane) => plane.subarray(0, frameCount));
    if (isInt16) (chunk instanceof Int16Array ? converter.samples : converter.bytes).set(chunk as Uint8Array);
    else decodeG711(chunk as Uint8Array, format, converter.samples);
    converter.decodeToPlanes(channelCount, frameCount);
    return this.#decoded;
  }

  /** Consumes `frameCount` frames from `fifo`, unless it returns undefined. */
  encode(
    fifo: Fifo,
    frameCount: number,
    format: SampleFormat,
  ): Int16Array<ArrayBuffer> | Uint8Array<ArrayBuffer> | undefined {
    const converter = this.#converter;
    const channelCount = fifo.planes.length;
    if (!converter || channelCount > 2 || frameCount > MAX_PACKET_FRAMES || !(format === 's16' || isG711(format)))
      return undefined;
    for (let c = 0; c < channelCount; c++)
      converter.planes[c].set(fifo.planes[c].subarray(fifo.start, fifo.start + frameCount));
    fifo.start += frameCount;
    this.clipCount += converter.encodeToSamples(channelCount, frameCount);
    const sampleCount = channelCount * frameCount;
    return format === 's16'
      ? converter.samples.slice(0, sampleCount)
      : encodeG711(converter.samples, sampleCount, format);
  }
}

function decodeG711(codes: Uint8Array, format: SampleFormat, samples: Int16Array): void {
  sampleTables[format] ??= new Int16Array(256).map((_, code) => (format === 'mulaw' ? decodeMuLaw : decodeALaw)(code));
  const table = sampleTables[format];
  for (let i = 0, { length } = codes; i < length; i++) samples[i] = table[codes[i]];
}

function encodeG711(samples: Int16Array, sampleCount: number, format: SampleFormat): Uint8Array<ArrayBuffer> {
  codeTables[format] ??= new Uint8Array(65536).map((_, i) =>
    (format === 'mulaw' ? encodeMuLaw : encodeALaw)(i - 32768),
  );
  const table = codeTables[format];
  const codes = new Uint8Array(sampleCount);
  for (let i = 0; i < sampleCount; i++) codes[i] = table[samples[i] + 32768];
  return codes;
}
