import type { SampleFormat } from '../../pcm/formats.ts';
import { connectClient } from '../web-audio/connect.ts';
import { CaptureClient, type CaptureClientSettings } from './capture-client.ts';

/**
 * In a Worker: reads a capture by the port from its `createPort()`, without involving the main thread.
 *
 * Call `close()` on the port when it is no longer needed, or declare the client with `using`. Calls then fail with an
 * `AbortError`. See docs/integration.md.
 *
 * @example
 * ```js
 * // On the page:
 * import { openMicrophone } from 'polyphase-resampler';
 *
 * const microphone = await openMicrophone({ outputRate: 16000, format: 's16' });
 * const port = microphone.createPort();
 * new Worker('worker.js', { type: 'module' }).postMessage(port, [port]);
 * ```
 *
 * ```js
 * // worker.js
 * import { connectCapture } from 'polyphase-resampler';
 *
 * self.onmessage = async ({ data: port }) => {
 *   const capture = await connectCapture(port);
 *   for await (const chunk of capture) console.log(chunk.length); // 320
 * };
 * ```
 * @group Workers
 */
export function connectCapture<F extends SampleFormat = SampleFormat, Bytes extends boolean = false>(
  port: MessagePort,
): Promise<CaptureClient<F, Bytes>> {
  return connectClient(
    port,
    'capture',
    (rpc, settings: CaptureClientSettings) => new CaptureClient<F, Bytes>(rpc, settings),
  );
}
