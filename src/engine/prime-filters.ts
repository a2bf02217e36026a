import { gcd, roundUp, scaleFrames } from '../common/ratio.ts';
import type { CascadeEngine } from './cascade-engine.ts';
import { InterpolatedStage } from './interpolated-stage.ts';

/**
 * `Designer.primeFilters`, for a cascade.
 *
 * Time zero must fall on a sample at every stage. Fixed stages therefore start a whole number of their joint periods
 * early. An interpolated stage's period may be hours long, so its clock is shifted instead.
 */
export function primeFilters(engine: CascadeEngine): { inputs: number; outputs: number } {
  const { stages, plan } = engine;
  // From the output back: the frames that the later stages read before time zero, and those stages' period.
  let requiredFrames = 0;
  let period = 1;
  const preRollOutputFrames: number[] = [];
  for (let i = stages.length - 1; i >= 0; i--) {
    const stage = stages[i];
    const { up, down, taps } = plan.stages[i];
    if (stage instanceof InterpolatedStage) {
      preRollOutputFrames[i] = roundUp(requiredFrames, period);
      requiredFrames = Math.ceil((preRollOutputFrames[i] * stage.clock.speed * down) / up) + stage.width;
      period = 1;
    } else {
      requiredFrames = Math.ceil((requiredFrames * down + taps) / up);
      period = down * (period / gcd(period, up));
    }
  }
  const preRollFrames = roundUp(requiredFrames, period);
  let frames = preRollFrames;
  for (const [i, stage] of stages.entries()) {
    if (stage instanceof InterpolatedStage) {
      stage.clock.inputIndex += frames;
      frames = preRollOutputFrames[i];
      stage.clock.advanceBy(-frames);
    } else {
      frames = scaleFrames(frames, plan.stages[i].up, plan.stages[i].down);
    }
  }
  // No retained output reads the frames that only round the start to a period.
  engine.skipSilence(preRollFrames - requiredFrames);
  return { inputs: requiredFrames, outputs: frames - engine.producedFrames };
}
