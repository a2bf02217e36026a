// What the meter finds of a converter. docs/measuring.md has each figure's method.

/** A rejection within so many dB of the floor is that of the floor. */
export const NEAR_FLOOR = 3;

/** These names are those of the saved JSON, which programs read. */
export interface Figures {
  readonly inputRate: number;
  readonly outputRate: number;
  /** At low frequencies, in dB. */
  readonly gain: number;
  readonly inverted: boolean;
  /** Of a low-frequency pulse, in seconds. It includes any silence that was added, less any that was cut. */
  readonly delay: number;
  /** The −0.1 dB edge, as a fraction of the lower Nyquist frequency. */
  readonly passband: number;
  /** ± dB, over the lower nine tenths of the passband. */
  readonly ripple: number;
  /** All output but the tone itself, for the worst tone, in positive dB. */
  readonly rejection: number;
  /** The same, counting only what lands under 0.9 of the lower Nyquist frequency and under 20 kHz. */
  readonly rejectionInBand: number;
  /** The highest copy of a pulse, in negative dB. */
  readonly echo: number;
  readonly phase: 'linear' | 'intermediate' | 'minimum';
  /** The output frames gained between the first mark and the last, or lost if negative. */
  readonly lengthError: number;
  /** Whether a peak above full scale was cut. */
  readonly clipped: boolean;
  /** The most rejection that the bits of the file and of its probe can show, in dB. */
  readonly floor: number;
  /** Those that the file's samples use. Float is 32. */
  readonly bits: number;
  /** The figures that are held back by `floor` and not by the converter, which is at least this good. */
  readonly limited: readonly ('rejection' | 'echo')[];
}

export interface Trace {
  readonly x: Float32Array;
  readonly y: Float32Array;
}

export interface Plots {
  /** The output as a tone rises from 0 to the input's Nyquist frequency. Each column has dB from 0 Hz up to the output's. */
  readonly sweep: readonly Float32Array[];
  /** dB against kHz, with the gain taken out: from 0 Hz up to 1.4 times the lower Nyquist frequency, or as far as is known. */
  readonly response: Trace;
  /** Against ms from the pulse's delay. Its peak is 1. */
  readonly impulse: Trace;
  /** The impulse's envelope, in dB against ms. */
  readonly impulseDecibels: Trace;
  /** ms beyond `delay`, against kHz. */
  readonly groupDelay: Trace;
  /** Spectra of one tone and of two, in dB against kHz. One tone at the probe's level is 0 dB. */
  readonly tone: Trace;
  readonly twoTones: Trace;
}

export interface Measurement {
  readonly figures: Figures;
  /** Sentences on what was odd about the file, or limits a figure. */
  readonly notes: readonly string[];
  readonly plots: Plots;
}
