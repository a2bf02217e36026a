// The base class of every node. A node must be a real AudioWorkletNode of its platform, which is known only when a
// factory is called, so each node class is a class expression in a `define…Node(Base)` function. A node delegates to a
// client, which a Worker can also have. Its methods are bound fields, so that they can be passed as callbacks.
import { enforceReadOnly } from '../../common/read-only.ts';
import type { KernelName } from '../../common/run-options.ts';
import { startContext } from './autoplay.ts';
import type { Client, FailureEvent } from './client.ts';
import { createDisposalMember, type SyncDisposal } from './disposal.ts';
import { syncBeforeRendering } from './offline-sync.ts';
import { createAbortError, RpcChannel } from './rpc-channel.ts';
import { watchStalls } from './stall-watcher.ts';

/** The members of all three nodes. They fire `error` if their processor fails. */
export interface NodeControls extends SyncDisposal {
  /** The kernel that runs in the worklet. */
  readonly kernel: KernelName;
  /**
   * Called for the `error` event, which has an `error` and a `message`.
   *
   * - If the processor has failed, pending promises reject with the same error, and `processorerror` fires too.
   * - A capture also fires it past `maxBuffered`, and when the Worker that was reading it has exited.
   * - A microphone also fires it when it has had no device for 5 s, if `ended` has no listener.
   * - A player also fires it for a `Blob` on the default track that cannot be played.
   */
  onerror: ((event: FailureEvent) => void) | null;
  /**
   * True while the context should be running but its clock has stopped.
   *
   * Its device has failed, hangs or is missing, or the system has interrupted it. See docs/troubleshooting.md.
   *
   * - Your own `suspend()` is not a stall, nor is waiting for a first gesture.
   * - It is never true in an offline context, or once the node has ended or been disposed of.
   */
  readonly stalled: boolean;
  /** Called when `stalled` has turned true, which is within 2 seconds of the clock's stopping. */
  onstalled: ((event: Event) => void) | null;
  /** Called when `stalled` has turned false. */
  onrecovered: ((event: Event) => void) | null;
  /**
   * Resolves when the processor has handled every earlier call.
   *
   * An offline context's `startRendering` and `resume` await it for you.
   */
  sync(): Promise<void>;
  /**
   * Stops the processor, and frees its filters.
   *
   * Call it when a node is no longer needed: a browser never collects a player or a round trip that is still running,
   * though it does collect an ended capture.
   *
   * - `using` calls it at the end of its scope, where the platform has `Symbol.dispose`.
   * - Pending promises reject with an `AbortError`, as they do when the context closes.
   * - Tracks finish as incomplete.
   * - Chromium keeps every node of a finished offline context, and often of a closed one. This, or ending a capture,
   *   frees its filters all the same.
   */
  dispose(): void;
}

/** The keys of the members that subclasses and `NodeBuilder` use. No entry exports them. */
export const RPC = Symbol();
export const CLIENT = Symbol();
export const INITIALIZE = Symbol();

export interface BaseNode<C extends Client> extends AudioWorkletNode, NodeControls {
  readonly [RPC]: RpcChannel;
  readonly [CLIENT]: C;
  /** Called once, after construction. Resolves when the processor has replied. */
  [INITIALIZE](): Promise<void>;
}

export type NodeClass<N = AudioWorkletNode> = new (
  context: BaseAudioContext,
  name: string,
  options: AudioWorkletNodeOptions,
) => N;

export const CONTEXT_CLOSED = 'The audio context is closed';

/** Makes each event of `types` call the node's `on<type>` member. */
export function addEventHandlers(node: AudioWorkletNode, types: readonly string[]): void {
  const handlers = node as unknown as Record<string, EventListener | null>;
  for (const type of types) node.addEventListener(type, (event) => handlers[`on${type}`]?.(event));
}

/** Dispatches the client's events of `types` on its node too. */
export function forwardEvents(node: BaseNode<Client>, types: readonly string[]): void {
  addEventHandlers(node, types);
  for (const type of types) {
    node[CLIENT].addEventListener(type, (event) => {
      const { error, message } = event as FailureEvent;
      node.dispatchEvent(Object.assign(new Event(type), error && { error, message }));
    });
  }
}

/** Opens the channel to a node's processor, and subscribes it to the closing and the stalls of the node's context. */
function openRpcChannel({ context, port }: AudioWorkletNode): RpcChannel {
  const rpc = new RpcChannel(port);
  const isOffline = 'startRendering' in context;
  rpc.startContext = (): void => startContext(context);
  rpc.getCurrentTime = (): number => context.currentTime;
  const onStateChange = (): void => {
    if (context.state !== 'closed') return;
    if (isOffline) rpc.handleRenderEnd();
    else rpc.fail(createAbortError(CONTEXT_CLOSED));
  };
  context.addEventListener('statechange', onStateChange);
  rpc.onClose(() => context.removeEventListener('statechange', onStateChange));
  if (!isOffline) rpc.onClose(watchStalls(context as AudioContext, (stalled) => rpc.setStalled(stalled)));
  return rpc;
}

/** Makes a `processorerror` event fail the channel, and a failure of the channel fire that event. */
function bridgeProcessorError(node: AudioWorkletNode, rpc: RpcChannel): void {
  let hasFired = false;
  node.addEventListener('processorerror', () => {
    hasFired = true;
    rpc.fail(new Error('The audio processor failed'));
  });
  // The processor reports a failure instead of throwing, which can deadlock WebKit. So the standard event is fired
  // here.
  rpc.onClose(() => {
    const { error } = rpc;
    if (!error || error.name === 'AbortError' || hasFired) return;
    node.dispatchEvent(new ErrorEvent('processorerror', { error, message: error.message }));
  });
}

export function defineBaseNode<C extends Client>(
  Base: NodeClass,
  createClient: (rpc: RpcChannel) => C,
): NodeClass<BaseNode<C>> {
  return class extends Base {
    readonly [RPC] = openRpcChannel(this);
    readonly [CLIENT] = createClient(this[RPC]);
    #kernel!: KernelName;
    onerror = null;
    onstalled = null;
    onrecovered = null;
    declare [Symbol.dispose]: () => void;
    readonly sync = (): Promise<void> => this[CLIENT].sync();
    readonly dispose = (): void => {
      const rpc = this[RPC];
      if (!rpc.error) rpc.send({ type: 'dispose' });
      rpc.fail(createAbortError('The node has been disposed of'));
      this.disconnect();
    };

    get kernel() {
      return this.#kernel;
    }
    get stalled() {
      return this[CLIENT].stalled;
    }

    async [INITIALIZE](): Promise<void> {
      const { context, [RPC]: rpc } = this;
      enforceReadOnly(this, Base);
      Object.assign(this, createDisposalMember('dispose', this.dispose));
      if ('startRendering' in context) rpc.onClose(syncBeforeRendering(context as OfflineAudioContext, this[CLIENT]));
      forwardEvents(this, ['error', 'stalled', 'recovered']);
      bridgeProcessorError(this, rpc);
      this.#kernel = await rpc.sendRequest<KernelName>({ type: 'sync' });
    }
  };
}
