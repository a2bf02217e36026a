/** Records when each write reaches a player's processor, on the context's clock. */
export class WriteLog {
  #writes = [];
  #position = 0;

  /** `getPlayer` is called at each write, so the player need not exist yet. */
  constructor(getPlayer) {
    this.getPlayer = getPlayer;
  }

  /** Call it in the same task as a write of `seconds` of audio, before that write. */
  record(seconds) {
    const player = this.getPlayer();
    const { context } = player;
    const write = { position: this.#position, minTime: context.currentTime };
    this.#position += seconds;
    // The first round trip outlasts the microtasks of a pipe, so the second one follows the write.
    const arrived = player.sync().then(() => player.sync());
    this.#writes.push(arrived.then(() => ({ ...write, maxTime: context.currentTime })));
  }

  /** A stream that records each chunk that passes through it, and its end as an empty write. */
  createTap(elementsPerSecond) {
    return new TransformStream({
      transform: (chunk, controller) => {
        this.record(chunk.length / elementsPerSecond);
        controller.enqueue(chunk);
      },
      flush: () => this.record(0),
    });
  }

  /** Resolves to each write's `position` in the source, and the `minTime` and `maxTime` of its arrival, in seconds. */
  getWrites() {
    return Promise.all(this.#writes);
  }
}
