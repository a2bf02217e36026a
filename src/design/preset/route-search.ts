// Build time only: finds a preset's routes at one ratio.
import { sumCosts } from '../../plan/costs.ts';
import type { Costs, StageFilter } from '../../plan/plan.ts';
import type { ConversionSpec } from '../conversion-spec.ts';
import { chooseBlocks, computeCostsPerStage, PREFERRED_MAX_TABLE_BYTES } from '../planner/block-size.ts';
import { createVerifiedPlan } from '../planner/planner.ts';
import { PRESETS, type Preset } from '../presets.ts';
import { getLatencyEntryName, type LatencyRoute } from './latency-plan.ts';
import { searchLatencyRoutes } from './latency-route-search.ts';
import { countTaps, roundAchieved } from './preset-plan.ts';
import { designPresetStages } from './preset-stages.ts';
import { createCascade, getEntryName, type Route } from './route.ts';

/** A sharp stage's maximum taps per sample of the lower rate. Denser filters are slow to sample. */
const MAX_SHARP_DENSITY = 320;
/** A round trip allows more, so that 44.1 kHz can go to 32 kHz in one stage. */
const MAX_ROUND_TRIP_DENSITY = 441;
/**
 * A round trip uses another route than the fastest if it saves this fraction of the latency, within this fraction more
 * cycles.
 */
const MIN_LATENCY_SAVED = 0.05;
const MAX_CYCLES_ADDED = 0.2;

interface Candidate extends Costs {
  readonly route: Route;
  readonly stages: StageFilter[];
}

function listRoutes(spec: ConversionSpec, maxDensity: number): Route[] {
  const routes: Route[] = [];
  const ratio = Math.max(spec.up / spec.down, spec.down / spec.up);
  // A half-band filter needs a transition band, so its lower rate stays 10% above the conversion's.
  for (let halvings = 0; halvings === 0 || ratio / 2 ** halvings > 1.1; halvings++) {
    for (const via of [0, 2, 3, 4, 5]) routes.push({ halvings, via });
  }
  return routes.filter((route) =>
    createCascade(spec, route).every(
      ({ up, down, sharp }) => up !== down && !(sharp && Math.max(up, down) > maxDensity),
    ),
  );
}

function createCandidate(spec: ConversionSpec, route: Route, stages: StageFilter[]): Candidate {
  return { route, stages, ...sumCosts(computeCostsPerStage(stages, spec)) };
}

/** Returns the first candidate that is within the preferred table size and meets the preset. */
function findFirstValidRoute(spec: ConversionSpec, candidates: Candidate[]): Route | undefined {
  for (const { route, stages, tableBytes } of candidates) {
    const plan = tableBytes <= PREFERRED_MAX_TABLE_BYTES && createVerifiedPlan({ ...spec, stages }, spec);
    if (plan)
      return {
        ...route,
        blocks: stages.map(({ block }) => block),
        achieved: { taps: countTaps(stages), ...roundAchieved(plan.achieved) },
      };
  }
  return undefined;
}

function findFastestRoute(spec: ConversionSpec, designs: readonly Candidate[]): Route {
  const maxLatency = PRESETS[spec.preset as Preset].latency / Math.min(spec.inputRate, spec.outputRate);
  const candidates = designs
    .filter(({ latency }) => latency <= maxLatency)
    .sort((a, b) => a.cyclesPerSecond - b.cyclesPerSecond);
  const found = findFirstValidRoute(spec, candidates);
  if (!found) throw new Error(`No route meets ${spec.preset} at ${spec.up}/${spec.down}`);
  return found;
}

/** Returns the route of lowest latency with a round trip's short blocks, if it saves enough over `fastest`. */
function findRoundTripRoute(spec: ConversionSpec, fastest: Route): Route | undefined {
  const createShortBlockCandidate = (route: Route): Candidate =>
    createCandidate(spec, route, chooseBlocks(designPresetStages(spec, route), spec, 0));
  const baseline = createShortBlockCandidate(fastest);
  const candidates = listRoutes(spec, MAX_ROUND_TRIP_DENSITY)
    // Only routes with fewer halvings, or a sharp stage further from the lower rate, are worth the time to design.
    .filter(({ halvings, via }) => halvings < fastest.halvings || (halvings === fastest.halvings && via < fastest.via))
    .map(createShortBlockCandidate)
    .filter(({ latency }) => latency <= (1 - MIN_LATENCY_SAVED) * baseline.latency)
    .filter(({ cyclesPerSecond }) => cyclesPerSecond <= (1 + MAX_CYCLES_ADDED) * baseline.cyclesPerSecond)
    .sort((a, b) => a.latency - b.latency);
  return findFirstValidRoute(spec, candidates);
}

/** A preset's entries for the build's table, with their names. */
export function searchRoutes(spec: ConversionSpec): [name: string, entry: Route | LatencyRoute[]][] {
  const designs = listRoutes(spec, MAX_SHARP_DENSITY).map((route) =>
    createCandidate(spec, route, designPresetStages(spec, route)),
  );
  const fastest = findFastestRoute(spec, designs);
  const entries: [string, Route | LatencyRoute[]][] = [
    [getEntryName(spec), fastest],
    [getLatencyEntryName(spec), searchLatencyRoutes(spec, designs)],
  ];
  const roundTripRoute = findRoundTripRoute(spec, fastest);
  if (roundTripRoute) entries.push([getEntryName({ ...spec, inRoundTrip: true }), roundTripRoute]);
  return entries;
}
