// Measures a plan's passband, ripple and attenuation from its coefficients, without running any audio, by tracing tones
// through it (tone-tracer.ts).
//
// The densities of the frequency grids here are empirical: fine enough to find the peak of every lobe.

import type { Achieved } from '../../plan/plan.ts';
import { getFlatRange } from '../conversion-spec.ts';
import { getFlatBand } from '../presets.ts';
import { bisectInterval } from '../search.ts';
import { PeakEstimator } from './peak-estimator.ts';
import { addRoundingErrors } from './rounding.ts';
import { foldFrequency, ToneTracer } from './tone-tracer.ts';
import { listWorstCaseSpeeds, type UnmeasuredPlan } from './worst-case-speeds.ts';

/** Limits on a stage's branches (L) and on the taps in one branch (Q), which bound the time and memory of measuring. */
export const MAX_BRANCHES = 2 ** 17;
export const MAX_BRANCH_TAPS = 2 ** 20;

/** The attenuation, in dB, that is reported when there is no alias or image at all, since JSON has no infinity. */
const PERFECT_ATTENUATION = 300;

/** Measures a plan's filters at one speed, over every tone that its input can hold. */
function measureAtSpeed(plan: UnmeasuredPlan, speed: number): Required<Achieved> {
  const { band, quality, aliasing } = plan;
  const tracer = new ToneTracer(plan, speed, getFlatRange(quality.passband, band));
  const decimating = tracer.inputsPerOutput > 1;
  // From here on frequencies are in cycles per sample of the lower rate.
  const scale = Math.max(1, tracer.inputsPerOutput);
  const start = decimating ? band / 2 : 0;
  // The width of one lobe of the response: the reciprocal of the filters' length, taken as at least 16 samples.
  const lobe = scale / Math.max(tracer.span, 16 * scale);
  const [from, to] = getFlatRange(quality.passband, band);

  // First the passband: the gain's distance from 0 dB, sampled 12 times a lobe, and 64 times near the edge.
  const measureGainErrorDb = (f: number): number => {
    tracer.traceTone((start + f) / scale, true);
    const gain = Math.sqrt(tracer.signalPower);
    return 20 * Math.log10(Math.max(gain + tracer.gainSpread, 1 / Math.max(1e-15, gain - tracer.gainSpread)));
  };
  tracer.negligiblePower = Infinity;
  // The flat band leaves out the roll-off at each edge of the passband.
  const rollOff = (to - from) * (1 - getFlatBand(quality.passband) / quality.passband) * (band ? 0.5 : 1);
  const flatBandDeviation = new PeakEstimator();
  const ripple = new PeakEstimator();
  let passband: number | undefined;
  for (let f = from, last = f; f <= 0.5 && (f <= to || passband === undefined);) {
    const size = measureGainErrorDb(f);
    if (f <= to - rollOff && (!band || f >= from + rollOff))
      flatBandDeviation.addSample(f, Math.abs(Math.sqrt(tracer.signalPower) - 1) + tracer.gainSpread);
    if (f <= to) ripple.addSample(f, size);
    if (size > quality.ripple)
      passband ??= 2 * bisectInterval(last, f, (at) => measureGainErrorDb(at) > quality.ripple, 16);
    last = f;
    f += lobe / (Math.abs(f - to) < 4 * lobe || Math.abs(f - to + rollOff) < lobe ? 64 : 12);
    for (const edge of [band ? from + rollOff : from, to - rollOff, to]) if (last < edge && f > edge) f = edge;
  }
  tracer.traceTone(0, true);
  const dcGain = Math.sqrt(tracer.signalPower);
  // A ripple of ±δ is the response of two echoes of δ/2, one before the sound and one after.
  const echo = Math.max(-PERFECT_ATTENUATION, 20 * Math.log10(flatBandDeviation.value / 2));

  // Then the attenuation: the maximum spurious power that any tone produces.
  let worst = 0;
  const probeTone = (f: number): void => {
    if (f < 0 || f > scale / 2) return;
    if (aliasing === 'transition' && !decimating && (f < from || f > to)) return;
    // Where the speed varies, any tone past the transition band aliases into the passband at some speed.
    if (aliasing === 'transition' && plan.speedRange && f > to && f < 1 - to) return;
    tracer.countsAllAliases = plan.speedRange !== undefined || (foldFrequency(f) >= from && foldFrequency(f) <= to);
    // A decimator should keep only tones inside its band. One on the band's edge coincides with its own alias.
    tracer.traceTone(f / scale, !decimating || ((f > start || start === 0) && f < start + 0.5));
    worst = Math.max(worst, tracer.spuriousPower);
    tracer.negligiblePower = worst / 1000;
  };
  // Lobes are narrowest at the stopband's edges, and the worst alias can be the one that lands on the passband's edge.
  // So search 4 lobes to each side of every edge, at 48 points a lobe.
  tracer.negligiblePower = 0;
  for (const edge of [start + 0.5, start + 1 - to, to, start, start - from]) {
    for (let i = -192; i <= 192; i++) probeTone(edge + (i * lobe) / 48 + 1e-12);
  }
  // The tones that alias onto those edges from around each multiple of the lower rate.
  for (let k = 1; k <= scale / 2 + 1; k++) {
    for (const side of [0.5, to - 1e-9]) [k - side, k + side].forEach(probeTone);
  }
  // Last, sweep the whole input band at 8 points a lobe. Where a decimator's early stages have already removed a tone,
  // the last stage's narrow lobes do not matter, and the early stages' wider ones set the spacing.
  const frontLobe = decimating ? Math.max(lobe, scale / Math.max(tracer.frontSpan, 16 * scale)) : lobe;
  for (let f = 0; f < scale / 2; f += (tracer.lastStageInputPower > 10 * worst ? lobe : frontLobe) / 8) probeTone(f);
  [scale / 2, start + from, start + to].forEach(probeTone);
  return {
    passband: passband ?? 1,
    ripple: ripple.value,
    attenuation: Math.min(PERFECT_ATTENUATION, -10 * Math.log10(worst)),
    echo,
    dcGain,
  };
}

/** Measures a plan's filters in exact arithmetic, at the worst-case speed in its range. */
export function measureFilters(plan: UnmeasuredPlan): Required<Achieved> {
  if (plan.stages.length === 0)
    return { passband: 1, ripple: 0, attenuation: PERFECT_ATTENUATION, echo: -PERFECT_ATTENUATION, dcGain: 1 };
  return listWorstCaseSpeeds(plan)
    .map((speed) => measureAtSpeed(plan, speed))
    .reduce((a, b) => ({
      passband: Math.min(a.passband, b.passband),
      ripple: Math.max(a.ripple, b.ripple),
      attenuation: Math.min(a.attenuation, b.attenuation),
      echo: Math.max(a.echo, b.echo),
      dcGain: a.dcGain,
    }));
}

/** Measures a plan's float32 output, at the worst-case speed in its range. */
export function measurePlan(plan: UnmeasuredPlan): Required<Achieved> {
  return addRoundingErrors(plan, measureFilters(plan));
}
