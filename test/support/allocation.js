// Run by memory.test.js in a process of its own, with --expose-gc. Given the name of a kind of steady work, it prints
// the bytes that a render quantum allocates. Given none, it prints the names, and how far memory grows in a simulated hour.
import { designRoundTrip, Resampler } from 'polyphase-resampler';
import * as lite from 'polyphase-resampler/lite';
import { BlockProcessor } from 'polyphase-resampler/processor';
import { heldBytes } from './held-bytes.js';
import { measureAllocation } from './measure-allocation.js';
import { createCapturer, createPlayback, kernel, prepared } from './prepared.js';
import { noise } from './signals.js';
import { planesOf } from './streams.js';

const input = [noise(128, 1), noise(128, 2)];

function resampler(options, steer) {
  const converter = new Resampler({ inputRate: 44100, outputRate: 48000, channels: 2, ...options });
  const output = planesOf(2, converter.maxOutputFrames(128));
  return { prepare: () => steer?.(converter), step: () => converter.processInto(input, output) };
}

/** Two long inputs take turns. */
function longInputs() {
  const converter = new Resampler({ inputRate: 48000, outputRate: 16000, quality: 'fast' });
  const inputs = [[noise(2500, 1)], [noise(2500, 2)]];
  const output = planesOf(1, converter.maxOutputFrames(2500));
  return { step: () => converter.processInto(inputs[turn++ % 2], output) };
}

const liveAt = (targetLatency, conceal = false) => ({ targetLatency, maxTargetLatency: 2.5, maxDrift: 0.005, conceal });

function player({ chunkFrames = 2400, ...options }, live, steer) {
  const plan = prepared({ inputRate: 24000, outputRate: 48000, quality: 'fast', ...options });
  const playback = createPlayback({ plan, kernel, channels: 1, prebuffer: 0, live });
  const output = planesOf(1, 128);
  const chunk = { planes: [noise(chunkFrames)], rate: 24000 };
  const track = playback.openTrack();
  return {
    prepare() {
      while (playback.bufferedSeconds < 25) playback.writeChunk(track, chunk);
    },
    step() {
      steer?.(playback);
      playback.render(output);
    },
  };
}

/** A queue of sentences. Each seam allocates a little, as do the messages that announce it. */
function queuedTracks() {
  const plan = prepared({ inputRate: 24000, outputRate: 48000, quality: 'fast' });
  const playback = createPlayback({ plan, kernel, channels: 1, prebuffer: 0 });
  const output = planesOf(1, 128);
  return {
    prepare() {
      while (playback.bufferedSeconds < 25) {
        const track = playback.openTrack();
        playback.writeChunk(track, { planes: [noise(48000)], rate: 24000 });
        playback.endTrack(track);
      }
    },
    step: () => playback.render(output),
  };
}

function capturer() {
  const plan = prepared({ inputRate: 48000, outputRate: 16000 });
  const work = createCapturer(
    { plan, kernel, channels: 1, format: 's16', ditherSeed: 1, chunkFrames: 2 ** 20 },
    () => {},
  );
  return { step: () => work.processQuantum(input, 128) };
}

function blocks() {
  const plan = designRoundTrip({ contextRate: 44100, rate: 48000, blockFrames: 480, quality: 'fast' });
  const processor = new BlockProcessor({ plan, channels: 2, process: (from, to) => to[0].set(from[0]) });
  const output = planesOf(2, 128);
  return { step: () => processor.process(input, output) };
}

function commutator(options) {
  const converter = new lite.Resampler({
    inputRate: 48000,
    outputRate: 16000,
    channels: 2,
    quality: 'fast',
    ...options,
  });
  const output = planesOf(2, converter.maxOutputFrames(128));
  return { step: () => converter.processInto(input, output) };
}

let turn = 0;
const WORK = {
  'a control that allocates': () => ({
    step() {
      globalThis.kept = input[0].subarray(1);
    },
  }),
  polyphase: () => resampler({}),
  'the JavaScript kernel': () => resampler({ kernel: 'js', quality: 'fast' }),
  'a cascade': () => resampler({ outputRate: 8000 }),
  'a prime ratio': () => resampler({ inputRate: 16007, quality: 'fast' }),
  fft: () => resampler({ structure: 'fft', quality: 'fast' }),
  'long inputs': longInputs,
  'a ramp': () =>
    resampler({ speedRange: [1, 4], quality: 'fast' }, (converter) => converter.setSpeed(turn++ % 2 ? 1.5 : 4, 60)),
  'the lite entry': () => commutator({}),
  'the lite entry at a prime ratio, in JavaScript': () => commutator({ outputRate: 4001, kernel: 'js' }),
  'the player': () => player({}),
  'the player with chunks of 20 ms': () => player({ chunkFrames: 480 }),
  'the player with a moving speed': () =>
    player({ speedRange: [0.5, 4] }, undefined, (playback) => {
      playback.speed = 1.5 + (turn++ % 1000) / 1000;
    }),
  'the player across tracks': queuedTracks,
  'the live player': () => player({ speedRange: [1, 1] }, liveAt(22)),
  'the live player that conceals': () =>
    player({ speedRange: [1, 1] }, liveAt(22, true), ({ jitterBuffer }) => jitterBuffer.delayEstimator.reset()),
  'the capture, between chunks': capturer,
  'a block processor': blocks,
};

function growthInAnHour() {
  const plan = prepared({ inputRate: 8000, outputRate: 8000, quality: 'fast', speedRange: [1, 1] });
  const playback = createPlayback({ plan, kernel, channels: 1, prebuffer: 0.1, live: liveAt(0.1) });
  const settings = {
    plan: prepared({ inputRate: 8000, outputRate: 6000 }),
    channels: 1,
    kernel,
    format: 's16',
    chunkFrames: 120,
  };
  const capture = createCapturer(settings, () => {});
  const output = planesOf(1, 160);
  const track = playback.openTrack();
  const run = (seconds) => {
    for (let i = 0; i < 50 * seconds; i++) {
      playback.writeChunk(track, { planes: planesOf(1, 160), rate: 8000 });
      playback.render(output);
      capture.processQuantum(output, 160);
    }
    return heldBytes();
  };
  const settled = run(300);
  return run(3600) - settled;
}

const [name] = process.argv.slice(2);
console.log(
  JSON.stringify(name ? measureAllocation(WORK[name]()) : { names: Object.keys(WORK), growth: growthInAnHour() }),
);
