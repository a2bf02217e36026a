// The costs that the planner reserves for an FFT stage until its `hop` is chosen: those of textbook overlap-save, in
// complex float64, on each branch of the filter. The other stages' blocks are chosen against this budget, and a hop
// must cost less.
import { roundUpToPowerOfTwo } from '../../common/ratio.ts';
import { computeFixedStageCosts } from '../../plan/costs.ts';
import type { StageOutline } from '../../plan/outline.ts';
import type { Costs } from '../../plan/plan.ts';

/** The transform holds at least this many branch lengths, so that a third or more of it is new input. */
const MIN_BRANCHES = 1.5;

export function estimateFftBudget(stage: StageOutline, inputRate: number): Costs {
  const { up, down } = stage;
  const branchTaps = Math.ceil(stage.coefficients.length / up);
  const size = roundUpToPowerOfTwo(MIN_BRANCHES * branchTaps + down);
  const blockOutputs = up * Math.floor((size - branchTaps) / down);
  // A spectrum holds two branches. A block takes one forward transform and, for each spectrum, a product and an inverse
  // transform. In real multiplications, a transform of K points is 2K log₂ K and a product is 4K.
  const spectra = Math.ceil(up / 2);
  const multiplies = (2 * size * Math.log2(size) * (1 + spectra) + 4 * size * spectra) / blockOutputs;
  // At 16 bytes a point: the spectra, two arrays of scratch space, and half an array of twiddle factors. Then a
  // header, and an index for each branch.
  const tableBytes = 16 * size * (spectra + 2.5) + 16 + 4 * up;
  return computeFixedStageCosts(stage, inputRate, {
    blockOutputs,
    multiplies,
    cycles: multiplies + down / up,
    tableBytes,
  });
}
