// Normalizes a plan's filters to a DC gain of 1.
import type { StageFilter } from '../../plan/plan.ts';
import { tabulateFunction } from '../numerics.ts';

/** The cubic c0 + c1·u + c2·u² + c3·u³ has the area c0 + c1/2 + c2/3 + c3/4. */
function integrateCubics(cubics: Float64Array): number {
  return cubics.reduce((sum, term, i) => sum + term / ((i & 3) + 1), 0);
}

/** A stage's gain at 0 Hz: the sum of its taps over L, or the area under its curve. */
function computeDcGain({ coefficients, up, curve }: StageFilter): number {
  return curve ? integrateCubics(coefficients) / curve.density : coefficients.reduce((sum, tap) => sum + tap, 0) / up;
}

/** Only the longest filter is scaled: the others may be published tables, or have taps of exactly 1. */
export function normalizeDcGain(stages: readonly StageFilter[]): StageFilter[] {
  const gain = stages.reduce((product, stage) => product * computeDcGain(stage), 1);
  const longest = Math.max(...stages.map(({ coefficients }) => coefficients.length));
  const scaled = stages.findIndex(({ coefficients }) => coefficients.length === longest);
  return stages.map((stage, i) =>
    i === scaled ? { ...stage, coefficients: stage.coefficients.map((tap) => tap / gain) } : stage,
  );
}

/**
 * Gives every branch of a curve the same sum, which puts a zero on each image of 0 Hz. Without that, a speed at which
 * the stage's ratio is simple visits only a few branches, and the gain is off by the level of the images. `density`,
 * the pieces in a sample, must be whole. Each branch's excess is spread along it by a sine-squared window, so that the
 * response changes only near those zeros.
 */
export function equalizeBranchSums(cubics: Float64Array, density: number): Float64Array {
  const pieces = cubics.length / 4;
  const getWeight = (piece: number): number => Math.sin((Math.PI * (piece + 0.5)) / pieces) ** 2;
  const area = integrateCubics(cubics) / density;
  // Pieces a sample apart hold the same branches, so those branches' sum is itself a cubic.
  const excess = tabulateFunction(4 * density, (i) => (i & 3 ? 0 : -area));
  const weights = new Float64Array(density);
  cubics.forEach((term, i) => {
    excess[i % (4 * density)] += term;
  });
  for (let piece = 0; piece < pieces; piece++) weights[piece % density] += getWeight(piece);
  return cubics.map((term, i) => term - (excess[i % (4 * density)] * getWeight(i >> 2)) / weights[(i >> 2) % density]);
}
