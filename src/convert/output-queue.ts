// The readable side of a `ResampleStream`. A `TransformStream`'s own discards its queued chunks when the stream fails.

/** Delivers every chunk that was queued before an error, and then the error. */
export class OutputQueue<Chunk> {
  readonly readable: ReadableStream<Chunk>;
  /** Whether a read is waiting for a chunk. */
  hasDemand = false;
  #controller!: ReadableStreamDefaultController<Chunk>;
  #demand: PromiseWithResolvers<void> | undefined;
  #failure: { readonly error: unknown } | undefined;

  constructor(onCancel: (reason: unknown) => Promise<void>) {
    const source: UnderlyingDefaultSource<Chunk> = {
      start: (controller) => {
        this.#controller = controller;
      },
      pull: () => {
        if (this.#failure) throw this.#failure.error;
        this.hasDemand = true;
        this.#demand?.resolve();
        this.#demand = undefined;
      },
      cancel: (reason) => {
        this.#demand?.reject(reason);
        return onCancel(reason);
      },
    };
    this.readable = new ReadableStream(source, { highWaterMark: 0 });
  }

  /** Resolves at the next read of an empty queue. Rejects if the reader cancels. */
  waitForDemand(): Promise<void> {
    this.#demand ??= Promise.withResolvers();
    return this.#demand.promise;
  }

  enqueue(chunk: Chunk): void {
    this.hasDemand = false;
    this.#controller.enqueue(chunk);
  }

  close(): void {
    this.#controller.close();
  }

  /** An `AbortError` takes effect at once, and any other error when the queue is empty. */
  fail(error: unknown): void {
    const isAbort = (error as Error | undefined)?.name === 'AbortError';
    if (isAbort || this.#controller.desiredSize === 0) this.#controller.error(error);
    else this.#failure = { error };
  }
}
