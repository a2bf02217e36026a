// The response of a linear-phase filter by direct summation, for the designers to check their own results.

/**
 * A symmetric filter's response at `f` cycles per sample with its delay taken out: the real, signed sum of h(n)·cos
 * 2πfn, for n counted from the middle. A rotating phasor supplies the cosines.
 */
export function computeAmplitude(h: Float64Array, f: number): number {
  const first = h.length >> 1;
  const rotationRe = Math.cos(2 * Math.PI * f);
  const rotationIm = Math.sin(2 * Math.PI * f);
  const odd = h.length % 2 === 1;
  let re = odd ? 1 : Math.cos(Math.PI * f);
  let im = odd ? 0 : Math.sin(Math.PI * f);
  let sum = odd ? -h[first] / 2 : 0;
  for (let n = first; n < h.length; n++) {
    sum += h[n] * re;
    const next = re * rotationRe - im * rotationIm;
    im = im * rotationRe + re * rotationIm;
    re = next;
  }
  return 2 * sum;
}

/**
 * Returns the maximum deviation of a symmetric filter's response from `gain` between `from` and `to`. Time is quadratic
 * in the length.
 */
export function computeMaxDeviation(h: Float64Array, from: number, to: number, gain: number): number {
  // A filter of N taps has lobes about 1 / N wide. Take 16 points for each, and at least 32.
  const intervals = 32 + Math.ceil(16 * h.length * (to - from));
  let worst = 0;
  for (let i = 0; i <= intervals; i++) {
    // Lobes crowd toward the edges of a band, and so do these samples.
    const f = from + (to - from) * Math.sin((Math.PI * i) / (2 * intervals)) ** 2;
    worst = Math.max(worst, Math.abs(computeAmplitude(h, f) - gain));
  }
  return worst;
}
