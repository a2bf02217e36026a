// The Worker's side of the port handshake. create-port.ts is the page's.
import { formatValue } from '../../common/checks.ts';
import type { NodeKind } from '../../protocol/messages.ts';
import type { PageMessage, WorkerMessage } from './create-port.ts';
import { createDisposalMember } from './disposal.ts';
import { createAbortError, RpcChannel } from './rpc-channel.ts';
import { acquireLock } from './worker-lock.ts';

/** `hello` is queued on the port before `createPort` returns, so only a wrong port times out. */
const HANDSHAKE_TIMEOUT_MS = 5000;

/** Notifies the node when this Worker closes its port or is terminated. Resolves once both are detectable. */
async function notifyOnExit(control: MessagePort, rpc: RpcChannel): Promise<void> {
  const postToPage = (message: WorkerMessage): void => control.postMessage(message);
  // Not every platform has a `close` event, and none fires it on the side that closes.
  const close = control.close.bind(control);
  control.close = (): void =>
    rpc.runInOrder(() => {
      rpc.detach();
      postToPage({ type: 'left' });
      close();
    });
  const closed = new Promise<void>((resolve) => rpc.onClose(() => (rpc.error || rpc.retired) && resolve()));
  const lock = await acquireLock(closed);
  if (lock) postToPage({ type: 'lock', lock });
}

/** Waits for the page's `hello`, and creates a client from its port and settings. */
export function connectClient<T extends object>(
  control: MessagePort,
  kind: NodeKind,
  createClient: (rpc: RpcChannel, settings: never) => T,
): Promise<T> {
  return new Promise((resolve, reject) => {
    const requirement = `port must be an unused result of a ${kind} node's createPort()`;
    if (typeof control?.postMessage !== 'function') {
      throw new TypeError(`${requirement}; got ${formatValue(control)}`);
    }
    const timer = setTimeout(
      () => reject(new TypeError(`${requirement}; handshake timed out after ${HANDSHAKE_TIMEOUT_MS} ms`)),
      HANDSHAKE_TIMEOUT_MS,
    );
    let rpc: RpcChannel | undefined;
    control.onmessage = ({ data }: MessageEvent<PageMessage>): void => {
      clearTimeout(timer);
      if (rpc && data.type === 'halted') {
        rpc.handleRenderEnd();
      } else if (rpc && data.type === 'retired') {
        rpc.handleProcessorExit();
      } else if (rpc && data.type === 'stall') {
        rpc.setStalled(data.stalled);
      } else if (rpc && data.type === 'failed') {
        rpc.fail(data.name === 'AbortError' ? createAbortError(data.message) : new Error(data.message));
      } else if (data?.type === 'hello' && data.kind === kind) {
        rpc = new RpcChannel(data.port);
        rpc.startContext = (): void => control.postMessage({ type: 'start' } satisfies WorkerMessage);
        rpc.setStalled(data.stalled);
        const client = createClient(rpc, data.settings as never);
        Object.assign(
          client,
          createDisposalMember('dispose', () => control.close()),
        );
        notifyOnExit(control, rpc).then(() => resolve(client), reject);
      } else {
        reject(new TypeError(requirement));
      }
    };
  });
}
