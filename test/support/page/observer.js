// Watches code that makes its own contexts and opens its own devices, and records what it plays and what it is fed.
import { Recording, until } from './bench.js';

export { failure, once, pass, queued, sleep, until, whileSuspended } from './bench.js';
export { ScriptedClock } from './scripted-clock.js';
export { WriteLog } from './write-log.js';

export const contexts = [];
/** These override the options of every new context. */
export const contextOptions = { sampleRate: 48000, latencyHint: 'playback' };
/** The library's players that have been connected to anything. */
export const players = [];
/** `requests` counts calls of `getUserMedia`, and `tracks` has what they were granted. `onRequest` is told of each. */
export const devices = { requests: 0, tracks: [], onRequest() {} };
/** Each WebSocket of the page's, with a count of the messages that it has `received`. */
export const sockets = [];
export const socketUrl = location.href.replace('http', 'ws');

const { connect } = AudioNode.prototype;
const { getUserMedia } = MediaDevices.prototype;

/** Whatever is connected to `input` is recorded, from when `loaded` resolves. */
function createTap(context, loaded) {
  const input = new GainNode(context);
  const recording = new Recording(context);
  const ready = loaded.then(() => {
    const recorder = new AudioWorkletNode(context, 'recorder', { channelCount: 1, channelCountMode: 'explicit' });
    recording.listenTo(recorder);
    connect.call(input, recorder);
    connect.call(recorder, context.destination);
  });
  return Object.assign(recording, { input, ready });
}

window.AudioContext = class extends AudioContext {
  constructor(options) {
    super({ ...options, ...contextOptions });
    contexts.push(this);
    const addModule = this.audioWorklet.addModule.bind(this.audioWorklet);
    const loaded = addModule('/recorder.js');
    this.taps = { speakers: createTap(this, loaded), microphone: createTap(this, loaded) };
    // Other worklets wait for the recorders, so that nothing is missed. If the context closes first, they say so.
    const ready = Promise.allSettled(Object.values(this.taps).map((tap) => tap.ready));
    this.audioWorklet.addModule = (url) => ready.then(() => addModule(url));
  }

  createMediaStreamSource(stream) {
    const source = super.createMediaStreamSource(stream);
    source.connect(this.taps.microphone.input);
    return source;
  }
};

window.WebSocket = class extends WebSocket {
  received = 0;

  constructor(...parameters) {
    super(...parameters);
    sockets.push(this);
    this.addEventListener('message', () => this.received++);
  }
};

AudioNode.prototype.connect = function (target, ...rest) {
  if ('bufferedTime' in this) players.push(this);
  if (target === this.context.destination && this.context.taps) connect.call(this, this.context.taps.speakers.input);
  return connect.call(this, target, ...rest);
};

MediaDevices.prototype.getUserMedia = async function (constraints) {
  devices.requests++;
  queueMicrotask(devices.onRequest);
  const stream = await getUserMedia.call(this, constraints);
  devices.tracks.push(...stream.getTracks());
  return stream;
};

/**
 * Ends the newest device track as the browser does when it is unplugged, and leaves no other device. Returns a function
 * that makes devices available again.
 */
export function unplugDevice() {
  navigator.mediaDevices.getUserMedia = () => Promise.reject(new DOMException('', 'NotFoundError'));
  devices.tracks.at(-1).stop();
  devices.tracks.at(-1).dispatchEvent(new Event('ended'));
  return () => delete navigator.mediaDevices.getUserMedia;
}

/** The newest context's recording at 48 kHz, from its `'speakers'` or its `'microphone'`, up to a little after now. */
export const take = (tap = 'speakers') => contexts.at(-1).taps[tap].take();

/** Waits until the newest context has played this many seconds of sound, counting only what is louder than `level`. */
export const played = (seconds, level = 0) => until(() => contexts.at(-1)?.taps.speakers.secondsOver(level) >= seconds);

/** Waits until every request for a device has been granted and stopped, and every context has closed. */
export async function released() {
  await until(() => devices.tracks.length === devices.requests);
  await until(() => devices.tracks.every((track) => track.readyState === 'ended'));
  await until(() => contexts.every((context) => context.state === 'closed'));
}

/** Tells the test that the page has reached a step. */
export const mark = (step) => console.info(step);
