// The plan for a preset with a `maxLatency`, at a common ratio. The build has ranked the routes for each range of
// limits, and measured their filters. At run time only the blocks and the FFT's hop are chosen, and their rounding
// errors added.
import { PRESET_ROUTES } from '../../generated/routes.ts';
import type { Plan, StageFilter } from '../../plan/plan.ts';
import type { ConversionSpec } from '../conversion-spec.ts';
import { createVerifiedPlan, finalizeStages } from '../planner/planner.ts';
import { countTaps, isPlainPreset } from './preset-plan.ts';
import { designPresetStages } from './preset-stages.ts';

/**
 * A route for limits of at least `from` samples of the lower rate, and its filters' quality in exact arithmetic. It is
 * a tuple to save space, since the build stores hundreds.
 */
export type LatencyRoute = readonly [
  from: number,
  halvings: number,
  via: number,
  taps: number,
  passband: number,
  ripple: number,
  attenuation: number,
  echo: number,
];

/** The name of a preset's entry in the build's table. It lists the routes from the highest limit down. */
export function getLatencyEntryName({ preset }: ConversionSpec): string {
  return `${preset} with maxLatency`;
}

/** A preset's stages, with the blocks and the hop that are fastest within `spec.maxLatency`. */
export function fitToMaxLatency(stages: readonly StageFilter[], spec: ConversionSpec): StageFilter[] {
  // These filters are symmetric. The taps are omitted so that each trial of a block does not check that again.
  const outlines = stages.map((stage) => ({ ...stage, coefficients: { length: stage.coefficients.length } }));
  return finalizeStages(outlines, spec, 1).map((outline, i) => ({ ...outline, coefficients: stages[i].coefficients }));
}

/** Returns undefined unless `spec` is a plain preset plus `maxLatency`, and a stored route meets it. */
export function createStoredLatencyPlan(spec: ConversionSpec): Plan | undefined {
  const { up, down, inputRate, outputRate, maxLatency, speedRange } = spec;
  if (maxLatency === undefined || speedRange || !isPlainPreset({ ...spec, maxLatency: undefined })) return undefined;
  const routes = PRESET_ROUTES[`${up}/${down}`]?.[getLatencyEntryName(spec)] as LatencyRoute[] | undefined;
  const route = routes?.find(([from]) => from <= maxLatency * Math.min(inputRate, outputRate));
  if (!route) return undefined;
  const [, halvings, via, taps, passband, ripple, attenuation, echo] = route;
  const stages = fitToMaxLatency(designPresetStages(spec, { halvings, via, blocks: [] }), spec);
  // If this JavaScript engine's arithmetic gives other filter lengths than the build's, the stored figures do not
  // apply.
  if (countTaps(stages) !== taps) return undefined;
  const plan = createVerifiedPlan({ ...spec, stages }, spec, { passband, ripple, attenuation, echo, dcGain: 1 });
  return plan && plan.latency <= maxLatency ? plan : undefined;
}
