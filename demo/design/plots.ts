import { element } from '../ui/dom.ts';
import { type Picture, Plot, type Range } from '../ui/plot.ts';
import { Spectrogram } from '../ui/spectrogram.ts';
import type { Analysis, TraceName } from '../work/analysis.ts';

const FREQUENCY = 'Frequency, kHz';
const AXES: Record<TraceName, [x: string, y: string]> = {
  magnitude: [FREQUENCY, 'Gain, dB'],
  passband: [FREQUENCY, 'Gain, dB'],
  impulse: ['Time, ms', 'Response, peak at 1'],
  impulseDecibels: ['Time, ms', 'Level, dB'],
  echo: ['Time, ms', 'Level, dB'],
  delay: [FREQUENCY, 'Delay with buffering, ms'],
  branchGains: [FREQUENCY, 'Gain'],
  branchDelays: [FREQUENCY, 'Delay, samples'],
};

/**
 * The range of all the values, widened on each side by a fraction `margin`. Constant or absent values get a range of 1.
 */
function extent(lists: ArrayLike<number>[], margin: number): Range {
  const values = lists.flatMap((list) => Array.from(list));
  const [low, high] = [
    values.reduce((a, b) => Math.min(a, b), Infinity),
    values.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
  if (!(high - low > 1e-6)) return Number.isFinite(low) ? [low - 0.5, low + 0.5] : [0, 1];
  return [low - margin * (high - low), high + margin * (high - low)];
}

/** All of the Design view's plots, with A in front of B. */
export class Plots {
  readonly #plots = Object.entries(AXES).map(
    ([name, axes]) => [name as TraceName, new Plot(element(`#${name}`), ...axes)] as const,
  );
  readonly #sweeps = ['a', 'b'].map((key) => new Plot(element(`#sweep-${key}`), 'Input tone, kHz', 'Output, kHz'));

  show(analyses: readonly (Analysis | undefined)[]): void {
    const plans = analyses.flatMap((analysis) => analysis?.plan ?? []);
    const lowerRate = plans[0] && Math.min(plans[0].inputRate, plans[0].outputRate);
    // The passband plot spans three times the larger allowed ripple, and at least ±0.003 dB.
    const ripple = 3 * Math.max(0.001, ...plans.map(({ quality }) => quality.ripple));
    // Axes that do not follow the data. Frequencies are in kHz, so a rate over 2000 is its Nyquist frequency. The
    // impulse plot spans 24 samples of the lower rate on each side, in ms.
    const fixedAxes: Record<string, Partial<Picture>> = {
      magnitude: { y: [-180, 10], marker: lowerRate / 2000 },
      passband: { y: [-ripple, ripple] },
      impulse: lowerRate ? { x: [-24_000 / lowerRate, 24_000 / lowerRate] } : {},
      impulseDecibels: { y: [-180, 10] },
      echo: { y: [-180, 10] },
      branchGains: { y: [0, 1.25] },
      branchDelays: { y: [-0.25, 1.25] },
    };
    for (const [name, plot] of this.#plots) {
      const lines = analyses
        .flatMap(
          (analysis, i) =>
            analysis?.traces[name].map((trace) => ({ ...trace, colour: i ? '--second' : '--accent' })) ?? [],
        )
        .reverse();
      plot.show({
        x: extent(
          lines.map(({ x }) => x),
          0,
        ),
        y: extent(
          lines.map(({ y }) => y),
          0.08,
        ),
        lines,
        ...fixedAxes[name],
      });
    }
    element('#sweep-b-figure').hidden = !analyses[1];
    for (const [i, plot] of this.#sweeps.entries()) {
      const { sweep = [], plan } = analyses[i] ?? {};
      const spectrogram = new Spectrogram(sweep.length || 1);
      for (const levels of sweep) spectrogram.add(levels);
      plot.show({
        x: [0, (plan?.inputRate ?? 2000) / 2000],
        y: [0, (plan?.outputRate ?? 2000) / 2000],
        image: spectrogram.image,
      });
    }
  }
}
