// The main entry's player node: any filter, which can be changed; live mode; a speed; and ports for Workers.
import { checkChoice, checkNumber, formatValue, withDefault } from '../../common/checks.ts';
import type { FilterOptions } from '../../design/options.ts';
import type { EnginePlan } from '../../engine/engine.ts';
import { SCRIPT } from '../../generated/worklet-main-player.ts';
import { checkFlag } from '../../pcm/formats.ts';
import { NODE_DESIGNER, type PlanOption } from '../filters.ts';
import { CLIENT, type NodeClass, RPC } from '../web-audio/base-node.ts';
import { createPort } from '../web-audio/create-port.ts';
import { isNativeContext, NodeBuilder, type Platform } from '../web-audio/node-builder.ts';
import { checkTargetLatency, PlayerClient } from './main-player-client.ts';
import {
  type BasicPlayerControls,
  type BasicPlayerNode,
  definePlayerNode,
  type LiveMode,
  PLAYER_KEYS,
  type PlayerRate,
  preparePlayer,
  type QueueOptions,
} from './player-node.ts';

/** Whether a player keeps every frame or a steady delay, and how. */
export type LiveOptions = {
  /**
   * `'complete'`, the default, plays every frame. `'live'` holds `targetLatency` instead, and skips audio if it must.
   *
   * - `'live'` excludes `speedRange`.
   * - A `plan` for it needs `speedRange: [1, 1]`, or for a `maxDrift` over 0.005, `[1 - maxDrift, 1 + maxDrift]`.
   * - `targetLatency`, `maxTargetLatency`, `conceal` and `maxDrift` throw without it.
   *
   * See docs/live-streams.md.
   */
  readonly mode?: 'complete' | 'live';
  /**
   * The mean queue that live mode holds, over all tracks: 0.02 to 30 seconds, or `'auto'`.
   *
   * - `'auto'`, the default, starts at 0.06, and follows the chunk length and the jitter up to `maxTargetLatency`.
   * - A number must cover half a chunk, the jitter and about 20 ms. Less gives less delay, and more underruns.
   */
  readonly targetLatency?: number | 'auto';
  /** The maximum to which `targetLatency: 'auto'` may grow: 0.02 to 30 seconds. Default 2.5. */
  readonly maxTargetLatency?: number;
  /**
   * Hides gaps in live speech, and changes the delay without moving the pitch.
   *
   * Default false, since it synthesizes audio.
   *
   * - A gap is filled by repeating the last pitch period, with a decay.
   * - The delay changes during pauses, or by whole pitch periods.
   * - With `targetLatency: 'auto'`, the target covers the usual jitter and not rare stalls.
   */
  readonly conceal?: boolean;
  /**
   * The maximum fraction by which live mode adjusts the speed to follow the sender's clock: 0 to 0.05.
   *
   * Default 0.005, or 0 with `conceal`. Raise it for a source that a display or a timer paces; pitch moves with it.
   *
   * - 0 disables drift compensation.
   */
  readonly maxDrift?: number;
};

/**
 * The options of `createPlayerNode`: design options or a plan, the format of raw PCM, and the queue's limits.
 *
 * All are optional. A `band`, or `stages` as factors, suits one ratio, and so needs `inputRate`.
 *
 * @group Playing
 */
export type PlayerOptions = QueueOptions & LiveOptions & ((FilterOptions & PlayerRate) | PlanOption);

/** Options that are known at compile time to have no `speedRange`. */
export type FixedSpeedOptions = PlayerOptions & Partial<Record<'speedRange' | 'plan', undefined>>;

/** Nothing has this type. It appears in the compiler's error, and names the fix. */
type NeedsSpeedRange = {
  /** Give the player a `speedRange`. */
  readonly 'playbackRate needs the speedRange option, such as speedRange: [0.5, 2]': never;
};

/**
 * The controls of a player with no `speedRange`: they are assignable to any player's, but `playbackRate` cannot be
 * changed.
 */
export type FixedSpeedControls<Param = AudioParam> = PlayerControls<
  {
    [Key in keyof Param]: Param[Key] extends (...parameters: infer Parameters) => infer Result
      ? (this: NeedsSpeedRange, ...parameters: Parameters) => Result
      : Param[Key] & NeedsSpeedRange;
  },
  NeedsSpeedRange
>;

export interface PlayerControls<Param = AudioParam, Speed = Param | number>
  extends BasicPlayerControls,
    Pick<PlayerClient, 'setFilter' | 'drift'> {
  /**
   * Live mode's target for its mean queue. Set it to 0.02 to 30 seconds, or to `'auto'`; it always reads as seconds.
   *
   * Outside live mode it is 0, and setting it throws.
   */
  get targetLatency(): number;
  set targetLatency(target: number | 'auto');
  /**
   * The speed, which also moves the pitch: a k-rate `AudioParam`, clamped to `speedRange`.
   *
   * - Assigning a number sets its value, and throws outside `speedRange`.
   * - It takes effect after 5 ms.
   * - Without `speedRange` it is undefined, and changing it is a type error and throws.
   */
  get playbackRate(): Param;
  set playbackRate(speed: Speed);
  /** A port to transfer to a Worker, for `connectPlayer`. */
  createPort(): MessagePort;
}

const LIVE_ONLY_KEYS = ['maxDrift', 'maxTargetLatency', 'conceal', 'targetLatency'] as const;
export const LIVE_KEYS = ['mode', ...LIVE_ONLY_KEYS];

/** Under 9 cents, and many times a sound card's error. A filter needs no `speedRange` for so small an adjustment. */
const DEFAULT_MAX_DRIFT = 0.005;

/** Undefined outside live mode. */
function readLiveOptions(options: LiveOptions): LiveMode | undefined {
  if (checkChoice('mode', withDefault(options.mode, 'complete'), ['complete', 'live']) === 'complete') {
    for (const name of LIVE_ONLY_KEYS)
      if (options[name] !== undefined) throw new TypeError(`${name} needs mode: 'live'`);
    return undefined;
  }
  const conceal = checkFlag('conceal', options.conceal);
  const maxTargetLatency = checkNumber(
    'maxTargetLatency',
    withDefault(options.maxTargetLatency, 2.5),
    0.02,
    30,
    'seconds',
  );
  if ((options as Partial<EnginePlan>).speedRange)
    throw new RangeError("mode 'live' and speedRange are mutually exclusive");
  const targetLatency = checkTargetLatency(withDefault(options.targetLatency, 'auto'), true);
  const maxDrift = checkNumber('maxDrift', withDefault(options.maxDrift, conceal ? 0 : DEFAULT_MAX_DRIFT), 0, 0.05);
  return {
    settings: { targetLatency, maxTargetLatency, maxDrift, conceal },
    speedRange: maxDrift > DEFAULT_MAX_DRIFT ? [1 - maxDrift, 1 + maxDrift] : [1, 1],
  };
}

/** A user's own plan may not reach the speeds that live mode needs. */
function checkLivePlan({ speedRange }: EnginePlan, { speedRange: requiredRange }: LiveMode): void {
  if (speedRange && speedRange[0] <= requiredRange[0] + 1e-9 && speedRange[1] >= requiredRange[1] - 1e-9) return;
  throw new RangeError(`A plan for mode 'live' must be designed with speedRange: ${formatValue(requiredRange)}`);
}

type PlayerNodeClass = NodeClass<BasicPlayerNode<PlayerClient>>;

function defineMainPlayerNode(Base: PlayerNodeClass): PlayerNodeClass {
  return class PlayerNode extends Base implements Omit<PlayerControls, 'playbackRate'> {
    readonly setFilter = this[CLIENT].setFilter.bind(this[CLIENT]);
    readonly createPort = (): MessagePort => {
      const { config, shared } = this[CLIENT].player;
      return createPort(this[RPC], 'player', { config, shared });
    };

    get drift() {
      return this[CLIENT].drift;
    }
    get targetLatency(): number {
      return this[CLIENT].targetLatency;
    }
    set targetLatency(value: number | 'auto') {
      this[CLIENT].targetLatency = value;
    }
  };
}

/** Adds `playbackRate`. With no `speedRange` it is undefined, and assigning to it throws. */
function defineSpeedPlayerNode(Base: PlayerNodeClass, speedRange: EnginePlan['speedRange']): PlayerNodeClass {
  return class PlayerNode extends Base {
    readonly #speed = (this.parameters as unknown as Map<string, AudioParam>).get('playbackRate') as AudioParam;

    get playbackRate(): AudioParam | undefined {
      return speedRange && this.#speed;
    }
    set playbackRate(speed: unknown) {
      if (!speedRange) throw new TypeError('playbackRate needs the speedRange option, such as speedRange: [0.5, 2]');
      this.#speed.value = checkNumber('playbackRate', speed, speedRange[0], speedRange[1], '(the speedRange)');
    }
  };
}

export async function buildPlayer<N>(
  platform: Platform,
  context: BaseAudioContext,
  options: PlayerOptions,
): Promise<N> {
  const type = { designer: NODE_DESIGNER, script: SCRIPT };
  const builder = new NodeBuilder(platform, context, type, options, [...PLAYER_KEYS, 'speedRange', ...LIVE_KEYS]);
  const live = readLiveOptions(options);
  const { plan, ...definition } = preparePlayer(builder, options, PlayerClient, live);
  if (live) checkLivePlan(plan, live);
  const speedRange = live ? undefined : plan.speedRange;
  return builder.build({
    ...definition,
    defineClass(Base) {
      const Player = defineMainPlayerNode(definePlayerNode(Base));
      // standardized-audio-context requires a node's `playbackRate`, if it has one, to be an AudioParam.
      return speedRange || isNativeContext(context) ? defineSpeedPlayerNode(Player, speedRange) : Player;
    },
  }) as Promise<N>;
}
