// beep.js
import { createPlayerNode } from 'polyphase-resampler';

const context = new AudioContext();
const player = await createPlayerNode(context, { inputRate: 24000, format: 's16' });
player.connect(context.destination);

const samples = Int16Array.from({ length: 7200 }, (_, n) => 8000 * Math.sin(n / 10));
const track = player.play(samples); // It waits for the page's first click or key press.
console.log((await track.finished).playedFrames); // 7200
