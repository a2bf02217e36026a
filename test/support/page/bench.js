import { concat, peak } from '../signals.js';

export const sleep = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

export const once = (target, type) => new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));

/** The error that a promise rejects with. */
export const failure = (promise) =>
  promise.then(
    () => Promise.reject(new Error('It did not fail')),
    (error) => error,
  );

export async function until(holds) {
  while (!holds()) await sleep(0.005);
}

/** Waits by a context's own clock, which stands still while its audio thread is held up. */
export function pass(context, seconds) {
  const end = context.currentTime + seconds;
  return until(() => context.currentTime >= end || context.state === 'closed');
}

/** Suspends a context while `feed` runs, so that no delay in feeding it is heard. */
export async function whileSuspended(context, feed) {
  await context.suspend();
  await feed();
  await context.resume();
}

/** Makes calls on a node with nothing rendered between them, which a busy machine may do even within one task. */
export async function together(node, calls) {
  await node.context.suspend();
  const results = calls();
  await node.sync();
  await node.context.resume();
  return results;
}

/** Waits until a player has this many seconds queued, by whichever thread. */
export async function queued(player, seconds) {
  while (player.bufferedTime < seconds) await Promise.all([player.sync(), sleep(0.005)]);
}

/** What a node of recorder.js has been given: its `quanta`, and the peak of each. */
export class Recording {
  quanta = [];
  peaks = [];
  /** The context's time at the first sample. A context may be running before its recorder has loaded. */
  startTime;
  #time = -Infinity;

  constructor(context) {
    this.context = context;
  }

  listenTo({ port }) {
    port.onmessage = ({ data: { time, samples } }) => {
      this.startTime ??= time;
      this.#time = time;
      this.quanta.push(samples);
      this.peaks.push(peak(samples));
    };
  }

  /** The seconds of it that are louder than `level`, in whole quanta. */
  secondsOver(level) {
    return (this.peaks.filter((each) => each > level).length * 128) / this.context.sampleRate;
  }

  /** All of it, up to 20 quanta after now, or to where the context has stopped. */
  async take() {
    const { context, quanta } = this;
    const end = context.currentTime + (20 * 128) / context.sampleRate;
    await until(() => this.#time >= end || context.state !== 'running');
    // A page that has been held up is behind with the recorder's messages.
    for (let count; this.#time < end && count !== quanta.length; await sleep(0.02)) count = quanta.length;
    return concat(quanta);
  }
}

export async function readAll(capture) {
  const chunks = [];
  for await (const chunk of capture) chunks.push(chunk);
  return chunks;
}

export const samplesOf = async (capture) => concat(await readAll(capture));

/** What a case works with: the factories, and contexts that are closed after it. `api` is native or wrapped Web Audio. */
export class Bench {
  constructor(factories, api) {
    Object.assign(this, factories);
    this.api = api;
    this.opened = [];
    this.offlineOptions = {};
  }

  offline(length, sampleRate = 48000, numberOfChannels = 1) {
    return new this.api.OfflineAudioContext({ numberOfChannels, length, sampleRate, ...this.offlineOptions });
  }

  async live() {
    const context = new this.api.AudioContext({ sampleRate: 48000, latencyHint: 'playback' });
    this.opened.push(context);
    await context.resume();
    return context;
  }

  /** A started source, at the context's own rate. */
  source(context, planes, { loop = false, at = 0 } = {}) {
    const buffer = context.createBuffer(planes.length, planes[0].length, context.sampleRate);
    for (const [c, plane] of planes.entries()) buffer.getChannelData(c).set(plane);
    const node = context.createBufferSource();
    node.buffer = buffer;
    node.loop = loop;
    node.start(at);
    return node;
  }

  async render(context) {
    const buffer = await context.startRendering();
    return Array.from({ length: buffer.numberOfChannels }, (_, c) => buffer.getChannelData(c));
  }

  /** Records a node in real time, by a worklet that is not the library's. Returns a function that gives the take. */
  async record(node) {
    await node.context.audioWorklet.addModule('/recorder.js');
    const recorder = new this.api.AudioWorkletNode(node.context, 'recorder', {
      channelCount: 1,
      channelCountMode: 'explicit',
    });
    node.connect(recorder).connect(node.context.destination);
    const recording = new Recording(node.context);
    recording.listenTo(recorder);
    await until(() => recording.quanta.length > 8);
    return () => recording.take();
  }

  close() {
    return Promise.all(this.opened.filter(({ state }) => state !== 'closed').map((context) => context.close()));
  }
}
