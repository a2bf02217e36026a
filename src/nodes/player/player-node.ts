// The player node's options and class, for both entries. Its processor is in worklet/player/, and player-client.ts
// feeds it.
import { checkNumber, withDefault } from '../../common/checks.ts';
import type { EnginePlan } from '../../engine/engine.ts';
import { checkInputFormat, type SampleFormat } from '../../pcm/formats.ts';
import { checkMinInputRate } from '../../pcm/stream-declaration.ts';
import type { PlayerProcessorOptions } from '../../protocol/player-messages.ts';
import type { LiveSettings } from '../../protocol/settings.ts';
import {
  type BaseNode,
  CLIENT,
  forwardEvents,
  INITIALIZE,
  type NodeClass,
  type NodeControls,
} from '../web-audio/base-node.ts';
import { createKeepAliveConnect } from '../web-audio/keep-alive.ts';
import {
  checkMaxBuffered,
  type NodeBuilder,
  type NodeDefinition,
  type NodeOptions,
} from '../web-audio/node-builder.ts';
import type { BasicPlayerClient } from './player-client.ts';
import { createPlayerFilter } from './player-connection.ts';

/** A player's default input rate. */
export type PlayerRate = {
  /**
   * The rate of raw PCM in hertz, unless its track says otherwise.
   *
   * Without it, each track must give its own: in its options, a MIME type, a WAV header, an `AudioBuffer` or an
   * `AudioData`. Raw PCM with no known rate is an error.
   */
  readonly inputRate?: number;
};

/** A player's options other than its filter: the format of raw PCM, and the queue's limits. */
export type QueueOptions = NodeOptions & {
  /** The format of raw PCM, unless its track says otherwise. Bytes need one; a typed array's type is the default. */
  readonly format?: SampleFormat;
  /**
   * The lowest rate that a header or a MIME type may declare. A track that declares less fails.
   *
   * Default 3000, Web Audio's lowest rate, or the declared `inputRate` if that is lower.
   */
  readonly minInputRate?: number;
  /**
   * The idle timeout: seconds with no write after which a track's buffered audio and filter tail play and fade out.
   *
   * Default `Infinity`, or in live mode the target. Set it for a track from `open` whose sender never signals its end.
   *
   * - If more of the track comes, that counts as an underrun.
   * - For a track with an id and for the default track, it replaces the timeout of 0.25 s.
   */
  readonly maxWait?: number;
  /**
   * Seconds to queue before starting from silence, or after an underrun: 0 to `maxBuffered`.
   *
   * Default 0, or in live mode the target. The start margin adapts to jitter after a few underruns; set this to cover
   * known jitter from the first chunk. Playback starts that much later.
   */
  readonly prebuffer?: number;
  /**
   * Seconds queued of a track at which `play` and `writable` apply backpressure: 0.1 or more.
   *
   * Default 2. A higher value tolerates a longer stall of the source, and uses more memory.
   *
   * - It is capped at half of `maxBuffered`.
   * - Live mode applies backpressure only to a source of known length.
   */
  readonly highWaterMark?: number;
  /** The queued duration, in seconds, above which `write` throws. Default 1800. */
  readonly maxBuffered?: number;
};

export const PLAYER_KEYS = [
  'inputRate',
  'format',
  'minInputRate',
  'maxWait',
  'prebuffer',
  'highWaterMark',
  'maxBuffered',
];

/** The player also fires `started` as a track begins, `ended` when one plays to its end, and `underrun` if audio is late. */
export interface BasicPlayerControls
  extends NodeControls,
    Pick<BasicPlayerClient, 'play' | 'open' | 'track' | 'current' | 'tracks' | 'state' | 'pause' | 'resume' | 'paused'>,
    Pick<BasicPlayerClient, 'write' | 'writable' | 'end' | 'interrupt' | 'setInputRate' | 'prebuffer' | 'inputRate'>,
    Pick<BasicPlayerClient, 'channels' | 'playedFrames' | 'bufferedTime' | 'underruns' | 'droppedFrames'> {
  /** Called as a track starts to play. */
  onstarted: ((event: Event) => void) | null;
  /** Called when a track has played to its end. */
  onended: ((event: Event) => void) | null;
  /** Called at an underrun in the middle of a track. It fades out and in over 5 ms, and loses no frame. */
  onunderrun: ((event: Event) => void) | null;
  /** Called when `state` has changed. */
  onstatechange: ((event: Event) => void) | null;
}

export type BasicPlayerNode<C extends BasicPlayerClient = BasicPlayerClient> = BaseNode<C> & BasicPlayerControls;

export function definePlayerNode<C extends BasicPlayerClient>(
  Base: NodeClass<BaseNode<C>>,
): NodeClass<BasicPlayerNode<C>> {
  return class extends Base {
    onstarted = null;
    onended = null;
    onunderrun = null;
    onstatechange = null;
    override readonly connect = createKeepAliveConnect(this);
    readonly play = this[CLIENT].play.bind(this[CLIENT]);
    readonly open = this[CLIENT].open.bind(this[CLIENT]);
    readonly track = this[CLIENT].track.bind(this[CLIENT]);
    readonly pause = this[CLIENT].pause.bind(this[CLIENT]);
    readonly resume = this[CLIENT].resume.bind(this[CLIENT]);
    readonly write = this[CLIENT].write.bind(this[CLIENT]);
    readonly end = this[CLIENT].end.bind(this[CLIENT]);
    readonly interrupt = this[CLIENT].interrupt.bind(this[CLIENT]);
    readonly setInputRate = this[CLIENT].setInputRate.bind(this[CLIENT]);

    get current() {
      return this[CLIENT].current;
    }
    get tracks() {
      return this[CLIENT].tracks;
    }
    get state() {
      return this[CLIENT].state;
    }
    get paused() {
      return this[CLIENT].paused;
    }
    get writable() {
      return this[CLIENT].writable;
    }
    get inputRate() {
      return this[CLIENT].inputRate;
    }
    get channels() {
      return this[CLIENT].channels;
    }
    get playedFrames() {
      return this[CLIENT].playedFrames;
    }
    get bufferedTime() {
      return this[CLIENT].bufferedTime;
    }
    get underruns() {
      return this[CLIENT].underruns;
    }
    get droppedFrames() {
      return this[CLIENT].droppedFrames;
    }
    get prebuffer() {
      return this[CLIENT].prebuffer;
    }
    set prebuffer(value: number) {
      this[CLIENT].prebuffer = value;
    }

    override [INITIALIZE](): Promise<void> {
      forwardEvents(this, ['started', 'ended', 'underrun', 'statechange']);
      return super[INITIALIZE]();
    }
  };
}

/** Live mode's settings, and the speeds that it needs of its plans. */
export interface LiveMode {
  readonly settings: LiveSettings;
  readonly speedRange: readonly [number, number];
}

/** Checks a player's options and designs its filter, without creating a node. */
export function preparePlayer<C extends BasicPlayerClient>(
  builder: NodeBuilder,
  options: QueueOptions,
  Client: new (...parameters: ConstructorParameters<typeof BasicPlayerClient>) => C,
  live?: LiveMode,
): { plan: EnginePlan } & Omit<NodeDefinition<C, never>, 'defineClass'> {
  const { channels, kernel, designer } = builder;
  const format = checkInputFormat('format', options.format);
  const maxBuffered = checkMaxBuffered(options.maxBuffered);
  const readSeconds = (name: 'prebuffer' | 'maxWait', maxSeconds: number): number | undefined =>
    options[name] === undefined ? undefined : checkNumber(name, options[name], 0, maxSeconds, 'seconds');
  const prebuffer = readSeconds('prebuffer', maxBuffered);
  const maxWait = readSeconds('maxWait', Infinity);
  const highWaterMark = checkNumber('highWaterMark', withDefault(options.highWaterMark, 2), 0.1, Infinity, 'seconds');
  const outputRate = builder.context.sampleRate;
  const hasRate = (options as PlayerRate).inputRate !== undefined || (options as { plan?: EnginePlan }).plan;
  // With no rate yet, a plan at the context's own still checks the design options.
  const plan = designer.resolvePlan(options, {
    outputRate,
    ...(!hasRate && { inputRate: outputRate }),
    ...(live && { speedRange: live.speedRange }),
  });
  if (plan.outputRate !== outputRate) {
    throw new RangeError(`plan must convert to the context's ${outputRate} Hz; got ${plan.outputRate} Hz`);
  }
  const shared = {
    inputRate: hasRate ? plan.inputRate : 0,
    filter: createPlayerFilter(designer, options, plan),
    prebuffer,
    targetLatency: live?.settings.targetLatency,
    paused: false,
  };
  const isOffline = 'startRendering' in builder.context;
  const { length } = builder.context as OfflineAudioContext;
  const config = {
    format,
    channels,
    inputChannels: withDefault(options.channels, 1),
    minInputRate: checkMinInputRate(options.minInputRate),
    outputRate,
    speedRange: plan.speedRange,
    highWaterMark: Math.min(highWaterMark, maxBuffered / 2),
    maxBuffered,
    live: live !== undefined,
    offlineSeconds: isOffline
      ? Math.min(maxBuffered, (length / outputRate) * (plan.speedRange?.[1] ?? 1) + 1)
      : undefined,
  };
  const processorOptions: PlayerProcessorOptions = {
    plan: designer.preparePlan(plan),
    channels,
    kernel,
    prebuffer,
    live: live?.settings,
    maxWait,
    isOffline,
    shared,
    highWaterMark: config.highWaterMark,
  };
  return {
    plan,
    options: { processorOptions, numberOfInputs: 0, outputChannelCount: [channels] },
    createClient: (rpc) => new Client(rpc, designer, { config, shared }, [plan.inputRate]),
  };
}
