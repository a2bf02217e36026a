import { createCaptureNode, createPlayerNode, createRoundTripNode } from 'polyphase-resampler';
import { tone } from '../../test/support/signals.js';
import { AMPLITUDE, CAPTURE_RATE, CHUNK_FRAMES, FREQUENCY, judgeTone, RATE } from './tone.js';

/** It covers the link's 0.19 s of jitter and stall, and leaves 0.8 s for a machine that has other work. */
const TARGET_LATENCY = 1;
const MAX_DRIFT = 0.005;

let running;

/** Blocks the main thread four fifths of the time. */
function keepBusy() {
  for (const until = performance.now() + 200; performance.now() < until;);
  setTimeout(keepBusy, 50);
}

/** Plays and judges `output`. Resolves to a function that gives the verdict so far, with the player's own figures. */
async function watch(player, output, maxDrift) {
  const { context } = player;
  const capture = await createCaptureNode(context, { outputRate: CAPTURE_RATE, chunkFrames: CHUNK_FRAMES });
  output.connect(context.destination);
  output.connect(capture);
  player.addEventListener('underrun', () =>
    console.log(`A player ran dry at about ${context.currentTime.toFixed(1)} s`),
  );
  const verdict = judgeTone(capture, maxDrift);
  return () => {
    const { underruns, droppedFrames, bufferedTime, drift } = player;
    return { ...verdict, underruns, droppedFrames, bufferedTime, drift };
  };
}

/** The main thread pipes a tone through a player and a round trip. */
async function startComplete(context) {
  const player = await createPlayerNode(context, { inputRate: RATE, prebuffer: 1 });
  const roundTrip = await createRoundTripNode(context, { rate: 44100 });
  const status = await watch(player, player.connect(roundTrip), 0);
  const second = tone(FREQUENCY, RATE, RATE, { amplitude: AMPLITUDE });
  void new ReadableStream({ pull: (controller) => controller.enqueue(second) }).pipeTo(player.writable);
  return status;
}

/** A Worker feeds a live player from the WebSocket at `url`. */
async function startLive(context, url) {
  const options = { inputRate: RATE, mode: 'live', targetLatency: TARGET_LATENCY, maxDrift: MAX_DRIFT };
  const player = await createPlayerNode(context, options);
  const status = await watch(player, player, MAX_DRIFT);
  const worker = new Worker('/worker.js', { type: 'module' });
  const port = player.createPort();
  worker.postMessage({ port, url }, [port]);
  await new Promise((resolve, reject) => {
    worker.onmessage = resolve;
    worker.onerror = ({ message }) => reject(new Error(message ?? 'The Worker did not load'));
  });
  let longestWait = 0;
  worker.onmessage = ({ data }) => {
    longestWait = data;
  };
  return () => ({ ...status(), longestWait });
}

/** Starts both graphs, beside a second context that has nothing to do and so shows the machine's own underruns. */
export async function start(feedUrl) {
  const [context, empty] = [1, 2].map(() => new AudioContext({ sampleRate: 48000 }));
  const silence = new ConstantSourceNode(empty, { offset: 1e-3 });
  silence.connect(empty.destination);
  silence.start();
  running = { context, empty, complete: await startComplete(context), live: await startLive(context, feedUrl) };
  setTimeout(keepBusy);
}

export function report() {
  const { context, empty, complete, live } = running;
  const glitches = { own: context.playbackStats.underrunEvents, empty: empty.playbackStats.underrunEvents };
  return { complete: complete(), live: live(), glitches };
}
