import {
  type EntryName,
  getProcessorName,
  type NodeKind,
  type Port,
  type Report,
  type Request,
} from '../src/protocol/messages.ts';
import type { Backend } from './backend.ts';

/** The number of processors in this context that have not released their `core`. */
let activeProcessorCount = 0;

/** The base class of the processors: it handles ports, replies and disposal, and reports a failure to every client. */
export abstract class Processor<Core extends { readonly kernel: string }> extends AudioWorkletProcessor {
  /** The node's port, followed by those of Workers. */
  protected readonly ports: Port[] = [];
  /** The client id of each Worker's port. */
  readonly #clientIds = new Map<Port, number>();
  /** The signal path. Disposal releases it, which frees its memory even if the browser retains the processor. */
  protected core: Core | undefined;
  readonly #backend: Backend;

  constructor(backend: Backend) {
    super();
    this.#backend = backend;
    this.#attachPort(this.port);
  }

  /** Returns the reply's value, or `DEFERRED_REPLY` if the subclass will send the reply itself. */
  protected abstract handleRequest(core: Core, request: Request, port: Port): unknown;
  protected abstract renderQuantum(
    core: Core,
    input: Float32Array[],
    output: Float32Array[],
    parameters: AudioParamValues,
  ): void;

  process(inputs: Float32Array[][], outputs: Float32Array[][], parameters: AudioParamValues): boolean {
    try {
      if (this.core) this.renderQuantum(this.core, inputs[0], outputs[0], parameters);
    } catch (error) {
      this.#fail(error);
    }
    return this.core !== undefined;
  }

  protected initializeCore(createCore: () => Core): void {
    try {
      this.core = createCore();
      activeProcessorCount++;
    } catch (error) {
      this.#fail(error);
    }
  }

  protected broadcastReport(report: Report): void {
    for (let i = 0; i < this.ports.length; i++) this.ports[i].postMessage(report);
  }

  /** Stops permanently, after all work is done. Each client then closes its port, and settles its own requests. */
  protected retire(): void {
    this.#releaseCore();
    this.broadcastReport({ type: 'retired' });
  }

  #releaseCore(): void {
    if (this.core) activeProcessorCount--;
    this.core = undefined;
    if (activeProcessorCount === 0) this.#backend.release();
  }

  #attachPort(port: Port): void {
    this.ports.push(port);
    port.onmessage = ({ data }: MessageEvent): void => this.#receiveRequest(data, port);
  }

  #removeWorker(core: Core, port: Port): void {
    this.handleRequest(core, { type: 'detach' }, port);
    this.ports.splice(this.ports.indexOf(port), 1);
    this.#clientIds.delete(port);
    port.onmessage = null;
    port.close();
  }

  #receiveRequest(request: Request, port: Port): void {
    const core = this.core;
    if (!core) return;
    try {
      if (request.type === 'dispose') {
        this.#releaseCore();
        for (const clientPort of this.ports) clientPort.close();
        return;
      }
      if (request.type === 'detach') {
        // Both the Worker and the page may send this request.
        for (const [workerPort, clientId] of this.#clientIds) {
          if (workerPort === port || clientId === request.client) this.#removeWorker(core, workerPort);
        }
        return;
      }
      if (request.type === 'attach') {
        this.#attachPort(request.port);
        this.#clientIds.set(request.port, request.client);
      }
      const value = this.handleRequest(core, request, port);
      if ('id' in request && value !== DEFERRED_REPLY) {
        port.postMessage({ type: 'reply', id: request.id, value: request.type === 'sync' ? core.kernel : value });
      }
    } catch (error) {
      // A rejected plan changes no state, so the processor continues.
      if (request?.type === 'plan')
        port.postMessage({ type: 'reply', id: request.id, error: (error as Error).message });
      else this.#fail(error);
    }
  }

  #fail(error: unknown): void {
    this.#releaseCore();
    this.broadcastReport({ type: 'failed', message: (error as Error).message });
  }
}

export type AudioParamValues = Record<string, Float32Array>;

export const DEFERRED_REPLY = Symbol();

/** Registers a processor once. Another copy of the library may share the context, and a second registration throws. */
export function registerProcessorOnce(
  entry: EntryName,
  kind: NodeKind,
  processor: AudioWorkletProcessorConstructor,
): void {
  const name = getProcessorName(entry, kind);
  const scope = globalThis as Record<symbol, boolean>;
  if (scope[Symbol.for(name)]) return;
  scope[Symbol.for(name)] = true;
  registerProcessor(name, processor);
}
