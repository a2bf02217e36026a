/** A window's value at x, from −1 to 1. */
export type WindowFunction = (x: number) => number;

/** The modified Bessel function I₀, by its power series, summed until a term is below float64's precision. */
export function computeBesselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-17 * sum; k++) {
    term *= (x * x) / (4 * k * k);
    sum += term;
  }
  return sum;
}

export function createKaiserWindow(beta: number): WindowFunction {
  const peak = computeBesselI0(beta);
  return (x) => computeBesselI0(beta * Math.sqrt(Math.max(0, 1 - x * x))) / peak;
}
