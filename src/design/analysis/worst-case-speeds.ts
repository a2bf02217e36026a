// Which speeds of a plan's range are its worst. A "step" is the number of inputs from one output to the next.

import type { StageOutline } from '../../plan/outline.ts';
import type { PlanCore } from '../../plan/plan.ts';

/** A plan with its filters, before they are measured. */
export type UnmeasuredPlan = Omit<PlanCore, 'achieved'>;

/** Each stage's step. Only the last one follows the speed. */
export function computeSteps({ stages }: { readonly stages: readonly StageOutline[] }, speed: number): number[] {
  return stages.map(({ up, down }, i) => (down / up) * (i === stages.length - 1 ? speed : 1));
}

/**
 * The speeds at which the input's Nyquist frequency lies just inside the stopband. A tone near it then leaves two
 * aliases, both from the lobes at the stopband's edge, which are the highest. A quarter more than the first covers
 * those lobes.
 */
function getTwoAliasSpeedRange({
  aliasing,
  quality,
  stages: [{ up, down }],
}: UnmeasuredPlan): [from: number, to: number] {
  const from = ((aliasing === 'transition' ? 2 - quality.passband : 1) * up) / down;
  return [from, 1.25 * from];
}

/** Whether a plan's range holds such a speed. With fixed stages in front, the last one's step is past them. */
export function hasTwoAliases(plan: UnmeasuredPlan): boolean {
  if (!plan.speedRange || plan.stages.length > 1) return false;
  const [from, to] = getTwoAliasSpeedRange(plan);
  return plan.speedRange[1] > from && plan.speedRange[0] < to;
}

/**
 * With `aliasing: 'transition'`, images at a step of 1 show only parts of the stopband. A Kaiser window's gain falls
 * between those parts, but another method's may rise, and at some higher speed a low tone has a pair of images there.
 */
export function hasHiddenLobes({ aliasing, speedRange, stages }: UnmeasuredPlan): boolean {
  const { up, down, method, curve } = stages[stages.length - 1];
  const stretches = !!speedRange && !!curve?.antiAlias && speedRange[1] > up / down;
  return stretches && aliasing === 'transition' && method !== 'kaiser';
}

/** The speeds to measure, so that no other in the range is worse. */
export function listWorstCaseSpeeds(plan: UnmeasuredPlan): number[] {
  const { stages, speedRange } = plan;
  if (!speedRange) return [1];
  const [slowest, fastest] = speedRange;
  // The slowest speed leaves fixed stages in front the widest band to protect.
  if (stages.length > 1) return [slowest];
  const [{ up, down, curve }] = stages;
  const clampSpeed = (speed: number): number => Math.min(fastest, Math.max(slowest, speed));
  // A step that is 1 but for rounding must not count as more.
  const equalRates = (up / down) * (1 - 1e-12);
  // Below a step of 1 the response does not change, and stretching it only moves images deeper into the stopband.
  const speeds = [clampSpeed(equalRates)];
  // A curve that does not stretch lets through most at the top speed.
  if (!curve?.antiAlias) speeds.push(fastest);
  // At a step of 1, images show the whole stopband. A little above 1, neither they nor the tones reach its edge.
  else if (slowest > up / down) speeds.push(clampSpeed(getTwoAliasSpeedRange(plan)[1]));
  // A step of 3 shows the whole stopband.
  if (hasHiddenLobes(plan)) speeds.push((3 * up) / down);
  return [...new Set(speeds)];
}
