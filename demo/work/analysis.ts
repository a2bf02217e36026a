// Designs a plan and computes everything that the Design view plots for it. It runs in the Worker.
import { type DesignOptions, design, type Plan, resample } from 'polyphase-resampler';
import { frequencyResponse, planResponse, polyphaseBranches, stagePrototype } from 'polyphase-resampler/design';
import { Periodogram } from '../ui/periodogram.ts';
import { impulseTraces, type Trace } from './impulse.ts';

export type TraceName =
  'magnitude' | 'passband' | 'impulse' | 'impulseDecibels' | 'echo' | 'delay' | 'branchGains' | 'branchDelays';

export interface Analysis {
  readonly plan: Plan;
  readonly traces: Record<TraceName, Trace[]>;
  /** Spectra of the output, as a tone rises from 0 to half the input rate. */
  readonly sweep: Float64Array[];
}

/** Spectra in the sweep's image: about one for each pixel of its plot. */
const COLUMNS = 320;
/** Short enough that the tone moves only a few bins within one spectrum, at common ratios. */
const FFT_SIZE = 1024;
/** The sweep's length after conversion: nearly one FFT's worth for each column. */
const SWEEP_OUTPUT_FRAMES = 2 ** 18;
/** Caps the sweep's input at 32 MB of float32, when decimating by more than 32. */
const MAX_SWEEP_FRAMES = 2 ** 23;
/** More lines than this cannot be told apart in a plot. The caption in design/view.html states the number. */
const MAX_BRANCHES = 8;
/** Group delay is plotted only where the gain is over −20 dB. In the stopband it is erratic and inaudible. */
const MIN_GAIN_FOR_DELAY = 0.1;

const decibels = (gains: Float64Array): Float64Array => gains.map((gain) => 20 * Math.log10(gain));
const scaled = (values: Float64Array, factor: number): Float64Array => values.map((value) => value * factor);

/** The spectrogram of a linear sweep after conversion. Aliases and images show as extra lines. */
function sweepSpectra(plan: Plan): Float64Array[] {
  const frames = Math.min(MAX_SWEEP_FRAMES, Math.ceil((SWEEP_OUTPUT_FRAMES * plan.inputRate) / plan.outputRate));
  // A sin⁸ fade over the first and last 1%. An abrupt start would spread energy over the whole spectrum.
  const fade = (n: number): number =>
    Math.sin((Math.PI / 2) * Math.min(1, (100 * Math.min(n, frames - n)) / frames)) ** 8;
  // The phase is n² / (4·frames) cycles, so the frequency rises from 0 to half a cycle per sample.
  const input = new Float32Array(frames).map(
    (_, n) => fade(n) * Math.sin(2 * Math.PI * (((n * n) / (4 * frames)) % 1)),
  );
  const output = resample(input, { plan });
  const periodogram = new Periodogram(FFT_SIZE);
  return Array.from({ length: COLUMNS }, (_, column) => {
    const from = Math.round((column * (output.length - FFT_SIZE)) / (COLUMNS - 1));
    return periodogram.levels(output.subarray(from, from + FFT_SIZE));
  });
}

/** The gain and delay of some polyphase branches of the sharpest stage, which is the one next to the lower rate. */
function branchTraces({
  stages,
  inputRate,
  outputRate,
}: Plan): Pick<Analysis['traces'], 'branchGains' | 'branchDelays'> {
  const stage = stages.at(inputRate < outputRate ? 0 : -1);
  if (!stage) return { branchGains: [], branchDelays: [] };
  const { filter, factor } = stagePrototype(stage);
  const stride = Math.ceil(factor / MAX_BRANCHES);
  const branches = polyphaseBranches(filter, factor).filter(
    (taps, phase) => phase % stride === 0 && taps.some(Boolean),
  );
  // Frequencies are in cycles per sample. They stop short of 0.5, where a branch's gain may be 0 and its delay
  // undefined.
  const responses = branches.map((taps) => frequencyResponse(taps, { points: 300, to: 0.495 }));
  const rate = Math.min(stage.inputRate, stage.outputRate) / 1000;
  const minDelay = Math.min(...responses.map(({ groupDelay }) => groupDelay[0]));
  return {
    branchGains: responses.map(({ frequencies, magnitude }) => ({ x: scaled(frequencies, rate), y: magnitude })),
    branchDelays: responses.map(({ frequencies, groupDelay }) => ({
      x: scaled(frequencies, rate),
      y: groupDelay.map((delay) => delay - minDelay),
    })),
  };
}

export function analyse(options: DesignOptions): Analysis {
  const plan = design(options);
  const nyquist = Math.min(plan.inputRate, plan.outputRate) / 2;
  const start = plan.band * nyquist;
  // The magnitude plot covers the passband and two more bands of the same width. The others zoom in on the passband.
  const wideResponse = planResponse(plan, { to: start + 3 * nyquist, points: 1501 });
  const passbandResponse = planResponse(plan, { from: start, to: start + 0.99 * nyquist, points: 800 });
  const kilohertz = scaled(passbandResponse.frequencies, 1e-3);
  const inPassband = (all: Float64Array): Float64Array =>
    all.filter((_, i) => passbandResponse.magnitude[i] > MIN_GAIN_FOR_DELAY);
  const traces = {
    magnitude: [{ x: scaled(wideResponse.frequencies, 1e-3), y: decibels(wideResponse.magnitude) }],
    passband: [{ x: kilohertz, y: decibels(passbandResponse.magnitude) }],
    ...impulseTraces(plan),
    delay: [
      {
        x: inPassband(kilohertz),
        y: inPassband(passbandResponse.groupDelay).map((delay) => 1000 * (delay + plan.latency)),
      },
    ],
    ...branchTraces(plan),
  };
  return { plan, traces, sweep: sweepSpectra(plan) };
}
