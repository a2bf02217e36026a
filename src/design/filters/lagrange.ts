import { tabulateFunction } from '../numerics.ts';

/**
 * One polyphase branch of a Lagrange interpolator: the weights that evaluate the polynomial through `points` samples,
 * numbered from 0, at position points / 2 − u, for u from 0 to 1. Two points give linear interpolation, and one a hold.
 */
export function computeLagrangeBranch(points: number, u: number): Float64Array {
  const at = points / 2 - u;
  return tabulateFunction(points, (n) => {
    let product = 1;
    for (let k = 0; k < points; k++) if (k !== n) product *= (at - k) / (n - k);
    return product;
  });
}
