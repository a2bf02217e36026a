// Concatenates segments of audio, and mixes each to one channel count.
import { allocatePlanes, type Planes } from './buffers.ts';
import { computeMixMatrix } from './mix-matrix.ts';

export interface AudioSegment {
  planes: Planes;
  /** A WAV channel mask: a bit for each speaker that has a channel, in the channels' order. 0 means the default ones. */
  mask?: number;
}

export interface MixOptions {
  /** The index of the only input channel to take. It is then mixed as mono is. */
  readonly channel?: number | undefined;
  /** Scales a down-mix so that it cannot exceed full scale. */
  readonly normalize?: boolean;
  /** Returns mono input as one plane, whatever the output channel count. */
  readonly keepMono?: boolean;
}

/** The inputs that one output channel sums, and their gains. */
interface MatrixRow {
  readonly inputs: Uint8Array;
  readonly gains: Float64Array;
}

export function sumFrameCounts(segments: readonly AudioSegment[]): number {
  return segments.reduce((sum, { planes }) => sum + planes[0].length, 0);
}

export class Mixer {
  /** The matrix for the last layout, without its zeros. */
  #rows: MatrixRow[] = [];
  #inputCount = 0;
  #mask = 0;
  readonly #options: MixOptions;

  constructor(options: MixOptions) {
    this.#options = options;
  }

  /** Whether mixing `inputCount` channels to `outputCount` leaves them unchanged. */
  isIdentity(inputCount: number, outputCount: number): boolean {
    return inputCount === outputCount && (inputCount === 1 || this.#options.channel === undefined);
  }

  /** Returns the concatenation of `segments`. A single segment that needs no mixing is returned without a copy. */
  mix(segments: readonly AudioSegment[], outputCount: number): Planes {
    const isMono = this.#options.keepMono && segments.length > 0 && segments.every(({ planes }) => planes.length === 1);
    const channelCount = isMono ? 1 : outputCount;
    if (segments.length === 1 && this.isIdentity(segments[0].planes.length, channelCount)) return segments[0].planes;
    const output = allocatePlanes(channelCount, sumFrameCounts(segments));
    let index = 0;
    for (const { planes, mask = 0 } of segments) {
      this.mixInto(planes, mask, planes[0].length, output, index);
      index += planes[0].length;
    }
    return output;
  }

  /** Overwrites `frameCount` frames of `output` from `index` on. Allocates only when the layout changes. */
  mixInto(
    input: readonly Float32Array[],
    mask: number,
    frameCount: number,
    output: readonly Float32Array[],
    index: number,
  ): void {
    if (input.length !== this.#inputCount || mask !== this.#mask || output.length !== this.#rows.length) {
      this.#setLayout(input.length, mask, output.length);
    }
    for (let c = 0; c < output.length; c++) {
      const { inputs, gains } = this.#rows[c];
      const target = output[c];
      target.fill(0, index, index + frameCount);
      for (let k = 0; k < inputs.length; k++) {
        const source = input[inputs[k]];
        const gain = gains[k];
        for (let i = 0; i < frameCount; i++) target[index + i] += gain * source[i];
      }
    }
  }

  #setLayout(inputCount: number, mask: number, outputCount: number): void {
    const { channel, normalize = false } = this.#options;
    const matrix = computeMixMatrix(channel === undefined ? inputCount : 1, mask, outputCount, normalize);
    this.#rows = matrix.map((row) => ({
      inputs: Uint8Array.from(row.flatMap((gain, input) => (gain === 0 ? [] : (channel ?? input)))),
      gains: Float64Array.from(row.filter((gain) => gain !== 0)),
    }));
    this.#inputCount = inputCount;
    this.#mask = mask;
  }
}
