import { allocatePlanes } from '../../src/common/fifo.ts';
import type { KernelName } from '../../src/common/run-options.ts';
import type { Engine, EnginePlan } from '../../src/engine/engine.ts';
import type { Pipe } from '../../src/engine/pipe.ts';
import { PcmEncoder } from '../../src/pcm/encoder.ts';
import type { SampleArrays, SampleFormat } from '../../src/pcm/formats.ts';
import type { CaptureSettings } from '../../src/protocol/settings.ts';
import type { Backend } from '../backend.ts';

/** The duration of the mute fade: long enough to avoid a click, and shorter than a syllable. */
const MUTE_FADE_SECONDS = 0.005;

/** The capture node's signal path: mixes, resamples, and delivers encoded chunks of a fixed size. */
export class Capturer {
  paused = false;
  /** Whether the input is replaced by silence. A change is faded. */
  muted = false;
  readonly #pipe: Pipe;
  readonly #encoder: PcmEncoder;
  /** A scratch buffer for the input, mixed to the capture's channel count. */
  #mixed: Float32Array[];
  /** Context frame indices: the next to be pushed, and the first since the capture started or last resumed. */
  #nextFrame = 0;
  #firstFrame = 0;
  /** Output frames delivered since `firstFrame`, excluding the chunk that is being delivered. */
  #deliveredFrames = 0;
  /** The position in the mute fade, in frames: 0 at full level, and `fadeFrames` at silence. */
  #fadePosition = 0;
  readonly #fadeFrames: number;
  readonly #settings: CaptureSettings;
  readonly #backend: Backend;
  readonly #onChunk: (chunk: SampleArrays[SampleFormat]) => void;

  constructor(settings: CaptureSettings, backend: Backend, onChunk: (chunk: SampleArrays[SampleFormat]) => void) {
    this.#settings = settings;
    this.#backend = backend;
    this.#onChunk = onChunk;
    this.#pipe = backend.createPipe(this.#createEngine(settings.plan));
    this.#encoder = new PcmEncoder(settings.format, settings.ditherSeed);
    this.#mixed = allocatePlanes(settings.channels, 0);
    this.#fadeFrames = Math.ceil(MUTE_FADE_SECONDS * settings.plan.inputRate);
  }

  get kernel(): KernelName {
    return this.#pipe.engine.kernel;
  }

  get clipCount(): number {
    return this.#encoder.clipCount;
  }

  /** The context's time at the first frame of the chunk that is being delivered. */
  get chunkTimeSeconds(): number {
    const { inputRate, outputRate } = this.#settings.plan;
    return this.#firstFrame / inputRate + this.#deliveredFrames / outputRate;
  }

  /**
   * Call it with `currentFrame` before each quantum. In Chromium that can be stale, though never ahead, so frames are
   * counted here, and the count advances to `nextFrame` whenever it is behind.
   */
  syncContextFrame(frame: number): void {
    if (frame <= this.#nextFrame) return;
    this.#firstFrame += frame - this.#nextFrame;
    this.#nextFrame = frame;
  }

  /** Pausing delivers the tail. Resuming starts a new stream, with none of the input that arrived while paused. */
  setPaused(paused: boolean): void {
    if (paused === this.paused) return;
    this.paused = paused;
    if (paused) this.end();
    this.#firstFrame = this.#nextFrame;
    this.#deliveredFrames = 0;
    this.#fadePosition = this.muted ? this.#fadeFrames : 0;
  }

  setPlan(plan: EnginePlan): void {
    this.#pipe.setEngine(this.#createEngine(plan));
  }

  /**
   * Processes one render quantum. An input with no channels is silence, and still advances the
   * time.
   */
  processQuantum(input: readonly Float32Array[], quantumFrames: number): void {
    const { chunkFrames, length } = this.#settings;
    const frameCount = length === undefined ? quantumFrames : Math.min(quantumFrames, length - this.#nextFrame);
    this.#nextFrame += frameCount;
    if (this.paused) return;
    this.#pipe.feedInput(this.#prepareInput(input, frameCount), 0, frameCount);
    while (this.#pipe.readyFrames >= chunkFrames) this.#emitChunk(chunkFrames);
  }

  /** Delivers the tail. Its last chunk may be short. */
  end(): void {
    const pipe = this.#pipe;
    pipe.endStream();
    while (pipe.readyFrames > 0) this.#emitChunk(Math.min(pipe.readyFrames, this.#settings.chunkFrames));
  }

  #createEngine(plan: EnginePlan): Engine {
    return this.#backend.createEngine({ ...this.#settings, plan });
  }

  #emitChunk(frameCount: number): void {
    this.#onChunk(this.#encoder.encode(this.#pipe.output, frameCount));
    this.#deliveredFrames += frameCount;
  }

  /** Applies muting and channel selection. Returns planes that the engine accepts, or null for silence. */
  #prepareInput(input: readonly Float32Array[], frameCount: number): readonly Float32Array[] | null {
    const { channels, channel } = this.#settings;
    const fadeTarget = this.muted ? this.#fadeFrames : 0;
    if (input.length <= (channel ?? 0)) {
      this.#fadePosition = fadeTarget;
      return null;
    }
    if (this.#fadePosition !== fadeTarget) return this.#applyFade(this.#mixInput(input), frameCount, fadeTarget);
    if (this.muted) return null;
    // The engine mixes stereo to mono itself, and faster.
    if (input.length === channels || (input.length === 2 && channels === 1 && channel === undefined)) return input;
    return this.#mixInput(input);
  }

  /** Moves `fadePosition` toward `fadeTarget`, and scales `planes` in place by a raised cosine. */
  #applyFade(planes: Float32Array[], frameCount: number, fadeTarget: number): Float32Array[] {
    for (let i = 0; i < frameCount; i++) {
      this.#fadePosition += Math.sign(fadeTarget - this.#fadePosition);
      const gain = 0.5 + 0.5 * Math.cos((Math.PI * this.#fadePosition) / this.#fadeFrames);
      for (let c = 0; c < planes.length; c++) planes[c][i] *= gain;
    }
    return planes;
  }

  /** Returns a copy of the input with the capture's channels. */
  #mixInput(input: readonly Float32Array[]): Float32Array[] {
    const { channels, channel } = this.#settings;
    const frameCount = input[0].length;
    if (this.#mixed[0].length !== frameCount) this.#mixed = allocatePlanes(channels, frameCount);
    const mixed = this.#mixed;
    if (channels > 1 || channel !== undefined) {
      for (let c = 0; c < channels; c++) mixed[c].set(input[channel ?? c % input.length]);
      return mixed;
    }
    const mean = mixed[0];
    for (let i = 0; i < frameCount; i++) {
      let sum = 0;
      for (let c = 0; c < input.length; c++) sum += input[c][i];
      mean[i] = sum / input.length;
    }
    return mixed;
  }
}
