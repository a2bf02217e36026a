// The jobs that run inside the Worker. They use no DOM, so Node can test them directly.
import { type DesignOptions, type FilterOptions, type Plan, Resampler } from 'polyphase-resampler';
import type { BrowserTrack } from '../files/browser-decoder.ts';
import type { Clip, Decoded } from '../files/clip.ts';
import { type Wav, type WavFormat, writeWav } from '../files/write-wav.ts';
import type { Measurement } from '../meter/measurement.ts';
import { makeProbe } from '../meter/probe.ts';
import { probeFile } from '../meter/probe-file.ts';
import { type Analysis, analyse } from './analysis.ts';
import { excerptOf, fitFile } from './fitting.ts';
import { type PackedStimulus, packAudio, unpackAudio, unpackStimulus } from './packing.ts';
import { designRecipe } from './recipes.ts';
import { renderStimulus } from './stimuli.ts';
import { renderVersion2 } from './stimuli-v2.ts';
import { type Survey, surveyStimuli } from './survey.ts';

/** One conversion: to a rate by some design, or by a finished plan. */
export type Step =
  { readonly rate: number; readonly filter: Omit<FilterOptions, 'speedRange'> } | { readonly plan: Plan };

type Progress = (fraction: number) => void;

/** Four times the longest clip that can be opened, and just under 1 GB as float32. */
const MAX_OUTPUT_SAMPLES = 240e6;
/** A conversion reports progress after each chunk: about once per percent, unless that makes the chunks tiny. */
const PROGRESS_STEPS = 100;
const MIN_CHUNK_FRAMES = 8192;
/** The part of an export's progress bar given to converting. The rest, a rough allowance, is for encoding. */
const CONVERSION_SHARE = 0.9;
/** The part of a measurement's that is given to converting the probe. */
const PROBE_SHARE = 0.15;

function convertOnce({ sampleRate, channels }: Clip, step: Step, progress: Progress): Clip {
  const design = 'plan' in step ? step : { ...step.filter, inputRate: sampleRate, outputRate: step.rate };
  const resampler = new Resampler({ ...design, channels: channels.length });
  const frames = channels[0].length;
  const capacity = resampler.maxOutputFrames(frames);
  if (capacity * channels.length > MAX_OUTPUT_SAMPLES) {
    throw new RangeError(
      `The result would hold over ${MAX_OUTPUT_SAMPLES / 1e6} million samples. Choose a lower rate or a shorter file.`,
    );
  }
  const output = channels.map(() => new Float32Array(capacity));
  let written = 0;
  const append = (planes: Float32Array[]): void => {
    for (const [c, plane] of planes.entries()) output[c].set(plane, written);
    written += planes[0].length;
  };
  const chunkFrames = Math.max(MIN_CHUNK_FRAMES, Math.ceil(frames / PROGRESS_STEPS));
  for (let at = 0; at < frames; at += chunkFrames) {
    progress(at / frames);
    append(resampler.process(channels.map((channel) => channel.subarray(at, at + chunkFrames))));
  }
  append(resampler.flush());
  return { sampleRate: resampler.plan.outputRate, channels: output.map((channel) => channel.subarray(0, written)) };
}

function convert(progress: Progress, clip: Clip, steps: readonly Step[]): Clip {
  return steps.reduce((from, step, i) => convertOnce(from, step, (done) => progress((i + done) / steps.length)), clip);
}

async function measure(progress: Progress, clip: Clip): Promise<Measurement> {
  return (await import('../meter/measure.ts')).measure(clip, progress);
}

/** Makes a job of a function that reports no progress. */
const plain =
  <P extends unknown[], R>(job: (...parameters: P) => R) =>
  (_: Progress, ...parameters: P): R =>
    job(...parameters);

/** What the Worker can do. Each takes a way to report progress, then its own arguments. */
export const JOBS = {
  convert,
  excerpt: plain(excerptOf),
  fit: plain(fitFile),
  pack: plain(packAudio),
  unpack: plain(unpackAudio),
  recipe: plain(designRecipe),
  renderVersion2: plain(renderVersion2),
  render: async (_: Progress, stimulus: PackedStimulus, seconds: number, rate: number): Promise<Clip> =>
    renderStimulus(await unpackStimulus(stimulus), seconds, rate),
  async survey(progress: Progress, stimuli: readonly PackedStimulus[], seconds: number, rate: number): Promise<Survey> {
    const rendered: Clip[] = [];
    for (const stimulus of stimuli) {
      rendered.push(renderStimulus(await unpackStimulus(stimulus), seconds, rate));
      progress(rendered.length / stimuli.length / 2);
    }
    return surveyStimuli(rendered, (done) => progress((1 + done) / 2));
  },
  analyse: (_: Progress, options: DesignOptions): Analysis => analyse(options),
  export: (progress: Progress, clip: Clip, steps: readonly Step[], format: WavFormat): Wav =>
    writeWav(
      convert((done) => progress(CONVERSION_SHARE * done), clip, steps),
      format,
    ),
  probe: plain(makeProbe),
  probeFile: plain(probeFile),
  measure,
  /** Measures what a step makes of the probe. */
  measureStep(progress: Progress, inputRate: number, step: Step): Promise<Measurement> {
    const converted = convertOnce(makeProbe(inputRate), step, (done) => progress(PROBE_SHARE * done));
    return measure((done) => progress(PROBE_SHARE + (1 - PROBE_SHARE) * done), converted);
  },
  async measureFile(progress: Progress, file: Blob, name: string): Promise<Measurement> {
    return (await import('../meter/measure-file.ts')).measureFile(file, name, progress);
  },
  async read(_: Progress, file: Blob): Promise<Decoded | BrowserTrack> {
    const { readFile } = await import('../files/read.ts');
    return readFile(new DataView(await file.arrayBuffer()));
  },
};

export type WorkerMessage = { readonly progress: number } | { readonly result: unknown } | { readonly error: string };
