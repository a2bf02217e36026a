// first-feed.js
import { createPlayerNode } from 'polyphase-resampler';

const context = new AudioContext();
const player = await createPlayerNode(context, { inputRate: 8000, mode: 'live', targetLatency: 'auto' });
player.connect(context.destination);

const feed = player.open(); // It sounds from the page's first click or key press.
const packet = Float32Array.from({ length: 160 }, (_, n) => 0.25 * Math.sin((Math.PI * n) / 10));
setInterval(() => feed.write(packet), 20); // A sender, on a clock of its own.
await feed.started;
console.log(`Holding ${player.targetLatency} s`);
