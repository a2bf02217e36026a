import type { IAnalyserNode, IAudioContext, IAudioNode } from 'standardized-audio-context';
import { FLOOR_DBFS, MAIN_LOBE_BINS, Periodogram } from '../ui/periodogram.ts';

/** At 48 kHz, 171 ms of audio and bins 5.9 Hz apart. */
const FFT_SIZE = 8192;

export interface Spectrum {
  /** dBFS per bin, from 0 Hz to half the sample rate. */
  levels: Float64Array;
  binHz: number;
}

/** The live spectrum of a node, mixed to mono. The AnalyserNode only supplies samples: its own FFT leaks too much. */
export class SpectrumTap {
  readonly #analyser: IAnalyserNode<IAudioContext>;
  readonly #samples: Float32Array<ArrayBuffer> = new Float32Array(FFT_SIZE);
  readonly #periodogram: Periodogram = new Periodogram(FFT_SIZE);

  constructor(node: IAudioNode<IAudioContext>) {
    this.#analyser = node.context.createAnalyser();
    this.#analyser.fftSize = FFT_SIZE;
    node.connect(this.#analyser);
  }

  read(): Spectrum {
    this.#analyser.getFloatTimeDomainData(this.#samples);
    return { levels: this.#periodogram.levels(this.#samples), binHz: this.#analyser.context.sampleRate / FFT_SIZE };
  }
}

/**
 * The highest level above `frequency`, in dBFS, or undefined if no bin lies there. The first few bins are skipped,
 * because the window spreads a tone just below `frequency` into them.
 */
export function peakAbove({ levels, binHz }: Spectrum, frequency: number): number | undefined {
  const band = levels.subarray(Math.ceil(frequency / binHz) + MAIN_LOBE_BINS);
  return band.length > 0 ? band.reduce((peak, level) => Math.max(peak, level), FLOOR_DBFS) : undefined;
}
