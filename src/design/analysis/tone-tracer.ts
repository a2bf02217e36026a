// Follows a tone through a plan. A stage that converts by L/M turns a tone into L images (eq. 50), each weighted by the
// filter and then aliased into the output's band (eq. 51). Following these through every stage gives the gain of the
// tone itself and the total power of all else.

import { computeEdgeError, computeParabolaError, StageSpectrum, samplePrototype } from './stage-spectrum.ts';
import { computeSteps, hasHiddenLobes, hasTwoAliases, type UnmeasuredPlan } from './worst-case-speeds.ts';

/** Sampling a curve folds its far images onto the tone: at most this share of the untracked ones. Empirical. */
const FOLDED_IMAGE_SHARE = 0.5;

/** Returns the alias of `f` between 0 and 0.5 cycles per sample. */
export function foldFrequency(f: number): number {
  return Math.abs(f - Math.round(f));
}

/** Follows a tone, and each alias and image of it, through a plan's stages. */
export class ToneTracer {
  /** The results of `traceTone`: the power gain of the tone itself, and that of its aliases and images together. */
  signalPower = 0;
  spuriousPower = 0;
  /**
   * The maximum deviation of the tone's amplitude from √`signalPower`, where images coincide with it or a curve ends in
   * a jump.
   */
  gainSpread = 0;
  /** Set before `traceTone`: whether the tone maps into the passband, so that all of its aliases and images count. */
  countsAllAliases = false;
  /** Also a result of `traceTone`: the power at the last stage's input. */
  lastStageInputPower = 0;
  /** To save time, a component with less power than this is counted at once, as if no later stage attenuated it. */
  negligiblePower = 0;
  /** The length of the plan's impulse response in input samples, and the same without the last stage. */
  readonly span: number = 0;
  readonly frontSpan: number = 0;
  /** M / L for the whole plan, at the speed that is measured. */
  readonly inputsPerOutput: number = 1;
  readonly #spectra: StageSpectrum[] = [];
  readonly #steps: number[];
  /** The spurious components at the output, as triples of frequency, real part and imaginary part. */
  readonly #spurs: number[] = [];
  #spursLength = 0;
  /**
   * The range of the gain before the variable stage, over the signal tones so far, which are traced in increasing
   * order.
   */
  #minFrontGain = Infinity;
  #maxFrontGain = 0;
  /** For each stage, the results of `computeParabolaError` and `computeEdgeError`. */
  readonly #edgeErrors: number[] = [];
  readonly #parabolaErrors: number[] = [];
  /**
   * The index of the variable-speed stage, or −1. At some speeds its images coincide with one another or with the tone,
   * so that their amplitudes add instead of their powers.
   */
  readonly #variableStageIndex: number;
  /** Whether, at some speed, it leaves two aliases of a tone from the stopband's edge. */
  readonly #twoAliases: boolean;
  readonly #hiddenLobes: boolean;
  /**
   * The output frequencies at which aliases of a tone outside the passband count: with `aliasing: 'transition'`, only
   * the passband.
   */
  readonly #protectedBand: [from: number, to: number];

  constructor(plan: UnmeasuredPlan, speed: number, passband: [from: number, to: number]) {
    const { stages, band, aliasing, quality, speedRange } = plan;
    // A filter of low attenuation ends abruptly, so its spectrum needs more bins to interpolate between. So does
    // measuring a very small ripple.
    const fine = quality.attenuation < 80 || quality.ripple < 0.005;
    this.#steps = computeSteps(plan, speed);
    this.#variableStageIndex = speedRange ? stages.length - 1 : -1;
    this.#twoAliases = hasTwoAliases(plan);
    this.#hiddenLobes = hasHiddenLobes(plan);
    for (const [i, stage] of stages.entries()) {
      const inputsPerOutput = this.#steps[i];
      // The image that lies in band k: that at f + k/2 for an even k, and the inverted one at f − (k + 1)/2 for an odd
      // k.
      const image = band % 2 ? -(band + 1) / 2 : band / 2;
      const spectrum = new StageSpectrum(
        samplePrototype(stage, inputsPerOutput),
        inputsPerOutput < 1 ? image : 0,
        fine,
        i === this.#variableStageIndex,
      );
      this.frontSpan = this.span;
      this.span += spectrum.span * this.inputsPerOutput;
      this.inputsPerOutput *= inputsPerOutput;
      this.#spectra.push(spectrum);
      this.#edgeErrors.push(computeEdgeError(stage, inputsPerOutput));
      this.#parabolaErrors.push(computeParabolaError(stage, inputsPerOutput));
    }
    this.#protectedBand = aliasing === 'transition' && this.inputsPerOutput > 1 ? passband : [0, 0.5];
  }

  /** Traces a unit tone at `f` cycles per input sample. `isSignal` is false if the plan should reject it entirely. */
  traceTone(f: number, isSignal: boolean): void {
    this.signalPower = 0;
    this.spuriousPower = 0;
    this.lastStageInputPower = 0;
    this.gainSpread = 0;
    this.#spursLength = 0;
    this.#traceComponent(0, f, 1, 0, isSignal);
  }

  /** Whether a spurious component at `f` cycles per output sample counts against the attenuation. */
  #isProtected(f: number): boolean {
    return this.countsAllAliases || (f >= this.#protectedBand[0] && f <= this.#protectedBand[1]);
  }

  /** Adds a spurious component of the output. Two paths can lead to one frequency, and their amplitudes then add. */
  #addSpur(f: number, re: number, im: number): void {
    const landings = this.#spurs;
    this.spuriousPower += re * re + im * im;
    for (let i = 0; i < this.#spursLength; i += 3) {
      if (Math.abs(landings[i] - f) < 1e-13) this.spuriousPower += 2 * (re * landings[i + 1] + im * landings[i + 2]);
    }
    landings[this.#spursLength++] = f;
    landings[this.#spursLength++] = re;
    landings[this.#spursLength++] = im;
  }

  /**
   * How far a faster speed can move the gain of decimators in front, where the same output pitch is then a lower tone.
   */
  #updateFrontGainSpread(gain: number): number {
    if (this.#variableStageIndex < 1 || this.#steps[0] < 1) return 0;
    this.#minFrontGain = Math.min(this.#minFrontGain, gain);
    this.#maxFrontGain = Math.max(this.#maxFrontGain, gain);
    return Math.max(this.#maxFrontGain - gain, gain - this.#minFrontGain);
  }

  /**
   * Follows one component through this stage and the rest. It has a complex amplitude, and a `frequency` from −0.5 to
   * 0.5 cycles per sample of this stage's input.
   */
  #traceComponent(stage: number, frequency: number, re: number, im: number, isSignal: boolean): void {
    const f = Math.abs(frequency);
    const sign = frequency < 0 ? -1 : 1;
    const power = re * re + im * im;
    if (stage === this.#spectra.length) {
      if (isSignal) this.signalPower = power;
      else if (this.#isProtected(f)) this.#addSpur(frequency, re, im);
      return;
    }
    const spectrum = this.#spectra[stage];
    spectrum.setFrequency(f);
    if (stage === this.#spectra.length - 1) this.lastStageInputPower += power;
    const untracked = spectrum.computeUntrackedPower();
    const gain =
      stage === this.#variableStageIndex || this.#parabolaErrors[stage] ? Math.sqrt(spectrum.computePower(0)) : 0;
    const fitError = gain * this.#parabolaErrors[stage] * f * f * f;
    if (stage === this.#variableStageIndex) {
      const spread = Math.sqrt(untracked) + fitError + this.#edgeErrors[stage];
      // The tone's own alias is counted below. Here is what the images add to it, or else a second alias as large.
      const alias = !isSignal && this.#isProtected(foldFrequency(f * this.#steps[stage])) ? gain : 0;
      const pair = !this.#twoAliases ? 0 : this.#steps[stage] > 1 ? alias * alias : 2 * untracked;
      // Two images from one lobe, if they land together, have four times the power of one.
      const hidden = this.#hiddenLobes ? 3 * alias * alias : 0;
      this.spuriousPower += power * Math.max(spread * (spread + 2 * alias), pair, hidden);
      if (isSignal) this.gainSpread += Math.sqrt(power) * spread + this.#updateFrontGainSpread(Math.sqrt(power));
    } else {
      // Only the last stage's output is known to be an alias; what an earlier one passes may yet be removed.
      const last = stage === this.#spectra.length - 1;
      const edge =
        last && !isSignal && this.#isProtected(foldFrequency(f * this.#steps[stage]))
          ? 2 * gain * this.#edgeErrors[stage]
          : 0;
      this.spuriousPower += power * (untracked + fitError * fitError + edge);
      const folded = this.#parabolaErrors[stage] ? FOLDED_IMAGE_SHARE * Math.sqrt(untracked) : 0;
      if (isSignal) this.gainSpread += Math.sqrt(power) * (this.#edgeErrors[stage] + folded);
    }
    for (let i = 0; i < spectrum.images.length; i++) {
      const part = power * spectrum.computePower(i);
      const own = isSignal && i === 0;
      if (!own && part < this.negligiblePower) {
        this.spuriousPower += part;
        continue;
      }
      // The gain at a negative frequency is the conjugate.
      const gainRe = spectrum.re;
      const gainIm = sign * spectrum.im;
      const next = sign * (f + spectrum.images[i]) * this.#steps[stage];
      this.#traceComponent(
        stage + 1,
        next - Math.round(next),
        re * gainRe - im * gainIm,
        re * gainIm + im * gainRe,
        own,
      );
    }
  }
}
