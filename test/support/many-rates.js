// Run by memory.test.js in a process of its own, with --expose-gc. Prints how far memory grows over 192 new rates.
import { createPlayerNode } from 'polyphase-resampler';
import { FakeContext, settled } from './fake-audio.js';
import { heldBytes } from './held-bytes.js';

const context = new FakeContext({ quantum: 1024 });
// The JavaScript kernel's memory is counted among the array buffers, and WebAssembly's is not.
const createPlayer = () => settled(createPlayerNode(context, { inputRate: 24000, kernel: 'js' }));

// Plans are cached, within a budget of their own. Another player designs them all first, so that they do not count.
const designer = await createPlayer();
for (let i = 1; i <= 224; i++) designer.play(new Float32Array(1), { inputRate: 24000 + i });
designer.dispose();
const player = await createPlayer();
let inputRate = 24000;
let complete = 0;

async function play(rates) {
  for (let i = 0; i < rates; i++) {
    const track = player.play(new Float32Array(100).fill(0.5), { inputRate: ++inputRate });
    await context.run(0.04);
    if ((await track.finished).complete) complete++;
    player.take();
  }
  return heldBytes();
}

const warm = await play(32);
console.log(JSON.stringify({ growth: (await play(192)) - warm, complete }));
