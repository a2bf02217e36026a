import type { Port, Report, Request, RpcRequest } from '../../protocol/messages.ts';

interface PendingRequest {
  readonly type: RpcRequest['type'];
  readonly resolve: (value: unknown) => void;
  readonly reject: (error: Error) => void;
}

/** The requests whose reply may depend on rendering. */
const RENDER_DEPENDENT_TYPES: readonly RpcRequest['type'][] = ['end', 'capacity'];

/** A client's RPC channel to a processor. After a failure, every pending or later call gets the same error. */
export class RpcChannel {
  error: Error | undefined;
  /** An offline context has finished: the processor still replies, but will never render again. */
  halted = false;
  /** The processor has finished and exited, as an ended capture's does. Requests resolve to undefined. */
  retired = false;
  /** The context's clock has stopped while the context should be running. */
  stalled = false;
  onReport: (report: Report) => void = () => {};
  /** Starts the node's context if the autoplay policy has blocked it. A Worker forwards the call to the page. */
  startContext: () => void = () => {};
  /** Returns the context's `currentTime`. Undefined in a Worker. */
  getCurrentTime: (() => number) | undefined;
  /** Posts a message, immediately or after the client's earlier deferred calls. */
  runInOrder: (post: () => void) => void = (post) => post();
  readonly #closeListeners = new Set<() => void>();
  readonly #stallListeners = new Set<() => void>();
  readonly #pending = new Map<number, PendingRequest>();
  #nextId = 0;
  readonly #port: Port;

  constructor(port: Port) {
    this.#port = port;
    port.onmessage = ({ data }: MessageEvent<Report>): void => this.#handleReport(data);
  }

  /** Calls `listener` when the channel fails, halts or retires. Returns a function that unsubscribes. */
  onClose(listener: () => void): () => void {
    this.#closeListeners.add(listener);
    return (): void => void this.#closeListeners.delete(listener);
  }

  /** Calls `listener` when `stalled` changes. Returns a function that unsubscribes. */
  onStallChange(listener: () => void): () => void {
    this.#stallListeners.add(listener);
    return (): void => void this.#stallListeners.delete(listener);
  }

  setStalled(stalled: boolean): void {
    if (stalled === this.stalled || this.error || this.retired) return;
    this.stalled = stalled;
    for (const listener of this.#stallListeners) listener();
  }

  send(message: Request, transfer: (ArrayBuffer | MessagePort)[] = []): void {
    if (this.error) throw this.error;
    if (!this.retired) this.runInOrder(() => this.#port.postMessage(message, transfer));
  }

  sendRequest<T = void>(request: RpcRequest): Promise<T> {
    return new Promise((resolve, reject) => {
      const id = this.#nextId++;
      this.send({ ...request, id });
      if (this.retired) return resolve(undefined as T);
      this.#pending.set(id, { type: request.type, resolve: resolve as PendingRequest['resolve'], reject });
      if (this.halted && RENDER_DEPENDENT_TYPES.includes(request.type)) this.#rejectRenderDependent();
    });
  }

  handleRenderEnd(): void {
    if (this.error) return;
    this.halted = true;
    this.#rejectRenderDependent();
    for (const listener of this.#closeListeners) listener();
  }

  handleProcessorExit(): void {
    if (this.error || this.retired) return;
    this.retired = true;
    this.stalled = false;
    for (const { resolve } of this.#pending.values()) resolve(undefined);
    this.#pending.clear();
    for (const listener of this.#closeListeners) listener();
    // An open port that has a listener is never collected, nor is anything that the listener holds.
    this.#port.onmessage = null;
    this.#port.close();
  }

  fail(error: Error): void {
    if (this.error) return;
    this.error = error;
    this.stalled = false;
    for (const { reject } of this.#pending.values()) reject(error);
    this.#pending.clear();
    for (const listener of this.#closeListeners) listener();
    this.#port.onmessage = null;
  }

  /** Disconnects this client. The processor keeps serving the others. */
  detach(): void {
    if (this.error || this.retired) return;
    this.#port.postMessage({ type: 'detach' } satisfies Request);
    this.fail(createAbortError('The port has been closed'));
    this.#port.close();
  }

  /** Rejects the requests that depend on rendering. Replies are ordered, so any that can succeed precede a `sync`'s. */
  #rejectRenderDependent(): void {
    const syncId = this.#nextId;
    const rejectPending = (): void => {
      for (const [id, { type, reject }] of this.#pending) {
        if (!RENDER_DEPENDENT_TYPES.includes(type) || id >= syncId) continue;
        this.#pending.delete(id);
        reject(createAbortError('The context closed before all of the audio had played'));
      }
    };
    this.sendRequest({ type: 'sync' }).then(rejectPending, rejectPending);
  }

  #handleReport(report: Report): void {
    if (report.type === 'failed') {
      this.fail(new Error(`The audio processor failed: ${report.message}`));
    } else if (report.type === 'retired') {
      this.handleProcessorExit();
    } else if (report.type === 'reply') {
      const pending = this.#pending.get(report.id);
      this.#pending.delete(report.id);
      if (report.error === undefined) pending?.resolve(report.value);
      else pending?.reject(new RangeError(report.error));
    } else {
      this.onReport(report);
    }
  }
}

/** The error for a cancellation, as opposed to a failure: disposal, a closed context, an interruption. */
export function createAbortError(message: string): Error {
  return new DOMException(message, 'AbortError');
}
