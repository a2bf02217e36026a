// The probe's steady tones. Their spectra are fine enough to show what lies too near to a tone for the sweeps to.
import { peakEnvelope } from '../ui/peak-envelope.ts';
import { Analyser, decibels } from './dsp.ts';
import { delayAt, isDrifting, type Located, lowerNyquistOf, slipOf, tonePowerOf } from './locate.ts';
import type { Trace } from './measurement.ts';
import { tonesOf } from './probe.ts';

/** In seconds. The window then ends before a tone's fades. */
const WINDOW_DEVIATION = 0.03;
const PLOT_POINTS = 2048;

export interface Tones {
  /** All but the tone, for the worst single one, with a tone's power as 1. */
  readonly unwanted: number;
  readonly one: Trace;
  readonly two: Trace;
}

export function readTones(probe: Located): Tones {
  const analyser = new Analyser(probe, WINDOW_DEVIATION);
  const tone = tonePowerOf(probe);
  const parts = tonesOf(probe.label.rate).map(({ frequencies, middle }) => ({
    frequencies,
    powers: analyser.powersAt(middle + delayAt(probe, middle)).map((power) => power / tone),
  }));
  const unwanted = parts
    .filter(({ frequencies }) => frequencies.length === 1)
    .map(({ frequencies: [frequency], powers }) =>
      // A ratio that is a little off moves the tone too.
      analyser.powerApartFrom(
        powers,
        frequency,
        frequency < lowerNyquistOf(probe) ? 1.1 * analyser.spread + 1e-3 * frequency : -1,
      ),
    )
    .sort((a, b) => b - a);
  // A frame that is lost at one place spoils one tone, and is reported as an error of length.
  const hasClick = Math.abs(slipOf(probe, 2, 3)) > 0.5 && !isDrifting(probe);
  const [one, two] = parts.map(({ powers }): Trace => {
    const peaks = peakEnvelope(powers, PLOT_POINTS);
    return {
      x: Float32Array.from(peaks, (_, i) => (i * probe.rate) / 2000 / (peaks.length - 1)),
      y: Float32Array.from(peaks, (power) => decibels(power / analyser.peakShare)),
    };
  });
  return { unwanted: unwanted[hasClick ? 1 : 0], one, two };
}
