import type { IAudioBuffer, IAudioBufferSourceNode, IAudioContext, IGainNode } from 'standardized-audio-context';
import { FADE_SECONDS, fadeEnds } from '../../work/stimuli.ts';

/** A switch is scheduled this far ahead, so that the audio thread has not yet rendered any of its fade. */
const LOOKAHEAD_SECONDS = 0.06;
/** Long enough for the lookahead and the last fade to pass before the graph is taken down. */
const STOP_DELAY_MS = 300;
/** A fade is a raised cosine, drawn as so many straight lines. */
const FADE_SEGMENTS = 8;

/**
 * Loops all of a trial's stimuli in step, and lets one through. Every switch fades out and in again, even to the same
 * audio, so the sound of switching is no clue.
 */
export class Switcher {
  /** Fades the ends of the loop. A source that loops in step drives it, so no loop needs a copy of the stimuli. */
  readonly #loopGain: IGainNode<IAudioContext>;
  readonly #fade: IGainNode<IAudioContext>;
  readonly #volume: IGainNode<IAudioContext>;
  readonly #gates: Map<number, IGainNode<IAudioContext>>;
  readonly #frames: number;
  /** That gain over one loop, made when the loop is first played. */
  #envelope: IAudioBuffer | undefined;
  #sources: IAudioBufferSourceNode<IAudioContext>[] = [];
  /** The stimulus that is let through. */
  #playing: number | undefined;
  /** The loop, in frames, and the context time at which the sources last started on it. */
  #from = 0;
  #to: number;
  #startTime = 0;
  /** The context time at which the latest switch ends. */
  #switchEndTime = 0;

  constructor(
    private readonly context: IAudioContext,
    private readonly stimuli: ReadonlyMap<number, IAudioBuffer>,
    decibels: number,
  ) {
    this.#loopGain = context.createGain();
    this.#loopGain.gain.value = 0;
    this.#fade = context.createGain();
    this.#fade.gain.value = 0;
    this.#volume = context.createGain();
    this.#volume.gain.value = 10 ** (decibels / 20);
    this.#loopGain.connect(this.#fade).connect(this.#volume).connect(context.destination);
    this.#gates = new Map([...stimuli.keys()].map((index) => [index, context.createGain()]));
    for (const gate of this.#gates.values()) gate.connect(this.#loopGain);
    const [first] = stimuli.values();
    this.#frames = first.length;
    this.#to = first.length;
  }

  /** Seconds into the item, or undefined in silence. */
  get position(): number | undefined {
    if (this.#playing === undefined) return undefined;
    const { currentTime, sampleRate } = this.context;
    return (
      (this.#from + ((Math.max(0, currentTime - this.#startTime) * sampleRate) % (this.#to - this.#from))) / sampleRate
    );
  }

  /** A stimulus's samples, to draw. */
  channelsOf(index: number): Float32Array[] {
    const buffer = this.stimuli.get(index) as IAudioBuffer;
    return Array.from({ length: buffer.numberOfChannels }, (_, c) => buffer.getChannelData(c));
  }

  setVolume(decibels: number): void {
    this.#volume.gain.setTargetAtTime(10 ** (decibels / 20), this.context.currentTime, FADE_SECONDS);
  }

  /** Loops a part of the item, given in seconds, from its start. */
  setLoop(from: number, to: number): void {
    this.#from = Math.round(from * this.context.sampleRate);
    this.#to = Math.min(this.#frames, Math.round(to * this.context.sampleRate));
    this.#envelope = undefined;
    if (this.#playing !== undefined) this.#switchTo(this.#playing, true);
  }

  /** Switches to a stimulus, or with no index, fades to silence. From silence, the loop starts at its beginning. */
  play(index?: number): void {
    if (index !== undefined || this.#playing !== undefined)
      this.#switchTo(index, index === undefined || this.#playing === undefined);
  }

  close(): void {
    this.play();
    setTimeout(() => this.#volume.disconnect(), STOP_DELAY_MS);
  }

  #switchTo(index: number | undefined, restart: boolean): void {
    // Made before the clock is read, since that takes time.
    const fresh = restart && index !== undefined ? this.#makeSources() : [];
    const { currentTime, sampleRate } = this.context;
    // Whole frames, because the browser interpolates a source that starts between two.
    const onFrame = (time: number): number => Math.ceil(time * sampleRate - 1e-6) / sampleRate;
    const start = onFrame(Math.max(currentTime + LOOKAHEAD_SECONDS, this.#switchEndTime));
    const middle = onFrame(start + FADE_SECONDS);
    this.#ramp(start, middle, Number(this.#playing !== undefined), 0);
    for (const [i, gate] of this.#gates) gate.gain.setValueAtTime(Number(i === index), middle);
    if (restart) {
      for (const source of this.#sources) source.stop(middle);
      for (const source of fresh) source.start(middle, source.loopStart);
      [this.#sources, this.#startTime] = [fresh, middle];
    }
    this.#playing = index;
    this.#switchEndTime = middle + FADE_SECONDS;
    this.#ramp(middle, this.#switchEndTime, 0, Number(index !== undefined));
  }

  #ramp(start: number, end: number, from: number, to: number): void {
    const { gain } = this.#fade;
    gain.setValueAtTime(from, start);
    for (let i = 1; i <= FADE_SEGMENTS; i++) {
      const part = i / FADE_SEGMENTS;
      gain.linearRampToValueAtTime(
        from + (to - from) * Math.sin((Math.PI * part) / 2) ** 2,
        i < FADE_SEGMENTS ? start + part * (end - start) : end,
      );
    }
  }

  #makeEnvelope(): IAudioBuffer {
    const { sampleRate } = this.context;
    const envelope = this.context.createBuffer(1, this.#to - this.#from, sampleRate);
    fadeEnds(envelope.getChannelData(0).fill(1), sampleRate);
    return envelope;
  }

  /** One for the loop's gain, and one for each stimulus. */
  #makeSources(): IAudioBufferSourceNode<IAudioContext>[] {
    const { context } = this;
    this.#envelope ??= this.#makeEnvelope();
    const envelope = Object.assign(context.createBufferSource(), { buffer: this.#envelope, loop: true });
    envelope.connect(this.#loopGain.gain);
    const loop = { loop: true, loopStart: this.#from / context.sampleRate, loopEnd: this.#to / context.sampleRate };
    const sources = [...this.#gates].map(([index, gate]) => {
      const source = Object.assign(context.createBufferSource(), { buffer: this.stimuli.get(index), ...loop });
      source.connect(gate);
      return source;
    });
    return [envelope, ...sources];
  }
}
