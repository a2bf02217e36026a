/** A symmetric filter's signed gain at `f` cycles per sample, by the plain sum. */
export function gainAt(h, f) {
  let sum = 0;
  for (let n = 0; n < h.length; n++) sum += h[n] * Math.cos(2 * Math.PI * f * (n - (h.length - 1) / 2));
  return sum;
}

/** The error over a band, on a grid that crowds toward its edges as the lobes do. */
function errorsOver(h, { from, to, gain }, density = 24) {
  const steps = 64 + Math.ceil(density * h.length * (to - from));
  return Array.from(
    { length: steps + 1 },
    (_, i) => gainAt(h, from + (to - from) * Math.sin((Math.PI * i) / (2 * steps)) ** 2) - gain,
  );
}

export const worstError = (h, band) => errorsOver(h, band).reduce((most, error) => Math.max(most, Math.abs(error)), 0);

/** How often the weighted error swings to within 2% of its peak, with the sign changing each time. */
export function alternations(h, bands) {
  const errors = bands.flatMap((band) => errorsOver(h, band).map((error) => error * (band.weight ?? 1)));
  const top = errors.reduce((most, error) => Math.max(most, Math.abs(error)), 0);
  const signs = errors.filter((error) => Math.abs(error) > 0.98 * top).map(Math.sign);
  return signs.filter((sign, i) => sign !== signs[i - 1]).length;
}

/** Eq. 110's integrand, unsquared: how far branch ρ of an interpolator is from a pure advance of ρ/L. */
export function branchError(h, factor, phase, f) {
  let [re, im] = [-1, 0];
  for (let k = phase; k < h.length; k += factor) {
    const time = (k - (h.length - 1) / 2) / factor;
    re += h[k] * Math.cos(2 * Math.PI * f * time);
    im -= h[k] * Math.sin(2 * Math.PI * f * time);
  }
  return Math.hypot(re, im);
}

/** Eq. 112. */
export function meanSquareError(h, factor, phase, bandwidth, spectrum = () => 1) {
  const at = Array.from({ length: 2000 }, (_, i) => ((i + 0.5) * bandwidth) / 4000);
  return at.reduce((sum, f) => sum + (spectrum(f) * branchError(h, factor, phase, f)) ** 2, 0) / 2000;
}
