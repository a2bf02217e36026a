import { reduceRatio } from '../../common/ratio.ts';
import {
  type Cascade,
  type CascadeStage,
  type ConversionSpec,
  canCascade,
  getProtectedEdge,
} from '../conversion-spec.ts';

/**
 * Cascades for a `speedRange`. Only the last stage, an interpolated one, changes its ratio with the speed, so any
 * stages before it must suit every speed in the range. They are listed by their number of stages.
 */
export function listVariableSpeedCascades(
  spec: ConversionSpec,
  [slowest, fastest]: readonly [number, number],
): Cascade[] {
  const { up, down } = spec;
  const last = { up, down, rateBefore: 1, rateAfter: 1, sharp: true, halfBand: false, interpolated: true };
  const cascades: Cascade[] = [[last]];
  if (!canCascade(spec)) return cascades;

  // Half-band decimators in front, for as long as their output at the slowest speed is 2.5 times the protected edge or
  // more, which leaves them a transition band.
  const front: CascadeStage[] = [];
  for (
    let rateBefore = (slowest * down) / up, factor = 2;
    rateBefore >= 5 * getProtectedEdge(spec);
    rateBefore /= 2, factor *= 2
  ) {
    front.push({
      up: 1,
      down: 2,
      rateBefore,
      rateAfter: rateBefore / 2,
      sharp: false,
      halfBand: true,
      interpolated: false,
    });
    const [numerator, denominator] = reduceRatio(down, up * factor);
    cascades.push([...front, { ...last, up: numerator, down: denominator }]);
  }
  if (fastest * down <= up) {
    // The input is the lower rate at every speed, so the cutoff never moves. The sharp filter can then be a fixed
    // interpolator by 2, with a short, relaxed stage after it to follow the speed.
    const [numerator, denominator] = reduceRatio(2 * down, up);
    cascades.push([
      { ...last, up: 2, down: 1, rateBefore: 2, interpolated: false },
      { ...last, up: numerator, down: denominator, rateBefore: 2, rateAfter: 2, sharp: false },
    ]);
  }
  return cascades;
}
