import { enforceReadOnly } from '../../common/read-only.ts';
import type { SyncDisposal } from './disposal.ts';
import type { RpcChannel } from './rpc-channel.ts';

/**
 * The `error` event of a node, or of a Worker's client.
 *
 * @group Common types
 */
export type FailureEvent = Event & {
  /** The cause of the event. */
  readonly error: Error;
  /** The error's message. */
  readonly message: string;
};

/** Gives a listener for `error` its event's type. In an intersection, it must come before the platform's own overloads. */
export interface FailureEvents {
  /** Listens for an event. That for `error` has the `error` and its `message`. */
  addEventListener(type: 'error', listener: (event: FailureEvent) => unknown, options?: ListenerOptions): void;
  /** Stops listening for an event. */
  removeEventListener(type: 'error', listener: (event: FailureEvent) => unknown, options?: ListenerOptions): void;
}

/** The platform's own, declared here for projects without the DOM library. */
type ListenerOptions =
  | boolean
  | {
      /** Has no effect, since these events do not bubble. */
      capture?: boolean;
      /** Removes the listener after its first call. */
      once?: boolean;
      /** Has no effect, since these events cannot be cancelled. */
      passive?: boolean;
      /** Removes the listener when it aborts. */
      signal?: AbortSignal;
    };

/** `EventTarget`, with the types of a client's `error` event and of the `Symbol.dispose` that `connect` adds. */
const Target: new () => FailureEvents & EventTarget & SyncDisposal = EventTarget as never;

/** The base class of a processor's clients, on the page and in a Worker. A subclass makes a member read-only with a getter. */
export class Client extends Target {
  /** @internal */
  protected readonly rpc: RpcChannel;

  /** @internal */
  constructor(rpc: RpcChannel) {
    super();
    this.rpc = rpc;
    enforceReadOnly(this, EventTarget);
    rpc.onStallChange(() => this.dispatchEvent(new Event(rpc.stalled ? 'stalled' : 'recovered')));
    rpc.onClose(() => {
      if (rpc.error && rpc.error.name !== 'AbortError') this.dispatchError(rpc.error);
    });
  }

  /**
   * True while the context should be running but its clock has stopped: its device has failed, hangs or is missing, or
   * the system has interrupted it. Each change fires `stalled` or `recovered`.
   */
  get stalled(): boolean {
    return this.rpc.stalled;
  }

  /** Resolves when the processor has handled every earlier call. */
  async sync(): Promise<void> {
    await this.rpc.sendRequest({ type: 'sync' });
  }

  /** @internal */
  protected dispatchError(error: Error): void {
    this.dispatchEvent(Object.assign(new Event('error'), { error, message: error.message }));
  }
}
