// Read this file first: it is the whole algorithm, with nothing done for speed.
//
// To change a rate by L/M, put L − 1 zeros after each input, low-pass filter the result with h, and keep every M-th
// sample. Done literally, nearly all of that work multiplies a zero or computes a sample that is thrown away. For an
// output that is kept, only every L-th tap of h meets a real input. Those taps are one of the filter's L polyphase
// branches, and the commutator is the rotating switch that picks the branch for each output.
//
// The rest of the engine and both kernels compute the same sums, faster and on a stream, and are tested against this
// function. The library does not call it. Equations, figures and letters throughout src/ are those of "the paper":
// R. E. Crochiere and L. R. Rabiner, "Interpolation and Decimation of Digital Signals: A Tutorial Review", 1981.
import type { StageFilter } from '../plan/plan.ts';

/**
 * Converts the clip x by L/M, by eq. 65 with its branches from eq. 62:
 *
 *     y(m) = Σ h(nL + mM mod L) · x(⌊mM/L⌋ − n),   for n from 0 to Q − 1, where Q = ⌈taps / L⌉
 *
 * The paper's output is late by the filter's delay. Here `delay` is added to mM, so y lines up in time with x.
 */
export function referenceResample(
  x: ArrayLike<number>,
  { up: L, down: M, coefficients: h, delay }: Pick<StageFilter, 'up' | 'down' | 'coefficients' | 'delay'>,
): Float64Array {
  const y = new Float64Array(Math.ceil((x.length * L) / M));
  let phase = delay % L; // The branch that the commutator points to: mM mod L.
  let newest = Math.floor(delay / L); // The newest input that this output reads: ⌊mM/L⌋.
  for (let m = 0; m < y.length; m++) {
    // The branch is every L-th tap from `phase` on. It meets the inputs from `newest` back; outside x is silence.
    for (let n = 0; n * L + phase < h.length; n++) y[m] += h[n * L + phase] * (x[newest - n] ?? 0);
    // Turn the commutator by M branches. Each full turn, of L branches, takes in one more input.
    phase += M;
    newest += Math.floor(phase / L);
    phase %= L;
  }
  return y;
}
