// The built-in test signals.

/** A built-in signal, made at the rate asked for so that no resampler has touched it. */
export interface Signal {
  readonly label: string;
  /** One period of a mono loop, the same every time. `nyquist` is half the conversion's lower rate, in Hz. */
  synthesize(sampleRate: number, nyquist?: number): Float32Array;
}

const TAU = 2 * Math.PI;

/** The highest frequency to synthesise, in Hz: the limit of hearing, or a little under half the rate. */
function highestFrequency(rate: number): number {
  return Math.min(20_000, 0.47 * rate);
}

/** Rises smoothly from 0 at x = 0 to 1 at x = 1, and stays there. */
function raisedCosine(x: number): number {
  return x >= 1 ? 1 : 0.5 - 0.5 * Math.cos(Math.PI * x);
}

/** One plucked note at `pitch` Hz: a sum of decaying harmonics, with a 3 ms attack and a 200 ms release. */
function pluck(pitch: number, frames: number, rate: number): Float64Array {
  const string = new Float64Array(frames);
  for (let k = 1; k * pitch < highestFrequency(rate); k++) {
    // A two-pole resonator gives a decaying sine for two multiplies a sample.
    const angle = (TAU * k * pitch) / rate;
    // The amplitude decays as e^(−rt), with r = 3 per second plus 1 for each 2500 Hz: high harmonics die first.
    const radius = Math.exp(-(3 + (k * pitch) / 2500) / rate);
    const a = 2 * radius * Math.cos(angle);
    const b = radius * radius;
    let previous = 0;
    // A string plucked at a fraction p of its length gives harmonic k a weight of sin(πpk); here πp = 0.41. The 1/k^0.9
    // roll-off is slower than a real string's, to keep the sound bright.
    let current = ((0.1 * Math.sin(0.41 * k)) / k ** 0.9) * Math.sin(angle);
    for (let n = 0; n < frames; n++) {
      string[n] += current;
      const next = a * current - b * previous;
      previous = current;
      current = next;
    }
  }
  return string.map((value, n) => value * raisedCosine(n / (0.003 * rate)) * raisedCosine((frames - n) / (0.2 * rate)));
}

/** Plucked arpeggios, bright enough that a narrower band is audible, and with no aliases of their own. */
function phrase(rate: number): Float32Array {
  // MIDI note numbers (69 is 440 Hz), six to each chord: A minor, F, C and G. Each note rings for four steps.
  const notes = [57, 64, 69, 72, 76, 72, 53, 60, 65, 69, 72, 69, 60, 64, 67, 72, 76, 79, 55, 62, 67, 71, 74, 71];
  const step = Math.round(0.22 * rate);
  const strings = new Map(
    [...new Set(notes)].map((note) => [note, pluck(440 * 2 ** ((note - 69) / 12), 4 * step, rate)]),
  );
  const samples = new Float32Array(notes.length * step);
  for (const [index, note] of notes.entries()) {
    const string = strings.get(note) as Float64Array;
    for (let n = 0; n < string.length; n++) samples[(index * step + n) % samples.length] += string[n];
  }
  return samples;
}

/** A linear sweep up from 100 Hz. An alias is heard as a second tone that falls while the sweep rises. */
function sweep(rate: number): Float32Array {
  const seconds = 8;
  const slope = (highestFrequency(rate) - 100) / seconds;
  return new Float32Array(Math.round(seconds * rate)).map((_, n) => {
    const t = n / rate;
    return (
      0.1 * raisedCosine(t / 0.1) * raisedCosine((seconds - t) / 0.1) * Math.sin(TAU * t * (100 + (slope * t) / 2))
    );
  });
}

/**
 * Two tones: one at 0.8 of `nyquist`, which a good filter keeps, and one at 1.1, which it removes. If `rate` is too low
 * to hold the second, it goes at 0.9. Both have a whole number of cycles, so the loop does not click.
 */
function tones(rate: number, nyquist: number = rate / 2): Float32Array {
  const length = Math.round(4 * rate);
  const top = Math.min(nyquist, rate / 2);
  const frequencies = [0.8 * top, 1.1 * top < 0.49 * rate ? 1.1 * top : 0.9 * top].map(Math.round);
  return new Float32Array(length).map((_, n) =>
    frequencies.reduce((sum, frequency) => sum + 0.1 * Math.sin((TAU * 4 * frequency * n) / length), 0),
  );
}

/** Single-sample impulses, three a second. Each shows the filter's ringing, before and after. */
function clicks(rate: number): Float32Array {
  const samples = new Float32Array(Math.round(4 * rate));
  for (let click = 0; click < 12; click++) samples[Math.round(((click + 0.5) * rate) / 3)] = 0.5;
  return samples;
}

export const SIGNALS: Record<'phrase' | 'sweep' | 'tones' | 'clicks', Signal> = {
  phrase: { label: 'Musical phrase', synthesize: phrase },
  sweep: { label: 'Sweep', synthesize: sweep },
  tones: { label: 'Two tones near Nyquist', synthesize: tones },
  clicks: { label: 'Clicks', synthesize: clicks },
};
