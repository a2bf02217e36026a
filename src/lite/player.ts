// The lite entry's player node.
import { SCRIPT } from '../generated/worklet-lite-player.ts';
import { BasicPlayerClient } from '../nodes/player/player-client.ts';
import {
  type BasicPlayerControls,
  type BasicPlayerNode,
  definePlayerNode,
  PLAYER_KEYS,
  type PlayerRate,
  preparePlayer,
  type QueueOptions,
} from '../nodes/player/player-node.ts';
import type { NodeClass } from '../nodes/web-audio/base-node.ts';
import type { FailureEvents } from '../nodes/web-audio/client.ts';
import { NATIVE_PLATFORM } from '../nodes/web-audio/native-platform.ts';
import { NodeBuilder } from '../nodes/web-audio/node-builder.ts';
import { NODE_DESIGNER } from './designer.ts';
import type { FilterOptions } from './options.ts';
import { checkLiteOptions, throwUnsupported } from './unsupported.ts';

/**
 * The options of `createPlayerNode`: a preset, the format of raw PCM, and the queue's limits.
 *
 * @group Playing
 */
export type PlayerOptions = QueueOptions & FilterOptions & PlayerRate;
/**
 * A node that plays a queue of tracks, each from its own rate.
 *
 * @group Playing
 */
export type PlayerNode = FailureEvents & AudioWorkletNode & BasicPlayerControls;

/** Adds the members that only the main entry supports. Each one throws. */
function defineLitePlayerNode(Base: NodeClass<BasicPlayerNode>): NodeClass<BasicPlayerNode> {
  return class PlayerNode extends Base {
    readonly setFilter = (): never => throwUnsupported('setFilter');
    readonly createPort = (): never => throwUnsupported('createPort');

    get targetLatency() {
      return throwUnsupported('targetLatency');
    }
    set targetLatency(_) {
      throwUnsupported('targetLatency');
    }
    get drift() {
      return throwUnsupported('drift');
    }
    set drift(_) {
      throwUnsupported('drift');
    }
    get playbackRate() {
      return throwUnsupported('playbackRate');
    }
    set playbackRate(_) {
      throwUnsupported('playbackRate');
    }
  };
}

/**
 * Creates a node that plays PCM, WAV and `AudioBuffer`s from any rate, as a queue of tracks. See docs/playback.md.
 *
 * @example
 * ```js
 * import { createPlayerNode } from 'polyphase-resampler/lite';
 *
 * const context = new AudioContext();
 * const player = await createPlayerNode(context, { inputRate: 24000, format: 's16' });
 * player.connect(context.destination);
 * const { playedFrames } = await player.play(new Int16Array(2400)).finished;
 * console.log(playedFrames); // 2400
 * ```
 * @group Playing
 */
export async function createPlayerNode(context: BaseAudioContext, options: PlayerOptions = {}): Promise<PlayerNode> {
  const type = { designer: NODE_DESIGNER, script: SCRIPT };
  const builder = new NodeBuilder(NATIVE_PLATFORM, context, type, checkLiteOptions(options), PLAYER_KEYS);
  return builder.build({
    ...preparePlayer(builder, options, BasicPlayerClient),
    defineClass: (Base) => defineLitePlayerNode(definePlayerNode(Base)),
  }) as Promise<PlayerNode>;
}
