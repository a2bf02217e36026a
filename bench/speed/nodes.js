// What the nodes' audio thread really runs, and a ResampleStream, as multiples of the bare filter's time. All are at
// `high`, in mono. The nodes' messages are left out.
import { ResampleStream } from 'polyphase-resampler';
import { createCapturer, createPlayback, kernel, prepared } from '../../test/support/prepared.js';
import { noise } from '../../test/support/signals.js';
import { planesOf } from '../../test/support/streams.js';
import { printTable, times } from '../table.js';
import { ours, QUANTUM } from './peers.js';
import { median, race, withNoise } from './timing.js';

const DOWN = { inputRate: 48000, outputRate: 16000 };
const UP = { inputRate: 24000, outputRate: 48000 };
/** 20 ms at the player's input rate. */
const PACKET = 480;

function capture(inputChannels) {
  const settings = { plan: prepared(DOWN), kernel, channels: 1, format: 's16', chunkFrames: 320 };
  const capturer = createCapturer(settings, () => {});
  const input = planesOf(inputChannels, QUANTUM);
  return withNoise({ input, run: () => capturer.processQuantum(input, QUANTUM) });
}

/** One run plays what 128 frames of input give. In live mode the sender's clock is 0.1% fast. */
function player(live) {
  const plan = prepared({ ...UP, speedRange: live ? [0.995, 1.005] : undefined });
  const playback = createPlayback({
    plan,
    kernel,
    channels: 1,
    live: live ? { targetLatency: 0.1, maxTargetLatency: 2.5, maxDrift: 0.005, conceal: false } : undefined,
  });
  const track = playback.openTrack();
  const packet = { planes: [noise(PACKET)], rate: UP.inputRate };
  const output = planesOf(1, QUANTUM);
  let owed = 5 * PACKET;
  return {
    run() {
      for (owed += live ? 1.001 * QUANTUM : QUANTUM; owed >= PACKET; owed -= PACKET) playback.writeChunk(track, packet);
      for (let quantum = 0; quantum < 2; quantum++) playback.render(output);
    },
  };
}

async function streamTime(format, chunk) {
  const { readable, writable } = new ResampleStream({ ...DOWN, format });
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  const drained = (async () => {
    while (!(await reader.read()).done);
  })();
  const start = performance.now();
  for (let i = 0; i < 2000; i++) await writer.write(chunk);
  await writer.close();
  await drained;
  return performance.now() - start;
}

export async function nodes() {
  const bare = (rates) => withNoise(ours({ ...rates, channels: 1 }));
  const [down, mono, stereo] = race([bare(DOWN), capture(1), capture(2)]);
  const [up, complete, live] = race([bare(UP), player(false), player(true)]);
  const floats = noise(QUANTUM);
  const integers = Int16Array.from(floats, (sample) => 16000 * sample);
  const streams = [];
  for (let i = 0; i < 15; i++) streams.push((await streamTime('s16', integers)) / (await streamTime('f32', floats)));
  printTable(
    'The whole work of a node or a stream',
    ['Work', 'Against', 'Cost'],
    [
      ['Capture to 16 bits, 48→16 kHz', 'The bare filter', times(mono / down)],
      ['The same from a stereo input', 'The bare filter', times(stereo / down)],
      ['The player, 24→48 kHz', 'The bare filter', times(complete / up)],
      ['The player in live mode', 'The bare filter at a fixed ratio', times(live / up)],
      ['`ResampleStream`, 16 bits in and out', 'The same with floats', times(median(streams))],
    ],
  );
}

if (import.meta.main) await nodes();
