// The Listen view's audio graph. Every path runs all the time, and a fader on each selects the one that is heard.
//
//   input ─┬─ delay only ───── original ─┐
//          ├─ round trip A ─── a ────────┤
//          └─ round trip B ─── b ────────┼─ output ─ monitor (mute) ─ speakers
//   browserInput ─ delay only ─ browser ─┤
//          original − a ─── difference ──┘
import { createRoundTripNode, type RoundTripNode } from 'polyphase-resampler/standardized';
import type { IAudioContext, IGainNode } from 'standardized-audio-context';
import { Fader, nextSchedulableTime } from '../ui/fader.ts';
import { SpectrumTap } from './tap.ts';

export type PathName = 'original' | 'a' | 'b' | 'browser' | 'difference';

/**
 * Every path is padded to this delay in seconds, so that switching changes only the filtering. A design whose own
 * latency is longer still plays, with a warning.
 */
export const DELAY_SECONDS = 0.1;

/** Sources connect to `input`. `browserInput` takes the same audio after the browser has converted it. */
export class Graph {
  readonly input: IGainNode<IAudioContext>;
  readonly browserInput: IGainNode<IAudioContext>;
  /** The spectra of the original and of the path being heard. */
  readonly before: SpectrumTap;
  readonly after: SpectrumTap;
  /** The mute. It comes after the taps, so the plots run while muted. */
  readonly monitor: Fader;
  /** The two round trips. Each is a plain delay until it is given a filter, and keeps its last if one is refused. */
  readonly designs: Record<'a' | 'b', RoundTripNode<IAudioContext>>;
  readonly #paths = new Map<PathName, Fader>();

  static async create(context: IAudioContext): Promise<Graph> {
    // At the context's own rate a round trip is an exact delay, where a DelayNode would interpolate.
    const delay = (): Promise<RoundTripNode<IAudioContext>> =>
      createRoundTripNode(context, { rate: context.sampleRate, minLatency: DELAY_SECONDS });
    return new Graph(context, await Promise.all([delay(), delay(), delay(), delay()]));
  }

  private constructor(
    readonly context: IAudioContext,
    [original, a, b, browser]: RoundTripNode<IAudioContext>[],
  ) {
    const [output, difference, invert] = [context.createGain(), context.createGain(), context.createGain()];
    this.input = context.createGain();
    this.browserInput = context.createGain();
    this.designs = { a, b };
    for (const node of [original, a, b]) this.input.connect(node);
    this.browserInput.connect(browser);
    invert.gain.value = -1;
    original.connect(difference);
    a.connect(invert).connect(difference);
    for (const [name, node] of Object.entries({ original, a, b, browser, difference })) {
      const fader = new Fader(context, false);
      node.connect(fader.node).connect(output);
      this.#paths.set(name as PathName, fader);
    }
    this.monitor = new Fader(context, true);
    output.connect(this.monitor.node).connect(context.destination);
    this.before = new SpectrumTap(original);
    this.after = new SpectrumTap(output);
  }

  hear(heard: PathName): void {
    const when = nextSchedulableTime(this.context);
    for (const [name, fader] of this.#paths) void fader.set(name === heard, when);
  }
}
