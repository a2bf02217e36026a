const RATE = 48000;
const QUANTUM = 128;

/**
 * A mono context whose time passes only when a test says so, however busy the machine is. It plays whichever of the
 * library's nodes are connected to its destination. Only Chromium can suspend an offline render.
 */
export class ScriptedClock {
  #nodes = new Set();
  #rendering;

  constructor(seconds) {
    this.context = new OfflineAudioContext(1, Math.ceil(seconds * RATE), RATE);
    const [{ destination }, nodes] = [this.context, this.#nodes];
    const { connect } = AudioNode.prototype;
    AudioNode.prototype.connect = function (target, ...rest) {
      if (target === destination && this.sync) nodes.add(this);
      return connect.call(this, target, ...rest);
    };
  }

  /** Renders up to the first quantum at or after `time`. The nodes first get every call so far, and then report. */
  async runTo(time) {
    const frame = QUANTUM * Math.ceil((time * RATE) / QUANTUM);
    if (frame <= Math.round(this.context.currentTime * RATE)) return;
    // The time is rounded up to a quantum, so it is given as the middle of the one before.
    await Promise.all([this.context.suspend((frame - QUANTUM / 2) / RATE), this.#go()]);
    await this.#sync();
  }

  /** Renders the rest, and resolves to all that reached the destination. */
  async finish() {
    await this.#go();
    return (await this.#rendering).getChannelData(0);
  }

  async #go() {
    await this.#sync();
    if (this.#rendering) await this.context.resume();
    else this.#rendering = this.context.startRendering();
  }

  #sync() {
    return Promise.all([...this.#nodes].map((node) => node.sync()));
  }
}
