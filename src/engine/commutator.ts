// Read this after reference.ts. It is the same commutator on a stream, and is the whole engine of the lite entry.
//
// Two things are new. Input comes in chunks, so each channel keeps the last `width` inputs, the next output's window.
// And where L is too large to store every branch, the table has fewer rows, and an output lies between two of them.
import { copySamples } from '../common/fifo.ts';
import { scaleFrames } from '../common/ratio.ts';
import type { KernelName } from '../common/run-options.ts';
import { type DotProducts, getDotProducts } from '../kernel/dot/dot-products.ts';
import type { CommutatorPlan } from '../plan/commutator-plan.ts';
import type { Engine } from './engine.ts';

/** Input frames that are processed per iteration. */
const CHUNK_FRAMES = 1024;
/** Smaller input counts as silence, because its products could be denormal, which is slow. */
const DENORMAL_THRESHOLD = 2 ** -80;
/** Far past any real signal, and far enough under float32's limit that no sum overflows. */
const OVERFLOW_THRESHOLD = 2 ** 64;

export class Commutator implements Engine {
  readonly chunkFrames = CHUNK_FRAMES;
  consumedFrames = 0;
  producedFrames = 0;
  position = 0;
  /** For each channel, the inputs that are still needed. They end at `bufferedFrames`. */
  readonly #inputs: Float32Array[];
  #bufferedFrames = 0;
  /** The commutator: where the next output's window starts, and mM mod L, its branch. */
  #windowStart = 0;
  #phase = 0;
  readonly #products: DotProducts;
  /** The channels that are being filtered. Any others copy the first. */
  #activeChannelCount = 0;
  readonly plan: CommutatorPlan;
  readonly channels: number;
  readonly #silenceFaults: boolean;
  readonly #upmixesMono: boolean;

  /**
   * With `silenceFaults`, samples over 2^64 count as silence, and NaN and infinity do so even between equal rates.
   * With `upmixesMono`, one input plane stands for every channel, and is filtered once.
   */
  constructor(plan: CommutatorPlan, channels: number, kernel: KernelName, silenceFaults = false, upmixesMono = false) {
    this.plan = plan;
    this.channels = channels;
    this.#silenceFaults = silenceFaults;
    this.#upmixesMono = upmixesMono;
    // The one spare input is read by the row after the last, with a tap of zero.
    const length = plan.width + CHUNK_FRAMES + 1;
    this.#inputs = Array.from({ length: channels }, () => new Float32Array(length));
    // Each node is sent its own copy of a table, so tables are keyed by name. A ratio's presets differ in width.
    this.#products = getDotProducts(`${plan.up}/${plan.down} ${plan.width}`, plan.table, length, kernel);
    this.reset();
  }

  get kernel(): KernelName {
    return this.#products.kernel;
  }

  get latency(): number {
    return this.plan.ahead / this.plan.inputRate;
  }

  updatePosition(): void {
    this.position = (this.producedFrames * this.plan.down) / this.plan.up;
  }

  reset(): void {
    this.consumedFrames = 0;
    this.producedFrames = 0;
    this.#windowStart = 0;
    this.#phase = 0;
    this.#activeChannelCount = this.#upmixesMono ? 1 : this.channels;
    // The first window reaches back before time zero, into silence.
    this.#bufferedFrames = this.plan.width - this.plan.ahead - 1;
    for (const plane of this.#inputs) plane.fill(0);
  }

  /** `Designer.primeFilters`: the caller supplies a new stream's whole first window, from before time zero. */
  primeFilters(): { inputs: number; outputs: number } {
    const inputs = this.#bufferedFrames;
    this.#bufferedFrames = 0;
    return { inputs, outputs: 0 };
  }

  getMaxOutputFrames(frames: number): number {
    return Math.ceil((frames * this.plan.up) / this.plan.down) + 1;
  }

  getOutputFrames(frames: number): number {
    const { up, down, width } = this.plan;
    const windowCount = this.#bufferedFrames + frames - width - this.#windowStart + 1;
    return windowCount > 0 ? multiplyAddDivide(windowCount, up, down - 1 - this.#phase, down) : 0;
  }

  getRequiredInputFrames(frames: number): number {
    const { up, down, width } = this.plan;
    if (frames <= 0) return 0;
    return Math.max(
      0,
      this.#windowStart + multiplyAddDivide(frames - 1, down, this.#phase, up) + width - this.#bufferedFrames,
    );
  }

  getRemainingFrames(frames = 0): number {
    return scaleFrames(this.consumedFrames + frames, this.plan.up, this.plan.down) - this.producedFrames;
  }

  /** Writes at most `maxOutputFrames`, which only `flush` needs: the last input may complete outputs past the end. */
  process(
    input: readonly Float32Array[] | null,
    from: number,
    frames: number,
    output: readonly Float32Array[],
    to: number,
    maxOutputFrames = this.getMaxOutputFrames(frames),
  ): number {
    while (input && input.length > 1 && this.#activeChannelCount < this.channels)
      this.#inputs[this.#activeChannelCount++].set(this.#inputs[0]);
    let writtenFrames = 0;
    for (let offset = 0; offset < frames; offset += CHUNK_FRAMES) {
      this.#loadInput(input, from + offset, Math.min(CHUNK_FRAMES, frames - offset));
      const outputFrames = Math.min(this.getOutputFrames(0), maxOutputFrames - writtenFrames);
      if (outputFrames > 0) this.#computeOutputs(output, to + writtenFrames, outputFrames);
      writtenFrames += outputFrames;
    }
    this.consumedFrames += frames;
    this.producedFrames += writtenFrames;
    return writtenFrames;
  }

  flush(output: readonly Float32Array[], to: number): number {
    const frames = this.getRemainingFrames();
    this.process(null, 0, this.getRequiredInputFrames(frames), output, to, frames);
    this.reset();
    return frames;
  }

  /** Appends input after the next window, and zeroes the samples that are out of range. */
  #loadInput(input: readonly Float32Array[] | null, from: number, frames: number): void {
    const { plan } = this;
    const inputs = this.#inputs;
    if (this.#bufferedFrames + frames > plan.width + CHUNK_FRAMES) {
      for (let c = 0; c < inputs.length; c++) inputs[c].copyWithin(0, this.#windowStart, this.#bufferedFrames);
      this.#bufferedFrames -= this.#windowStart;
      this.#windowStart = 0;
    }
    const bufferedFrames = this.#bufferedFrames;
    const isPassthrough = plan.up === plan.down;
    const minMagnitude = isPassthrough ? 0 : DENORMAL_THRESHOLD;
    const maxMagnitude = this.#silenceFaults ? OVERFLOW_THRESHOLD : Number.MAX_VALUE;
    const sanitizes = !isPassthrough || this.#silenceFaults;
    for (let c = 0; c < this.#activeChannelCount; c++) {
      const plane = inputs[c];
      if (!input) {
        plane.fill(0, bufferedFrames, bufferedFrames + frames);
        continue;
      }
      const source = input[input.length === 1 ? 0 : c];
      const other = input.length > inputs.length ? input[1] : undefined;
      for (let i = 0; i < frames; i++) {
        const sample = other ? (source[from + i] + other[from + i]) / 2 : source[from + i];
        const magnitude = Math.abs(sample);
        plane[bufferedFrames + i] = !sanitizes || (magnitude >= minMagnitude && magnitude <= maxMagnitude) ? sample : 0;
      }
    }
    this.#bufferedFrames += frames;
  }

  /** Computes `outputFrames` outputs of each channel, by eq. 65. */
  #computeOutputs(output: readonly Float32Array[], to: number, outputFrames: number): void {
    const { up: L, down: M, rows, width } = this.plan;
    const products = this.#products;
    const { sum } = products;
    const phaseStep = M % L;
    const inputStep = (M - phaseStep) / L;
    let start = this.#windowStart;
    let phase = this.#phase;
    for (let c = 0; c < output.length; c++) {
      const y = output[c];
      if (c >= this.#activeChannelCount) {
        copySamples(output[0], to, y, to, outputFrames);
        continue;
      }
      products.loadInputs(this.#inputs[c]);
      start = this.#windowStart;
      phase = this.#phase;
      for (let m = to; m < to + outputFrames; m++) {
        if (L === M) {
          y[m] = this.#inputs[c][start];
        } else if (L === 1) {
          // With only one branch, all outputs have the same taps, and are computed two at a time.
          if ((m - to) % 2 === 0)
            products.computeDotPair(0, start, m + 1 < to + outputFrames ? start + M : start, width);
          y[m] = sum[(m - to) % 2];
        } else if (rows === L) {
          products.computeDot(phase * width, start, width);
          y[m] = sum[0];
        } else {
          const rowPosition = (phase / L) * rows;
          const row = Math.floor(rowPosition);
          products.computeDot(row * width, start, width);
          const before = sum[0];
          // The row after the last is the first again, one input on.
          if (row + 1 < rows) products.computeDot((row + 1) * width, start, width);
          else products.computeDot(0, start + 1, width);
          y[m] = before + (rowPosition - row) * (sum[0] - before);
        }
        // Turn the commutator by M branches. Each full turn, of L branches, takes in one more input.
        start += inputStep;
        phase += phaseStep;
        if (phase >= L) {
          phase -= L;
          start++;
        }
      }
    }
    this.#windowStart = start;
    this.#phase = phase;
  }
}

/** ⌊(a·b + c) / divisor⌋ for integers, exact however large the product. */
function multiplyAddDivide(a: number, b: number, c: number, divisor: number): number {
  const total = a * b + c;
  if (Math.max(total, a * b) <= Number.MAX_SAFE_INTEGER) return (total - (total % divisor)) / divisor;
  return Number((BigInt(a) * BigInt(b) + BigInt(c)) / BigInt(divisor));
}
