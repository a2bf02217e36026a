// offline.js
import { AudioWorkletNode, OfflineAudioContext } from 'node-web-audio-api';
import { createPlayerNode } from 'polyphase-resampler';

Object.assign(globalThis, { AudioWorkletNode });
const context = new OfflineAudioContext(1, 4800, 48000);
const player = await createPlayerNode(context, { inputRate: 8000 });
player.connect(context.destination);
player.play(new Float32Array(800).fill(0.5));
await player.sync();
console.log((await context.startRendering()).getChannelData(0)[2400].toFixed(4)); // 0.5000
