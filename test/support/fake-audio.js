// Runs the library's nodes and its real worklet script in Node, on fake ports and a clock that the test moves. It is
// for the logic between client and processor. What browsers do with a worklet is tested in browsers.
import { readFileSync } from 'node:fs';
import { setImmediate as nextTask } from 'node:timers/promises';
import { concatPlanar } from './signals.js';
import { planesOf } from './streams.js';

/** Messages that have been posted and not yet delivered, as [port, data], oldest first. */
let inFlight = [];

class FakePort extends EventTarget {
  onmessage = null;
  closed = false;

  postMessage(message, transfer = []) {
    const { port, ...rest } = message;
    const data = structuredClone(rest, { transfer: transfer.filter((item) => !(item instanceof FakePort)) });
    if (!this.closed && !this.other.closed) inFlight.push([this.other, port ? { ...data, port } : data]);
  }

  close() {
    this.closed = true;
  }
}

class FakeChannel {
  port1 = new FakePort();
  port2 = Object.assign(new FakePort(), { other: this.port1 });

  constructor() {
    this.port1.other = this.port2;
  }
}

/** Delivers up to `most` of the messages so far, but for ports with no listener yet. Returns whether there were any. */
export function deliver(most = Infinity) {
  const due = new Set(inFlight.filter(([port]) => port.onmessage).slice(0, most));
  inFlight = inFlight.filter((message) => !due.has(message));
  for (const [port, data] of due) port.onmessage?.({ data });
  return due.size > 0;
}

/** Delivers messages and lets promises run, until nothing more happens without rendering. */
export async function settle() {
  do await nextTask();
  while (deliver());
}

/** Awaits a promise that needs messages, but no rendering. */
export async function settled(promise) {
  promise.catch(() => {});
  await settle();
  return promise;
}

/** Records how a promise ends: `state` is 'pending', 'resolved' with `value`, or 'rejected' with `error`. */
export function watch(promise) {
  const outcome = { state: 'pending' };
  promise.then(
    (value) => Object.assign(outcome, { state: 'resolved', value }),
    (error) => Object.assign(outcome, { state: 'rejected', error }),
  );
  return outcome;
}

/** Reads a capture in a `for await` loop. Returns the loop's outcome, as `watch` does, with the `chunks` so far. */
export function readChunks(capture) {
  const chunks = [];
  const loop = async () => {
    for await (const chunk of capture) chunks.push(chunk);
  };
  return Object.assign(watch(loop()), { chunks });
}

let constructingPort;
const processors = new Map();
const scope = {
  AudioWorkletProcessor: class {
    port = constructingPort;
  },
  registerProcessor: (name, Processor) => processors.set(name, Processor),
  globalThis: {},
};
for (const path of ['dist/worklet.js', 'dist/lite/worklet.js'])
  new Function(...Object.keys(scope), readFileSync(path, 'utf8'))(...Object.values(scope));

class FakeNode extends EventTarget {
  /** Set by a test: gives the input planes for the quantum at a frame. */
  input = () => [];
  parameters = new Map([['playbackRate', { value: 1 }]]);
  #heard = [];

  constructor(context, name, options) {
    super();
    const { port1, port2 } = new FakeChannel();
    this.context = context;
    this.port = port1;
    constructingPort = port2;
    this.processor = new (processors.get(name))(structuredClone(options));
    this.outputChannels = options.outputChannelCount[0];
    context.nodes.add(this);
  }

  render(frame, quantum) {
    const output = planesOf(this.outputChannels, quantum);
    const playbackRate = Float32Array.of(this.parameters.get('playbackRate').value);
    if (!this.processor.process([this.input(frame)], [output], { playbackRate })) this.context.nodes.delete(this);
    this.#heard.push(output);
  }

  /** All that the node has put out since this was last called. */
  take() {
    return concatPlanar([planesOf(this.outputChannels, 0), ...this.#heard.splice(0)]);
  }

  disconnect() {}
}

export class FakeContext extends EventTarget {
  [Symbol.toStringTag] = 'AudioContext';
  audioWorklet = { addModule: async () => {} };
  state = 'running';
  nodes = new Set();
  frame = 0;

  constructor({ sampleRate = 48000, quantum = 128 } = {}) {
    super();
    Object.assign(this, { sampleRate, quantum });
    inFlight = [];
    Object.assign(globalThis, {
      AudioWorkletNode: FakeNode,
      MessageChannel: FakeChannel,
      sampleRate,
      currentFrame: 0,
    });
  }

  get currentTime() {
    return this.frame / this.sampleRate;
  }

  /** Renders one quantum, and delivers no message. */
  render() {
    for (const node of this.nodes) node.render(this.frame, this.quantum);
    this.frame += this.quantum;
    globalThis.currentFrame = this.frame;
  }

  /** Renders whole quanta for so many seconds, with all messages delivered around each. */
  async run(seconds) {
    await settle();
    for (const end = this.currentTime + seconds; this.currentTime < end - 1e-9; await settle()) this.render();
  }

  async close() {
    this.state = 'closed';
    this.nodes.clear();
    this.dispatchEvent(new Event('statechange'));
  }
}
