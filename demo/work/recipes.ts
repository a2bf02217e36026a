// Designs what a listening test stores of a design or an anchor: finished plans, so that no later release changes its sound.
import { design, type FilterOptions, type Plan, resample, savePlan } from 'polyphase-resampler';
import { customPlan, kaiserLowPass } from 'polyphase-resampler/design';
import { METHODS_WITHOUT_QUALITY, thereAndBack } from '../filter.ts';
import { delayOf, delayProbe } from './delay-probe.ts';

export interface SavedDesign {
  readonly plans: string[];
  /** In seconds. */
  readonly delay: number;
  readonly gain: number;
}

/**
 * The low-pass filter of a MUSHRA anchor, with `cutoff` at 3500 or 7000 Hz. Returns undefined if the stopband would lie
 * above half of `rate`, so that there is nothing to remove.
 *
 * BS.1534 asks for ±0.1 dB up to 3.5 kHz, 25 dB down at 4 kHz and 50 dB down at 4.5 kHz. This filter is within ±0.005
 * dB, so that it gives no cue of level, and 55 dB down from 4 kHz, which is 8/7 of the cutoff.
 */
export function anchorPlan(cutoff: number, rate: number): Plan | undefined {
  const stopband = (cutoff * 8) / 7;
  if (stopband >= rate / 2) return undefined;
  const coefficients = kaiserLowPass({
    passband: cutoff / rate,
    stopband: stopband / rate,
    attenuation: 55,
    ripple: 0.005,
  });
  return customPlan({ inputRate: rate, outputRate: rate, stages: [{ coefficients }] });
}

/** A design's way from `sourceRate` to `rate`, and back unless it is `oneWay`, with its delay and what gives it unity gain. */
export function designRecipe(filter: FilterOptions, sourceRate: number, rate: number, oneWay: boolean): SavedDesign {
  const [there, back] = thereAndBack(filter);
  const plans = [design({ ...there, inputRate: sourceRate, outputRate: rate })];
  if (!oneWay) plans.push(design({ ...back, inputRate: rate, outputRate: sourceRate }));
  const probe = delayProbe(sourceRate / rate);
  const converted = plans.reduce<Float32Array>((samples, plan) => resample(samples, { plan }), probe);
  // A design to a quality ripples about a gain of 1, and that ripple is under test. One of a fixed length may be off.
  const hasFixedLength = filter.tapsPerPhase || METHODS_WITHOUT_QUALITY.some((method) => method === filter.method);
  const dcGain = plans.reduce((product, { achieved }) => product * (achieved.dcGain ?? 1), 1);
  // A design for a higher band rejects both the probe and DC.
  return {
    plans: plans.map((plan) => savePlan(plan)),
    delay: filter.band
      ? 0
      : delayOf(
          { sampleRate: sourceRate, channels: [probe] },
          { sampleRate: oneWay ? rate : sourceRate, channels: [converted] },
        ),
    gain: hasFixedLength && !filter.band ? 1 / dcGain : 1,
  };
}
