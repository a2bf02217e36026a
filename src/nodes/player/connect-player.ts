import { NODE_DESIGNER } from '../filters.ts';
import { connectClient } from '../web-audio/connect.ts';
import { PlayerClient } from './main-player-client.ts';
import type { PlayerClientSettings } from './player-client.ts';

/**
 * In a Worker: feeds a player by the port from its `createPort()`, without involving the main thread.
 *
 * Call `close()` on the port when it is no longer needed, or declare the client with `using`. Calls then fail with an
 * `AbortError`. See docs/integration.md.
 *
 * @example
 * ```js
 * // On the page:
 * import { createPlayerNode } from 'polyphase-resampler';
 *
 * const context = new AudioContext();
 * const player = await createPlayerNode(context, { inputRate: 24000, format: 's16' });
 * player.connect(context.destination);
 * const port = player.createPort();
 * new Worker('worker.js', { type: 'module' }).postMessage(port, [port]);
 * ```
 *
 * ```js
 * // worker.js
 * import { connectPlayer } from 'polyphase-resampler';
 *
 * self.onmessage = async ({ data: port }) => {
 *   const player = await connectPlayer(port);
 *   const { playedFrames } = await player.play(new Int16Array(2400)).finished;
 *   console.log(playedFrames); // 2400
 *   port.close();
 * };
 * ```
 * @group Workers
 */
export function connectPlayer(port: MessagePort): Promise<PlayerClient> {
  return connectClient(
    port,
    'player',
    (rpc, settings: PlayerClientSettings) => new PlayerClient(rpc, NODE_DESIGNER, settings),
  );
}
