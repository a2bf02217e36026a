// The page of devices.peer.test.js: a microphone and a player on one context, and a log of their events.
import * as native from 'polyphase-resampler';
import * as standardized from 'polyphase-resampler/standardized';
import * as wrapped from 'standardized-audio-context';
import { until } from '../../support/page/bench.js';
import { concat, fitTone, tone } from '../../support/signals.js';

const RATE = 16000;
/** The tones in the device's left and right channels. */
const TONES = [440, 1000];

window.events = [];

// Lets a test act while the library's own `resume()` is still pending.
const { resume } = AudioContext.prototype;
AudioContext.prototype.resume = function () {
  queueMicrotask(() => window.afterResume?.());
  return resume.call(this);
};

function log(name, node, types) {
  for (const type of types) node.addEventListener(type, () => events.push(`${name} ${type}`));
}

/** The amplitudes of the two tones, to a tenth. */
const tonesIn = (samples, rate) =>
  TONES.map((frequency) => Math.round(10 * fitTone(samples, frequency, rate).gain) / 10);

window.openMicrophone = async (options, kind = 'native') => {
  window.library = kind === 'native' ? native : standardized;
  window.context ??= new (kind === 'native' ? window : wrapped).AudioContext({ latencyHint: 'playback' });
  window.microphone = await library.openMicrophone({ outputRate: RATE, context, ...options });
  // A listener for `ended` changes what a lost device does, so a test adds that with `logEnded`.
  log('microphone', microphone, ['stalled', 'recovered', 'error']);
  const chunks = [];
  window.chunks = chunks;
  /** Resolves to how the stream ended: `'closed'`, or its error's name. */
  window.outcome = microphone.readable.pipeTo(new WritableStream({ write: (chunk) => void chunks.push(chunk) })).then(
    () => 'closed',
    ({ name }) => name,
  );
};

window.logEnded = () => log('microphone', microphone, ['ended']);

window.findDeviceId = async (label) =>
  (await navigator.mediaDevices.enumerateDevices()).find((device) => device.label === label).deviceId;

/** The largest difference, in seconds, between a chunk's start and the previous chunk's end. */
window.getMaxTimelineError = () =>
  Math.max(
    ...chunks.slice(1).map((chunk, i) => Math.abs(microphone.timeOf(chunk) - microphone.timeOf(chunks[i]) - 0.02)),
  );

window.openPlayer = async () => {
  window.player = await library.createPlayerNode(context, { inputRate: RATE });
  player.connect(context.destination);
  log('player', player, ['stalled', 'recovered', 'error']);
};

/** Opens a track with a second of audio. `finish` adds a little more, and resolves to its result. */
window.startTrack = () => {
  const track = player.open();
  track.write(tone(300, RATE, RATE, { amplitude: 0.1 }));
  window.finish = () => {
    track.write(tone(300, RATE, RATE / 10, { amplitude: 0.1 }));
    return track.end();
  };
};

/** The tones in each channel of the microphone's next 0.1 s. */
window.hear = async () => {
  const from = chunks.length;
  await until(() => chunks.length >= from + 5);
  const samples = concat(chunks.slice(from, from + 5));
  const { channels } = microphone;
  const plane = (c) => samples.filter((_, i) => i % channels === c);
  return Array.from({ length: channels }, (_, c) => tonesIn(plane(c), RATE));
};

/** Puts a meter on `source`. `meter` gives the tones in it, mixed to mono. */
window.addMeter = () => {
  const analyser = context.createAnalyser();
  microphone.source.connect(analyser);
  window.meter = () => {
    const samples = new Float32Array(analyser.fftSize);
    analyser.getFloatTimeDomainData(samples);
    return tonesIn(samples, context.sampleRate);
  };
};
