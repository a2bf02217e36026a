// Run by memory.test.js in a process of its own, with --expose-gc. Prints how far memory grows over 10,000 tracks.
import { createPlayerNode } from 'polyphase-resampler';
import { FakeContext, settle, settled } from './fake-audio.js';
import { heldBytes } from './held-bytes.js';

const context = new FakeContext({ quantum: 1024 });
const player = await settled(createPlayerNode(context, { inputRate: 24000, quality: 'fast' }));
const { signal } = new AbortController();
let finished = 0;

/** Five tracks a round: of two rates, pulled and pushed, complete, stopped and failed. */
async function play(tracks) {
  for (let i = 0; i < tracks; i += 5) {
    const samples = new Float32Array(100).fill(0.5);
    const pushed = player.open({ inputRate: 16000, signal });
    pushed.write(samples);
    const all = [
      pushed,
      player.play(ReadableStream.from([samples]), { signal }),
      player.play(Promise.reject(new Error())),
    ];
    player.write(samples);
    all.push({ finished: player.end() }, player.play(samples));
    for (const track of all) track.finished.catch(() => {}).then(() => finished++);
    pushed.end();
    all[4].stop();
    await settle();
    context.render();
    player.take();
  }
  await settle();
  return heldBytes();
}

const warm = await play(2000);
console.log(JSON.stringify({ growth: (await play(10_000)) - warm, finished }));
