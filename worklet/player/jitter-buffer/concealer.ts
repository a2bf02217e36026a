// Packet loss concealment, and the splices that change the delay. It knows only samples: time-stretcher.ts drives it.
//
// One buffer holds the audio that has been output, up to `end`. The caller puts the next audio after that, and each
// method turns it into frames to output, from `end` on:
//
//     … history │ next     beginConcealment  fades `next` into the period before it, which becomes the loop
//               end        synthesizeFrames  repeats the loop, fading out
//                          endConcealment    repeats it until it is in phase with `next`, and fades into that
//                          applySplice       fades `next` into what lies a period later, or earlier
import { allocatePlanes, copySamples } from '../../../src/common/fifo.ts';
import { computeFadeGain, crossfade } from '../../../src/engine/crossfade.ts';
import { Correlator } from './correlator.ts';

/** The periods that are searched, in seconds: voices from 400 down to 60 Hz. A higher one matches at several of its own. */
const MIN_PERIOD_SECONDS = 0.0025;
const MAX_PERIOD_SECONDS = 0.0167;
/** The sound that a search compares. */
const WINDOW_SECONDS = 0.016;
/** A crossfade into concealment. It is withheld from the filter, and so it adds to the delay. */
const OVERLAP_SECONDS = 0.0025;
/** A crossfade out of concealment, or across a splice. */
const BLEND_SECONDS = 0.005;
/** The end of a gap that is bridged from both sides, if what follows it has come. */
const BRIDGE_SECONDS = 0.02;
/** Concealment fades out over this. */
const LIFETIME_SECONDS = 0.22;
/** Under this correlation a sound has no pitch, and a short loop of it would buzz. */
const MIN_VOICED_CORRELATION = 0.5;

export class Concealer {
  readonly planes: Float32Array[];
  end = 0;
  /** Lengths in frames. `maxSpanFrames` is the most that any method reads or writes past `end`. */
  readonly overlapFrames: number;
  readonly blendFrames: number;
  readonly minPeriod: number;
  readonly maxPeriod: number;
  readonly windowFrames: number;
  readonly bridgeFrames: number;
  readonly maxSpanFrames: number;
  /** The loop's length while concealing, and otherwise 0. */
  period = 0;
  readonly correlator: Correlator;
  readonly #historyFrames: number;
  readonly #lifetimeFrames: number;
  /** The last period, followed by its own start, so that a search need not wrap round. */
  readonly #loop: Float32Array[];
  readonly #scratch: Float32Array[];
  /** Frames synthesized since `beginConcealment`. */
  #concealedFrames = 0;
  readonly rate: number;

  /** It starts as mono. */
  constructor(rate: number) {
    this.rate = rate;
    const toFrames = (seconds: number): number => Math.ceil(seconds * rate);
    this.overlapFrames = toFrames(OVERLAP_SECONDS);
    this.blendFrames = toFrames(BLEND_SECONDS);
    this.minPeriod = toFrames(MIN_PERIOD_SECONDS);
    this.maxPeriod = toFrames(MAX_PERIOD_SECONDS);
    this.windowFrames = toFrames(WINDOW_SECONDS);
    this.#lifetimeFrames = toFrames(LIFETIME_SECONDS);
    this.#historyFrames = this.maxPeriod + this.windowFrames;
    this.bridgeFrames = toFrames(BRIDGE_SECONDS);
    this.maxSpanFrames = this.maxPeriod + Math.max(this.windowFrames, this.bridgeFrames + this.blendFrames);
    this.planes = allocatePlanes(1, 4 * (this.#historyFrames + this.maxSpanFrames));
    this.#loop = allocatePlanes(1, 2 * this.maxPeriod + this.windowFrames);
    this.#scratch = allocatePlanes(1, this.maxSpanFrames);
    this.correlator = new Correlator(rate);
    this.reset();
    // A first search takes milliseconds, until it has been compiled. Now is a better time for that than at the first gap.
    this.beginConcealment(0);
    this.reset();
  }

  /** Whether concealment has faded to silence. */
  get hasFadedOut(): boolean {
    return this.#concealedFrames >= this.#lifetimeFrames;
  }

  /** Adds channels that continue the first, until there are `channelCount`. */
  addChannels(channelCount: number): void {
    while (this.planes.length < channelCount)
      for (const planes of [this.planes, this.#loop, this.#scratch]) planes.push(planes[0].slice());
  }

  /** Starts again from silence, as if concealment had faded out. So the first sound fades in, and is fit to repeat. */
  reset(): void {
    for (const planes of [this.planes, this.#loop, this.#scratch]) planes.length = 1;
    this.planes[0].fill(0, 0, this.#historyFrames);
    this.end = this.#historyFrames;
    this.period = this.maxPeriod;
    this.#concealedFrames = this.#lifetimeFrames;
  }

  /** Records that `frames` frames have been output. */
  commitFrames(frames: number): void {
    const { planes } = this;
    const historyFrames = this.#historyFrames;
    this.end += frames;
    if (this.end + this.maxSpanFrames <= planes[0].length) return;
    for (let c = 0; c < planes.length; c++) planes[c].copyWithin(0, this.end - historyFrames, this.end);
    this.end = historyFrames;
  }

  /** The `frames` that come next, at most `overlapFrames`, are the last before a gap. */
  beginConcealment(frames: number): void {
    const { planes, end, windowFrames, correlator } = this;
    const loop = this.#loop;
    const last = end + frames;
    const x = this.#findLoudestPlane(last - windowFrames, last);
    const lag = correlator.findBestLag(
      x,
      last - windowFrames,
      x,
      last - windowFrames,
      windowFrames,
      -this.maxPeriod,
      -this.minPeriod,
    );
    const period = correlator.similarity < MIN_VOICED_CORRELATION ? this.maxPeriod : -lag;
    for (let c = 0; c < planes.length; c++) {
      // The loop then ends as the period before it did, and so leads into its own start.
      crossfade(planes[c], end, planes[c], end - period, frames, 1, frames + 1);
      for (let i = 0; i < 2 * period + windowFrames; i++) loop[c][i] = planes[c][last - period + (i % period)];
    }
    this.period = period;
    this.#concealedFrames = 0;
  }

  /** Synthesizes `frames` frames of concealment. */
  synthesizeFrames(frames: number): void {
    const { planes, end, period } = this;
    const loop = this.#loop;
    const concealedFrames = this.#concealedFrames;
    const lifetimeFrames = this.#lifetimeFrames;
    for (let c = 0; c < planes.length; c++) {
      for (let i = 0; i < frames; i++) {
        planes[c][end + i] =
          loop[c][(concealedFrames + i) % period] *
          computeFadeGain(Math.max(0, 1 - (concealedFrames + i) / lifetimeFrames));
      }
    }
    this.#concealedFrames = Math.min(concealedFrames + frames, lifetimeFrames + ((concealedFrames + frames) % period));
  }

  /**
   * The `frames` that come next, at most `maxSpanFrames`, are the first after a gap, of which `missingFrames` are left: at most `bridgeFrames`.
   * Ends concealment, and returns how many frames it has synthesized before them: within half a period of `missingFrames`, if it can.
   */
  endConcealment(frames: number, missingFrames: number): number {
    const { planes, end, period, overlapFrames } = this;
    const scratch = this.#scratch;
    const x = this.#findLoudestPlane(end, end + frames);
    const minFrames = Math.max(0, missingFrames - (period >> 1));
    const phase = (this.#concealedFrames + minFrames) % period;
    const compared = Math.min(frames, this.windowFrames);
    const wait = this.hasFadedOut
      ? missingFrames
      : minFrames + this.correlator.findBestLag(x, end, this.#loop[planes.indexOf(x)], phase, compared, 0, period - 1);
    const blendFrames = Math.min(frames, this.blendFrames);
    // Where a whole period of what follows has come, it is repeated backwards into the gap, to meet the loop half-way.
    const early = !this.hasFadedOut && frames >= period + overlapFrames ? wait : 0;
    for (let c = 0; c < planes.length; c++) {
      const next = planes[c];
      if (early > 0) {
        // The period then starts as the one after it does, and so follows on from its own end.
        copySamples(next, end + period, scratch[c], 0, overlapFrames);
        crossfade(scratch[c], 0, next, end, overlapFrames, 1, overlapFrames + 1);
        copySamples(scratch[c], 0, next, end, overlapFrames);
      }
      for (let i = 0; i < early; i++) scratch[c][i] = next[end + period - 1 - ((early - 1 - i) % period)];
      copySamples(next, end, scratch[c], early, blendFrames);
    }
    this.synthesizeFrames(wait + blendFrames);
    const span = early + blendFrames;
    for (let c = 0; c < planes.length; c++) crossfade(planes[c], end + wait - early, scratch[c], 0, span, 1, span + 1);
    this.period = 0;
    this.#concealedFrames = 0;
    return wait;
  }

  /** The best splice of `minFrames` to `maxFrames` frames, forward or back. Half a window must be buffered past any splice. */
  findSplice(minFrames: number, maxFrames: number): number {
    const { end, windowFrames } = this;
    const from = end - (windowFrames >> 1);
    const x = this.#findLoudestPlane(from, from + windowFrames);
    return this.correlator.findBestLag(x, from, x, from, windowFrames, minFrames, maxFrames);
  }

  /**
   * Fades the next `blendFrames` frames into those that lie `frames` away. Returns how many to output: `blendFrames`, and after a splice
   * back, also all that is repeated.
   */
  applySplice(frames: number): number {
    const { planes, end, blendFrames } = this;
    const scratch = this.#scratch;
    const count = blendFrames - Math.min(0, frames);
    for (let c = 0; c < planes.length; c++) {
      const plane = planes[c];
      copySamples(plane, end, scratch[c], 0, blendFrames);
      // After a splice back, the sound runs on through the history, and then through what came next.
      plane.copyWithin(end, end + frames, end + frames + count);
      crossfade(scratch[c], 0, plane, end, blendFrames, 1, blendFrames + 1);
      copySamples(scratch[c], 0, plane, end, blendFrames);
    }
    return count;
  }

  /** The channel to search. Their sum could cancel. */
  #findLoudestPlane(from: number, to: number): Float32Array {
    const { planes } = this;
    let best = 0;
    for (let c = 0, maxEnergy = 0; c < planes.length && planes.length > 1; c++) {
      let energy = 0;
      for (let i = from; i < to; i++) energy += planes[c][i] * planes[c][i];
      if (energy > maxEnergy) best = c;
      maxEnergy = Math.max(maxEnergy, energy);
    }
    return planes[best];
  }
}
