// Runs a plan on a stream: copies input into the kernel's memory, passes it through each stage in turn, and copies the
// output back. For the algorithm itself, read reference.ts first.
import { reduceRatio, roundUp, scaleFrames } from '../common/ratio.ts';
import type { KernelName } from '../common/run-options.ts';
import { type Arena, buildInArena, CACHE_LINE_BYTES } from '../kernel/arena.ts';
import type { Kernel, KernelModule } from '../kernel/kernel.ts';
import { MAGNITUDE_BIAS } from '../kernel/offsets.ts';
import type { PreparedPlan } from '../plan/prepare.ts';
import type { Engine } from './engine.ts';
import { FixedStage } from './fixed-stage.ts';
import { InterpolatedStage } from './interpolated-stage.ts';
import { PADDING_SAMPLES, type RunningStage } from './running-stage.ts';

export interface EngineOptions {
  readonly plan: PreparedPlan;
  readonly channels: number;
  readonly kernel: KernelModule;
  /** Whether samples over 2^64 count as silence, and NaN and infinity do so even in a plan with no stages. */
  readonly silenceFaults?: boolean;
  /** Whether one input plane stands for every channel. A stream is then filtered once, until an input has more planes. */
  readonly upmixesMono?: boolean;
}

/**
 * Input frames that go through the stages at once: enough to amortize the cost of a call, and few enough to stay in the
 * processor's cache. An empirical choice. It is reduced where the output would be over twice as long.
 */
const CHUNK_FRAMES = 1024;
// Limits on a sample's magnitude, as the bits of a float32: the exponent plus 127, above 23 bits of mantissa.
/** 2^−80, or −480 dB. Smaller input counts as silence, because its products could be denormal, which is slow. */
const DENORMAL_THRESHOLD_BITS = (127 - 80) << 23;
/** 2^64: far past any real signal, and far enough under float32's 2^128 that no sum overflows. */
const OVERFLOW_THRESHOLD_BITS = (127 + 64) << 23;
/** The largest finite float32; and a limit that lets infinity and NaN through too. */
const MAX_FINITE_BITS = 0x7f7fffff;
const MAX_MAGNITUDE_BITS = 0x7fffffff;
/** A buffer holds this many windows besides a chunk, so that history need not be moved on every call. */
const BUFFER_WINDOWS = 1.5;
/** The default `maxOutputFrames` of `process`: the largest integer that V8 never boxes. */
const NO_LIMIT = 2 ** 30 - 1;
/** Output lengths for which views are cached. A steady stream has only a few; others are copied sample by sample. */
const MAX_CACHED_VIEWS = 12;

/** Runs a plan's stages. `Engine` describes its members. */
export class CascadeEngine implements Engine {
  readonly plan: PreparedPlan;
  readonly channels: number;
  readonly variableStage: InterpolatedStage | undefined;
  readonly chunkFrames: number;
  consumedFrames = 0;
  producedFrames = 0;
  position = 0;
  /** The channels that are being filtered, and that count at the start of a stream. Any others copy the first. */
  #activeChannelCount: number;
  readonly #initialChannelCount: number;
  /** The plan's input frames for each input frame of the last stage. */
  readonly #variableScale: number;
  readonly stages: RunningStage[];
  /** Cached in fields, since looking a function up among a WebAssembly module's exports is slow. */
  readonly #sanitizeSamples: Kernel['sanitizeSamples'];
  readonly #averageChannels: Kernel['averageChannels'];
  /** Bytes from one channel's buffer to the next, and a pointer to the buffer that the last stage writes to. */
  readonly #stride: number;
  readonly #output: number;
  /** In a mono engine, a pointer to the buffer for the second channel of a stereo input. */
  readonly #secondInput: number;
  /** Input outside these limits counts as silence. */
  readonly #minMagnitude: number;
  readonly #maxMagnitude: number;
  /** The whole plan's L and M. */
  readonly #up: number;
  readonly #down: number;
  readonly #viewLengths: number[] = [];
  readonly #views: Float32Array[][] = [];
  readonly #arena: Arena;

  static create(options: EngineOptions): CascadeEngine {
    return buildInArena(options.kernel, (arena) => new CascadeEngine(arena, options));
  }

  private constructor(arena: Arena, { plan, channels, silenceFaults, upmixesMono }: EngineOptions) {
    this.#arena = arena;
    this.plan = plan;
    this.#sanitizeSamples = arena.kernel.sanitizeSamples;
    this.#averageChannels = arena.kernel.averageChannels;
    this.channels = channels;
    this.#activeChannelCount = channels;
    this.#initialChannelCount = upmixesMono ? 1 : channels;
    [this.#up, this.#down] = reduceRatio(plan.inputRate, plan.outputRate);
    this.#minMagnitude = ((plan.stages.length > 0 ? DENORMAL_THRESHOLD_BITS : 0) - MAGNITUDE_BIAS) | 0;
    // NaN or infinity times a zero tap is NaN, so either would corrupt whole blocks, even beyond the filter's span.
    this.#maxMagnitude =
      ((silenceFaults ? OVERFLOW_THRESHOLD_BITS : plan.stages.length > 0 ? MAX_FINITE_BITS : MAX_MAGNITUDE_BITS) -
        MAGNITUDE_BIAS) |
      0;
    const stages = plan.stages.map((stage, i) =>
      stage.curve
        ? new InterpolatedStage(arena, stage, i === plan.stages.length - 1 ? plan.speedRange : undefined)
        : new FixedStage(arena, stage),
    );
    this.stages = stages;
    this.variableStage = plan.speedRange && (stages.at(-1) as InterpolatedStage);
    this.#variableScale = plan.inputRate / (plan.stages.at(-1) ?? plan).inputRate;
    setLeads(stages);

    const growth = this.#up / this.#down / (plan.speedRange?.[0] ?? 1);
    this.chunkFrames = Math.ceil(CHUNK_FRAMES / Math.max(1, growth / 2));
    // All buffers have one size, the largest that any stage needs, so that one stride serves for input and output.
    let frames = this.chunkFrames;
    let capacityFrames = 0;
    for (const stage of stages) {
      capacityFrames = Math.max(
        capacityFrames,
        Math.max(stage.getHistoryFrames(), stage.inputLeadFrames) + Math.ceil(BUFFER_WINDOWS * stage.width) + frames,
      );
      frames = stage.getMaxOutputFrames(frames) + stage.outputLeadFrames;
    }
    // An odd number of cache lines, so that the channels do not compete for the same cache sets.
    this.#stride =
      (roundUp(4 * (Math.max(capacityFrames, frames) + PADDING_SAMPLES), 2 * CACHE_LINE_BYTES) + CACHE_LINE_BYTES) | 0;
    for (const stage of stages) {
      stage.attachBuffers({ input: arena.allocate(channels * this.#stride), stride: this.#stride, channels });
    }
    this.#output = arena.allocate(channels * this.#stride);
    this.#secondInput = channels === 1 ? arena.allocate(4 * (this.chunkFrames + PADDING_SAMPLES)) : 0;
    this.reset();
  }

  get kernel(): KernelName {
    return this.#arena.kernelName;
  }

  get latency(): number {
    const { latency, stages } = this.plan;
    if (!this.variableStage) return latency;
    const last = stages[stages.length - 1];
    return latency - last.latency + this.variableStage.clock.lookaheadFrames / last.inputRate;
  }

  /** The input frames that one output can depend on, at the present speed. */
  get spanFrames(): number {
    const { stages, inputRate } = this.plan;
    const seconds = stages.reduce(
      (sum, { taps, up, curve, inputRate }) => sum + taps / (curve ? 1 : up) / inputRate,
      0,
    );
    return Math.ceil(seconds * inputRate * Math.max(1, this.variableStage?.clock.speed ?? 1));
  }

  updatePosition(): void {
    const stage = this.variableStage;
    if (!stage) {
      this.position = (this.producedFrames * this.#down) / this.#up;
      return;
    }
    const { inputIndex, numerator, denominator } = stage.clock;
    this.position = (stage.origin + inputIndex + numerator / denominator) * this.#variableScale;
  }

  reset(): void {
    this.consumedFrames = 0;
    this.producedFrames = 0;
    this.#setActiveChannelCount(this.#initialChannelCount);
    for (const stage of this.stages) stage.reset();
    this.#runStages(0);
  }

  /** Advances the stream by `frames` of silence, without filtering them. */
  skipSilence(frames: number): void {
    this.consumedFrames += frames;
    for (const stage of this.stages) frames = stage.skipInput(frames);
    this.producedFrames += frames;
  }

  /**
   * Continues another engine's stream at the same position and speed, as if all input so far had been silence. This is how
   * a stream changes to a new filter.
   */
  continueStream(other: CascadeEngine): void {
    this.reset();
    other.updatePosition();
    if (!this.variableStage || !other.variableStage) {
      this.skipSilence(other.consumedFrames);
      return;
    }
    // Speed may have varied, so the frame counts do not determine the next output's position. Skip to the other engine's position.
    this.skipSilence(Math.max(0, Math.min(other.consumedFrames, Math.floor(other.position))));
    this.variableStage.syncClock(other.variableStage, other.position / this.#variableScale);
    this.producedFrames = other.producedFrames;
  }

  getMaxOutputFrames(frames: number): number {
    for (let i = 0; i < this.stages.length; i++) frames = this.stages[i].getMaxOutputFrames(frames);
    return frames;
  }

  getOutputFrames(frames: number): number {
    for (let i = 0; i < this.stages.length; i++) frames = this.stages[i].getOutputFrames(frames);
    return frames;
  }

  getRequiredInputFrames(frames: number): number {
    for (let i = this.stages.length - 1; i >= 0; i--) frames = this.stages[i].getRequiredInputFrames(frames);
    return frames;
  }

  getRemainingFrames(frames = 0): number {
    const end = this.consumedFrames + frames;
    if (this.variableStage) return this.variableStage.countOutputsBefore(end / this.#variableScale);
    return Math.max(0, scaleFrames(end, this.#up, this.#down) - this.producedFrames);
  }

  /** Writes at most `maxOutputFrames`. */
  process(
    input: readonly Float32Array[] | null,
    from: number,
    frames: number,
    output: readonly Float32Array[],
    to: number,
    maxOutputFrames = NO_LIMIT,
  ): number {
    if (this.#activeChannelCount < this.channels && input && input.length > 1)
      this.#setActiveChannelCount(this.channels);
    let writtenFrames = 0;
    for (let offset = 0; offset < frames || offset === 0; offset += this.chunkFrames) {
      const inputFrames = Math.min(this.chunkFrames, frames - offset);
      this.#loadInput(input, from + offset, inputFrames);
      const readyFrames = Math.min(this.#runStages(inputFrames), maxOutputFrames - writtenFrames);
      this.#storeOutput(output, to + writtenFrames, readyFrames);
      writtenFrames += readyFrames;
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

  #setActiveChannelCount(channelCount: number): void {
    this.#activeChannelCount = channelCount;
    for (const stage of this.stages) stage.setActiveChannelCount(channelCount);
  }

  /** Copies input into the first stage's buffer, and zeroes the samples that are out of range. */
  #loadInput(input: readonly Float32Array[] | null, from: number, frames: number): void {
    const pointer = this.stages.length > 0 ? this.stages[0].reserve(frames) : this.#output;
    const isUpmixed = this.#initialChannelCount === 1 && input?.length === 1;
    for (let c = 0; c < this.#activeChannelCount; c++)
      this.#loadChannel(input?.[isUpmixed ? 0 : c], from, frames, pointer + c * this.#stride);
    if (this.channels === 1 && input?.length === 2) {
      this.#loadChannel(input[1], from, frames, this.#secondInput);
      this.#averageChannels(pointer, this.#secondInput, frames);
    }
    this.#sanitizeSamples(
      pointer,
      this.#stride,
      this.#activeChannelCount,
      frames,
      this.#minMagnitude,
      this.#maxMagnitude,
    );
  }

  #loadChannel(source: Float32Array | undefined, from: number, frames: number, pointer: number): void {
    const { f32 } = this.#arena;
    const at = pointer >> 2;
    if (source === undefined) f32.fill(0, at, at + frames);
    else if (frames === source.length) f32.set(source, at);
    else for (let i = 0; i < frames; i++) f32[at + i] = source[from + i];
  }

  /** Runs each stage on its new input, writing straight into the next stage's buffer. Returns the frames of output. */
  #runStages(frames: number): number {
    const { stages } = this;
    for (let i = 0; i < stages.length; i++) {
      const stage = stages[i];
      stage.commitInput(frames);
      frames = stage.run(
        i + 1 < stages.length ? stages[i + 1].reserve(stage.getMaxOutputFrames(frames)) : this.#output,
      );
    }
    return frames;
  }

  /** Copies the last stage's output to the caller's arrays. */
  #storeOutput(output: readonly Float32Array[], to: number, frames: number): void {
    if (frames === 0) return;
    const { f32 } = this.#arena;
    const views = this.#getOutputViews(frames);
    for (let c = 0; c < this.channels; c++) {
      const target = output[c];
      const source = c < this.#activeChannelCount ? c : 0;
      const at = (this.#output + source * this.#stride) >> 2;
      if (views) target.set(views[source], to);
      else for (let i = 0; i < frames; i++) target[to + i] = f32[at + i];
    }
  }

  /**
   * Views of the first `frames` of each channel's output, or undefined once too many lengths have been seen. `set`
   * copies many times faster than a loop, but only from a whole view. Creating a view allocates, so views are cached.
   */
  #getOutputViews(frames: number): Float32Array[] | undefined {
    const viewLengths = this.#viewLengths;
    for (let i = 0; i < viewLengths.length; i++) if (viewLengths[i] === frames) return this.#views[i];
    if (viewLengths.length === MAX_CACHED_VIEWS) return undefined;
    const views: Float32Array[] = [];
    for (let c = 0; c < this.channels; c++) {
      views.push(new Float32Array(this.#arena.f32.buffer, this.#output + c * this.#stride, frames));
    }
    viewLengths.push(frames);
    this.#views.push(views);
    return views;
  }
}

/** Starts each stage before time zero, by as much of its pre-ringing as the next stage reads. See `RunningStage`. */
function setLeads(stages: readonly RunningStage[]): void {
  let ringing = 0;
  const available = stages.map((stage) => {
    ringing = stage.getPreRingingFrames(ringing);
    return ringing;
  });
  for (let i = stages.length - 2; i >= 0; i--) {
    const lead = stages[i].alignLeadingFrames(Math.max(0, Math.min(available[i], stages[i + 1].getHistoryFrames())));
    stages[i].outputLeadFrames = lead;
    stages[i + 1].inputLeadFrames = lead;
  }
}
