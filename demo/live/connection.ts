// A sender and a receiver, and the link between them:
//
//   input ─ capture, on the sender's clock ─ simulated link ┬ live player ───────────────── fader ┬ output
//                                                           └ live player, with `conceal` ─ fader ┘
//
// `conceal` is fixed for a player's life. So two play the same packets, and the switch chooses which is heard.
import type { AudioChunk, SampleFormat, WritableTrack } from 'polyphase-resampler';
import {
  type CaptureNode,
  createCaptureNode,
  createPlayerNode,
  type PlayerNode,
} from 'polyphase-resampler/standardized';
import type { IAudioContext, IGainNode } from 'standardized-audio-context';
import { Fader } from '../ui/fader.ts';
import { type LinkConditions, SimulatedLink } from './simulated-link.ts';

/** What is fixed for the life of a connection. */
export interface ConnectionOptions {
  /** The nominal rate in Hz, which both ends believe. */
  readonly rate: number;
  readonly format: SampleFormat;
  /** The fraction by which the sender's clock is fast; negative if it is slow. */
  readonly clockError: number;
  readonly timestamps: boolean;
  readonly maxDrift: number;
}

interface Packet {
  readonly chunk: AudioChunk;
  /** Seconds on the sender's clock. */
  readonly timestamp: number;
}

interface Receiver {
  readonly player: PlayerNode<IAudioContext>;
  readonly track: WritableTrack;
  readonly fader: Fader;
}

const PACKET_SECONDS = 0.02;
const LINK_SEED = 1;

const now = (): number => performance.now() / 1000;

export class Connection {
  readonly link: SimulatedLink<Packet>;
  /** Without `conceal`, and with it. */
  readonly #receivers: readonly Receiver[];
  #heard: Receiver;
  #timer: number | undefined;

  static async open(
    input: IGainNode<IAudioContext>,
    output: IGainNode<IAudioContext>,
    options: ConnectionOptions,
    conditions: LinkConditions,
  ): Promise<Connection> {
    const { rate, format, clockError, maxDrift } = options;
    const { context } = input;
    const players: PlayerNode<IAudioContext>[] = [];
    try {
      const playerOptions = { mode: 'live', inputRate: rate, format, channels: 1, maxDrift } as const;
      for (const conceal of [false, true]) players.push(await createPlayerNode(context, { ...playerOptions, conceal }));
      // A sound card whose clock is 1% fast takes 1% more samples each second than it claims, and so does this capture.
      const capture = await createCaptureNode(context, {
        outputRate: rate * (1 + clockError),
        format,
        chunkFrames: Math.round(rate * PACKET_SECONDS),
      });
      return new Connection(input, output, capture, players, options, conditions);
    } catch (error) {
      for (const player of players) player.dispose();
      throw error;
    }
  }

  private constructor(
    private readonly input: IGainNode<IAudioContext>,
    output: IGainNode<IAudioContext>,
    private readonly capture: CaptureNode<IAudioContext, SampleFormat>,
    players: readonly PlayerNode<IAudioContext>[],
    readonly options: ConnectionOptions,
    conditions: LinkConditions,
  ) {
    this.link = new SimulatedLink(conditions, LINK_SEED);
    this.#receivers = players.map((player, index) => {
      const fader = new Fader(input.context, index === 0);
      player.connect(fader.node).connect(output);
      return { player, track: player.open(), fader };
    });
    this.#heard = this.#receivers[0];
    input.connect(capture);
  }

  /** The one that is heard. */
  get player(): PlayerNode<IAudioContext> {
    return this.#heard.player;
  }

  /** Fades over to the player that conceals, or to the one that does not. */
  setConceal(conceal: boolean): void {
    const chosen = this.#receivers[Number(conceal)];
    if (chosen === this.#heard) return;
    void this.#heard.fader.set(false);
    void chosen.fader.set(true);
    this.#heard = chosen;
  }

  setTarget(target: number | 'auto'): void {
    for (const { player } of this.#receivers) player.targetLatency = target;
  }

  /** Carries audio until `close`, and then resolves. Rejects if the capture or a player fails. */
  async run(): Promise<void> {
    try {
      await Promise.race([this.#send(), Promise.all(this.#receivers.map(({ track }) => track.finished))]);
    } finally {
      clearTimeout(this.#timer);
      this.input.disconnect(this.capture);
      this.capture.dispose();
      for (const { player } of this.#receivers) player.dispose();
    }
  }

  /** Fades out, after which `run` frees the nodes. */
  close(): void {
    for (const { track } of this.#receivers) track.stop();
  }

  async #send(): Promise<void> {
    let frames = 0;
    for await (const chunk of this.capture) {
      this.link.send({ chunk, timestamp: frames / this.options.rate }, now());
      frames += this.capture.chunkFrames;
      // Not left to the timer alone, which a browser slows to once a second in a hidden tab.
      this.#deliver();
    }
  }

  #deliver(): void {
    for (const { chunk, timestamp } of this.link.receive(now()))
      for (const { track } of this.#receivers) track.write(chunk, this.options.timestamps ? { timestamp } : {});
    clearTimeout(this.#timer);
    const due = this.link.nextArrival;
    if (due !== undefined) this.#timer = setTimeout(() => this.#deliver(), Math.ceil(1000 * (due - now())));
  }
}
