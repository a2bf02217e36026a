import { createPlayerNode, type PlayerNode } from 'polyphase-resampler/standardized';
import type { IAudioContext } from 'standardized-audio-context';
import { type Clip, toStereo } from '../files/clip.ts';
import { convertInBrowser } from '../work/browser.ts';
import type { Graph } from './graph.ts';

/** How much audio is written to the player at a time: little enough to copy without stalling the page. */
const CHUNK_SECONDS = 0.25;
/** The fade-in after a seek or a pause: long enough not to click, and too short to hear as a fade. */
const FADE_SECONDS = 0.005;
/** The time constant with which the speed glides to a new setting, in seconds. */
const SPEED_TIME_CONSTANT = 0.02;
/** Lets the player's fade-out finish before the node is disposed of. */
const DISPOSE_DELAY_MS = 200;

/**
 * Plays a clip into the graph, converting from the clip's rate to the context's. One four-channel player carries both
 * the stereo clip and the browser's round trip of it, which keeps the two aligned through seeks and changes of speed.
 */
export class ClipSource {
  playing = false;
  onEnded: () => void = () => {};
  /** The player's four channels: the clip's left and right, then those of the browser's round trip. */
  #planes: Float32Array[];
  /** The frame of the clip at which the current stream began. */
  #startFrame = 0;
  #loop = true;
  /** The rate of the latest browser round trip asked for, or 0 for none. */
  #roundTripRate = 0;
  /** Settles when that round trip is in `#planes`, or has failed. */
  #roundTrip: Promise<void> = Promise.resolve();
  /** Calls of `interrupt()` still pending. While there are any, `playedFrames` belongs to the previous stream. */
  #pendingInterrupts = 0;

  static async open(graph: Graph, clip: Clip): Promise<ClipSource> {
    const options = { inputRate: clip.sampleRate, channels: 4, quality: 'best', speedRange: [0.5, 2] } as const;
    const player = await createPlayerNode(graph.context, options);
    const splitter = player.connect(graph.context.createChannelSplitter(4));
    for (const [pair, target] of [graph.input, graph.browserInput].entries()) {
      const merger = graph.context.createChannelMerger(2);
      for (const c of [0, 1]) splitter.connect(merger, 2 * pair + c, c);
      merger.connect(target);
    }
    return new ClipSource(player, { ...clip, channels: toStereo(clip.channels) });
  }

  private constructor(
    private readonly player: PlayerNode<IAudioContext>,
    private readonly clip: Clip,
  ) {
    this.#planes = [...clip.channels, ...clip.channels];
    player.onended = (): void => {
      this.playing = false;
      this.#startFrame = 0;
      this.onEnded();
    };
  }

  get duration(): number {
    return this.#frames / this.clip.sampleRate;
  }

  /** How far playback is through the clip, from 0 to 1. */
  get position(): number {
    return (
      ((this.#startFrame + (this.playing && !this.#pendingInterrupts ? this.player.playedFrames : 0)) % this.#frames) /
      this.#frames
    );
  }

  get #frames(): number {
    return this.clip.channels[0].length;
  }

  setSpeed(speed: number): void {
    this.player.playbackRate.setTargetAtTime(speed, this.player.context.currentTime, SPEED_TIME_CONSTANT);
  }

  async setLoop(loop: boolean): Promise<void> {
    this.#loop = loop;
    await this.move(this.playing);
  }

  /** Has the browser convert the clip to `rate` and back, for the "Browser" path. Rejects if it cannot. */
  setRate(rate: number): Promise<void> {
    if (rate !== this.#roundTripRate) this.#roundTrip = this.#convertInBrowser(rate);
    return this.#roundTrip;
  }

  async #convertInBrowser(rate: number): Promise<void> {
    this.#roundTripRate = rate;
    const { channels } = await convertInBrowser(await convertInBrowser(this.clip, rate), this.clip.sampleRate);
    if (rate !== this.#roundTripRate) return;
    this.#planes = [...this.clip.channels, ...channels];
    if (this.playing) await this.move(true);
  }

  /**
   * Interrupts playback, and restarts it if `playing`: from `position` (0 to 1), or by default from where it stopped.
   */
  async move(playing: boolean, position?: number): Promise<void> {
    this.playing = playing;
    this.#pendingInterrupts++;
    const played = await this.player.interrupt();
    this.#startFrame =
      (position === undefined ? this.#startFrame + played : Math.round(position * this.#frames)) % this.#frames;
    if (--this.#pendingInterrupts > 0 || !this.playing) return;
    // The clip is in memory, so `at` skips the start margin, which would lengthen the gap of every seek. The track
    // rejects only if the node fails, which is reported separately, as the node's error.
    this.player.play(this.#stream(), { at: 0 }).finished.catch(() => {});
  }

  async close(): Promise<void> {
    this.#roundTripRate = 0;
    await this.move(false);
    setTimeout(this.player.dispose, DISPOSE_DELAY_MS);
  }

  /** The clip from `#startFrame` on, faded in, and endless if it loops. */
  #stream(): ReadableStream<Float32Array[]> {
    const [start, frames, planes] = [this.#startFrame, this.#frames, this.#planes];
    const end = this.#loop ? Infinity : frames;
    const fade = FADE_SECONDS * this.clip.sampleRate;
    let at = start;
    return new ReadableStream({
      pull: (controller): void => {
        const count = Math.min(end - at, Math.ceil(CHUNK_SECONDS * this.clip.sampleRate));
        const read = (plane: Float32Array): Float32Array =>
          new Float32Array(count).map((_, n) => plane[(at + n) % frames] * Math.min(1, (at + n - start) / fade));
        if (count > 0) controller.enqueue(planes.map(read));
        else controller.close();
        at += count;
      },
    });
  }
}
