// The stages of a plain preset, made with no search and no measurement: the sharp filter is the stored prototype, and
// the others are Kaiser windows. So a first design takes milliseconds.
import type { StageFilter } from '../../plan/plan.ts';
import { type Cascade, type CascadeStage, type ConversionSpec, isPrecise } from '../conversion-spec.ts';
import { createKaiserWindow } from '../filters/kaiser-window.ts';
import {
  computeKaiserParameters,
  designKaiserContinuous,
  designWindowedTaps,
  stretchTaps,
} from '../filters/windows.ts';
import { type LowPassSpec, scaleSpecToRate } from '../numerics.ts';
import { chooseBlocks } from '../planner/block-size.ts';
import { normalizeDcGain } from '../planner/dc-gain.ts';
import {
  createCentredFilter,
  type DesignedFilter,
  getDefaultStructure,
  getHalfBandSpec,
  needsEqualBranchSums,
  sampleStageFilter,
} from '../planner/sampling.ts';
import { getRelaxedStageSpec, getSharpStageSpec, NO_MARGINS } from '../planner/stage-specs.ts';
import { PRESETS, type Preset } from '../presets.ts';
import { getStoredPrototype } from './prototypes.ts';
import { createCascade, type Route, selectRoute, selectVariableSpeedCascade } from './route.ts';

/** Live mode's maximum speed adjustment. A wider range needs the planner, which measures the worst-case speed. */
const MAX_SPEED_CHANGE = 0.05;

/**
 * Nothing is measured and tightened here, so these margins are enough for any ratio. They are empirical. The first is
 * for a Kaiser sharp filter, and the second for the relaxed stages of `best`, several of which may follow each other.
 */
const SHARP_MARGINS = { ...NO_MARGINS, sharp: 2, flatness: 0.9 };
const PRECISE_MARGINS = { ...NO_MARGINS, relaxed: 5, flatness: 0.5 };

export function isNarrowSpeedRange(speedRange: ConversionSpec['speedRange']): boolean {
  return !speedRange || (speedRange[0] >= 1 - MAX_SPEED_CHANGE && speedRange[1] <= 1 + MAX_SPEED_CHANGE);
}

function designKaiserHalfBand(stage: CascadeStage, lowPass: LowPassSpec): DesignedFilter {
  const { beta, span } = computeKaiserParameters(getHalfBandSpec(lowPass));
  // The window's two end taps fall on zeros of the sinc.
  const taps = designWindowedTaps(4 * Math.ceil(span / 4) + 1, 0.25, createKaiserWindow(beta)).slice(1, -1);
  return createCentredFilter('half-band', taps, stage.up);
}

function designPresetFilter(
  spec: ConversionSpec,
  cascade: Cascade,
  stage: CascadeStage,
  lowPass: LowPassSpec,
): DesignedFilter {
  if (stage.halfBand) return designKaiserHalfBand(stage, lowPass);
  // The stored prototype of `best` has no margin for the rounding of interpolated taps. A Kaiser filter is flatter.
  const needsRoundingMargin = isPrecise(spec.quality) && cascade.some(({ interpolated }) => interpolated);
  if (!stage.sharp || stage.interpolated || needsRoundingMargin) {
    return sampleStageFilter(
      spec,
      stage,
      lowPass,
      'kaiser',
      designKaiserContinuous(lowPass, needsEqualBranchSums(spec, stage, lowPass)),
    );
  }
  const taps = getStoredPrototype(spec.preset as Preset);
  if (stage.up * stage.down === 2) return createCentredFilter('equiripple', taps, stage.up);
  const stretched = stretchTaps(taps, (taps.length - 1) / 2, 2, scaleSpecToRate(lowPass, 2));
  return sampleStageFilter(spec, stage, lowPass, 'equiripple', stretched, true);
}

/** `spec` must be a plain preset (see `isPlainPreset`). Without `route`, the stages follow `selectRoute`. */
export function designPresetStages(spec: ConversionSpec, route: Route = selectRoute(spec)): StageFilter[] {
  const { up, down, speedRange, inputRate, outputRate } = spec;
  if (up === down && !speedRange) return [];
  const cascade = speedRange ? selectVariableSpeedCascade(spec, speedRange) : createCascade(spec, route);
  const precise = isPrecise(spec.quality);
  const { blocks } = route;
  const stages = cascade.map((stage, i): StageFilter => {
    const lowPass = stage.sharp
      ? getSharpStageSpec(spec, stage.interpolated ? SHARP_MARGINS : NO_MARGINS, 0)
      : getRelaxedStageSpec(spec, cascade, stage, precise && stage.halfBand ? PRECISE_MARGINS : NO_MARGINS);
    return {
      up: stage.up,
      down: stage.down,
      structure: getDefaultStructure(stage, precise),
      block: blocks?.[i] ?? 1,
      precise,
      ...designPresetFilter(spec, cascade, stage, lowPass),
    };
  });
  const normalized = normalizeDcGain(stages);
  const latency = PRESETS[spec.preset as Preset].latency / Math.min(inputRate, outputRate);
  return blocks ? normalized : chooseBlocks(normalized, spec, latency);
}
