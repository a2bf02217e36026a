// diagnose.js
import { createPlayerNode } from 'polyphase-resampler';

const context = new AudioContext();
const { kernel, stalled, state, underruns } = await createPlayerNode(context, {}); // Or your own player.
console.log(JSON.stringify({ context: context.state, kernel, stalled, state, underruns }));
