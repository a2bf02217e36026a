// What the Design view says about each option. The facts are those of docs/contract.md and docs/filters.md.

export interface Explanation {
  readonly label: string;
  /** The trade-off, and a value to start with. */
  readonly text: string;
  /** A page of the docs, and perhaps an anchor. */
  readonly page: string;
}

export const EXPLANATIONS: Record<string, Explanation> = {
  inputRate: {
    label: 'Input rate, Hz',
    text: 'The rate to convert from, up to 10 MHz. Only these plots use it: Listen starts from your device’s rate. Start with 48000.',
    page: 'contract.html#limits',
  },
  outputRate: {
    label: 'Output rate, Hz',
    text: 'The rate to convert to, within a ratio of 1024. Nothing above half the lower rate is kept. Start with 8000, where faults are easy to hear.',
    page: 'contract.html#limits',
  },
  quality: {
    label: 'Quality',
    text: 'From fast to best, the presets reject 85, 105, 125 and 140 dB and keep a wider band, for more work and delay. Start with high, or fast for speech.',
    page: 'filters.html',
  },
  passband: {
    label: 'Passband',
    text: 'How much stays flat, from 0.05 to 0.995 of half the lower rate. Halving the gap to 1 doubles the cost. Start with 0.9.',
    page: 'filters.html',
  },
  attenuation: {
    label: 'Attenuation, dB',
    text: 'How far down aliases and images are, from 20 to 150 dB. More needs a longer filter. Start with 100.',
    page: 'filters.html',
  },
  ripple: {
    label: 'Ripple, ± dB',
    text: 'How far the passband’s gain may stray. Less needs a longer filter, and leaves less echo: about −66 dB at 0.01. Start with 0.01.',
    page: 'filters.html',
  },
  method: {
    label: 'Method',
    text: 'How the filter is designed. Equiripple is the shortest; Kaiser is longer, with next to no ripple. Hamming, rectangular, Lagrange, linear and hold do not aim for the quality, and are there to be heard. Start with auto.',
    page: 'filters.html#methods',
  },
  phase: {
    label: 'Phase',
    text: 'Linear keeps the waveform, but rings before a transient. Minimum does not, and has far less delay, but changes the waveform. Intermediate is half-way, for up to twice the work. Start with linear.',
    page: 'filters.html#phase',
  },
  aliasing: {
    label: 'Aliasing',
    text: 'Transition halves the cost, by letting aliases land between the passband and half the lower rate. Start with none.',
    page: 'filters.html',
  },
  optimize: {
    label: 'Optimise for',
    text: 'What the choice of stages minimises: running time, multiplications or table size. One may cost more of the others. Start with speed.',
    page: 'filters.html#stages-and-structures',
  },
  structure: {
    label: 'Structure',
    text: 'How the filter is run. Polyphase stores every branch. Symmetric has the smallest tables, but is slower. FFT multiplies least, with more delay. Start with auto, the fastest.',
    page: 'filters.html#stages-and-structures',
  },
  stages: {
    label: 'Stages',
    text: 'A large ratio costs much less in several stages than in one. Force a single stage, a kind of cascade or your own factors to compare. Start with auto.',
    page: 'filters.html#stages-and-structures',
  },
  factors: {
    label: 'Factors',
    text: 'One whole number for each stage. Their product must be the ratio, so they suit only those rates. Start with 3 2, for 48000 to 8000 Hz.',
    page: 'filters.html#stages-and-structures',
  },
  tapsPerPhase: {
    label: 'Taps per phase',
    text: 'Fixes the length, in samples of the lower rate, instead of meeting the quality. Fewer taps cost less and reject less. Start empty.',
    page: 'filters.html#methods',
  },
  band: {
    label: 'Band',
    text: 'Converts a higher band, as wide as half the lower rate, instead of the lowest. It needs a whole ratio, and odd bands come out inverted. Start empty, which is band 0.',
    page: 'filters.html#bands',
  },
  slowest: {
    label: 'Slowest speed',
    text: 'Plans for a speed that can change while playing, down to 1/32. That takes more work than a fixed ratio. Listen and Test leave it out. Start empty, or with 0.5.',
    page: 'filters.html',
  },
  fastest: {
    label: 'Fastest speed',
    text: 'Plans for a speed that can change while playing, up to 32. Faster playback reads more input, so it takes more work. Listen and Test leave it out. Start empty, or with 2.',
    page: 'filters.html',
  },
};
