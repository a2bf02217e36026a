// How much of a test's band reaches a listener's device.
import { kilohertz } from '../../ui/dom.ts';
import { WIDEST } from '../../work/stimuli.ts';
import { isOld, isVersion3, stimulusRatesOf } from '../formats/protocol.ts';
import type { NewProtocol, Protocol } from '../formats/types.ts';

const HEARING_LIMIT_HZ = 20_000;

/** The filter that takes stimuli to the device's rate. Version 2 used `best`. */
export const carrierOf = (test: NewProtocol): { readonly passband: number; readonly attenuation: number } =>
  isVersion3(test) ? WIDEST.quality : { passband: 0.95, attenuation: 140 };

/** Every rate at which the test holds a stimulus, from the lowest up. */
export function heldRatesOf(test: NewProtocol): number[] {
  return [...new Set(test.items.flatMap((_, item) => stimulusRatesOf(test, item)))].sort((a, b) => a - b);
}

/** Says so if a device cannot carry the band under test: all that can be heard, and every condition's cutoff. */
export function bandWarning(test: Protocol, deviceRate: number): string | undefined {
  if (isOld(test)) return undefined;
  const highest = Math.max(...heldRatesOf(test));
  if (deviceRate >= highest) return undefined;
  const cutoffs = test.conditions.flatMap(({ rate = 0, alignments = [] }) => [
    rate / 2,
    ...alignments.map((file) => file.rate / 2),
  ]);
  const tested = Math.min(highest / 2, Math.max(HEARING_LIMIT_HZ, ...cutoffs));
  const carried = Math.floor((carrierOf(test).passband * deviceRate) / 200 + 1e-9) * 100;
  if (carried >= tested) return undefined;
  return `At ${kilohertz(deviceRate)}, the device carries sound only up to ${kilohertz(carried)}, and this test concerns sound up to ${kilohertz(tested)}.`;
}
