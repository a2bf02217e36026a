// The page's side of the handshake that connects a Worker directly to a node's processor. connect.ts is the Worker's.

import type { NodeKind } from '../../protocol/messages.ts';
import type { RpcChannel } from './rpc-channel.ts';
import { type HeldLock, watchLockRelease } from './worker-lock.ts';

/**
 * The messages that a node posts on the port that `createPort` returns. `hello` is first, and transfers a second port,
 * which is connected to the processor. The others relay the context's state, which the processor cannot observe or may
 * be unable to report, or say that the processor retired before it received that port.
 */
export type PageMessage =
  | {
      readonly type: 'hello';
      readonly kind: NodeKind;
      readonly port: MessagePort;
      readonly settings: unknown;
      readonly stalled: boolean;
    }
  | { readonly type: 'halted' | 'retired' }
  | { readonly type: 'stall'; readonly stalled: boolean }
  | { readonly type: 'failed'; readonly name: string; readonly message: string };

/** A Worker's messages: a request to start the context, the lock that it holds, or notice that it has detached. */
export type WorkerMessage = { readonly type: 'start' | 'left' } | { readonly type: 'lock'; readonly lock: HeldLock };

/** The delay before a terminated Worker is detached, so that its last writes, which use another port, arrive. */
const DETACH_DELAY_MS = 500;

let nextClientId = 0;

export function createPort(rpc: RpcChannel, kind: NodeKind, settings: object): MessagePort {
  const client = nextClientId++;
  const audio = new MessageChannel();
  const { port1: control, port2: workerPort } = new MessageChannel();
  const postToWorker = (message: PageMessage, transfer: Transferable[] = []): void =>
    control.postMessage(message, transfer);
  rpc.send({ type: 'attach', port: audio.port1, client }, [audio.port1]);
  postToWorker({ type: 'hello', kind, port: audio.port2, settings, stalled: rpc.stalled }, [audio.port2]);
  if (rpc.halted) postToWorker({ type: 'halted' });
  // A processor that has the port notifies the Worker itself when it retires, after its last chunk.
  rpc.sendRequest<string | undefined>({ type: 'sync' }).then(
    (reply) => reply ?? postToWorker({ type: 'retired' }),
    () => {},
  );

  const listeners = new AbortController();
  const stopForwarding = rpc.onStallChange(() => postToWorker({ type: 'stall', stalled: rpc.stalled }));
  const stopWatching = rpc.onClose(() => {
    const { error, retired } = rpc;
    if (error || retired) removeListeners();
    if (!retired)
      postToWorker(error ? { type: 'failed', name: error.name, message: error.message } : { type: 'halted' });
  });
  function removeListeners(): void {
    stopForwarding();
    stopWatching();
    listeners.abort();
    control.onmessage = null;
  }
  function onWorkerExit(): void {
    removeListeners();
    control.close();
    setTimeout(() => rpc.error || rpc.send({ type: 'detach', client }), DETACH_DELAY_MS);
  }
  control.addEventListener('close', onWorkerExit, { signal: listeners.signal });
  control.onmessage = ({ data }: MessageEvent<WorkerMessage>): void => {
    if (data.type === 'start') rpc.startContext();
    if (data.type === 'lock') watchLockRelease(data.lock, listeners.signal, onWorkerExit);
    if (data.type !== 'left') return;
    removeListeners();
    control.close();
  };
  return workerPort;
}
