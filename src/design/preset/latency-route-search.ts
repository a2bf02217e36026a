// Build time only: finds a preset's routes for each range of `maxLatency`, at one ratio.
import { sumCosts } from '../../plan/costs.ts';
import type { Achieved, StageFilter } from '../../plan/plan.ts';
import { measureFilters } from '../analysis/measure.ts';
import type { ConversionSpec } from '../conversion-spec.ts';
import { computeCostsPerStage, PREFERRED_MAX_TABLE_BYTES } from '../planner/block-size.ts';
import { createVerifiedPlan } from '../planner/planner.ts';
import { PRESETS, type Preset } from '../presets.ts';
import { bisectInterval } from '../search.ts';
import { fitToMaxLatency, type LatencyRoute } from './latency-plan.ts';
import { countTaps, roundAchieved } from './preset-plan.ts';
import type { Route } from './route.ts';

/** The limits at which routes are ranked, as multiples of the preset's latency. Below the last, the planner runs. */
const LATENCY_LIMIT_FACTORS = [64, 15, 7.5, 4, 2, 1];
/**
 * A route is reused for a lower limit unless another costs under this fraction of its cycles. That keeps the table
 * small.
 */
const ROUTE_CHANGE_COST_RATIO = 0.97;

interface RouteDesign {
  readonly route: Route;
  readonly stages: StageFilter[];
}

/** Returns cycles per second, or `Infinity` if the stages exceed `spec.maxLatency` or the preferred table size. */
function computeCycles(stages: readonly StageFilter[], spec: ConversionSpec): number {
  const { latency, tableBytes, cyclesPerSecond } = sumCosts(computeCostsPerStage(fitToMaxLatency(stages, spec), spec));
  return latency <= (spec.maxLatency as number) && tableBytes <= PREFERRED_MAX_TABLE_BYTES ? cyclesPerSecond : Infinity;
}

/** Returns the fastest design that meets the preset for each range of limits, in descending order of limit. */
export function searchLatencyRoutes(plain: ConversionSpec, designs: readonly RouteDesign[]): LatencyRoute[] {
  const measured = new Map<RouteDesign, Required<Achieved>>();
  const measureDesign = (design: RouteDesign): Required<Achieved> => {
    const filters = measured.get(design) ?? roundAchieved(measureFilters({ ...plain, stages: design.stages }));
    measured.set(design, filters);
    return filters;
  };
  const createLimitedSpec = (samples: number): ConversionSpec => ({
    ...plain,
    maxLatency: samples / Math.min(plain.inputRate, plain.outputRate),
  });
  const chosen: { design: RouteDesign; from: number }[] = [];
  for (const limit of LATENCY_LIMIT_FACTORS) {
    const from = limit * PRESETS[plain.preset as Preset].latency;
    const spec = createLimitedSpec(from);
    const last = chosen.at(-1);
    const design = designs
      .map((design) => ({
        design,
        cost: computeCycles(design.stages, spec) * (design === last?.design ? ROUTE_CHANGE_COST_RATIO : 1),
      }))
      .filter(({ cost }) => cost < Infinity)
      .sort((a, b) => a.cost - b.cost)
      .map(({ design }) => design)
      .find((design) =>
        createVerifiedPlan({ ...spec, stages: fitToMaxLatency(design.stages, spec) }, spec, measureDesign(design)),
      );
    if (!design) break;
    if (design !== last?.design) chosen.push({ design, from });
    if (!last) continue;
    const isPreviousFaster = (samples: number): boolean =>
      computeCycles(last.design.stages, createLimitedSpec(samples)) <
      computeCycles(design.stages, createLimitedSpec(samples));
    last.from = design === last.design ? from : Math.ceil(bisectInterval(from, last.from, isPreviousFaster, 5));
  }
  return chosen.map(({ design, from }) => {
    const { passband, ripple, attenuation, echo } = measureDesign(design);
    return [
      from,
      design.route.halvings,
      design.route.via,
      countTaps(design.stages),
      passband,
      ripple,
      attenuation,
      echo,
    ];
  });
}
