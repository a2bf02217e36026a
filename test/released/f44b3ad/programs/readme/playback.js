// playback.js
import { createPlayerNode } from 'polyphase-resampler';

const context = new AudioContext();
const player = await createPlayerNode(context, { inputRate: 24000, format: 's16' });
player.connect(context.destination);
const speech = player.play(fetch('/speech.pcm')); // waits for a click, if the browser needs one
console.log(await speech.finished); // { complete, playedFrames }
