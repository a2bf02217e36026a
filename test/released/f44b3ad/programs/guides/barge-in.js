// barge-in.js
import { createPlayerNode, openMicrophone } from 'polyphase-resampler/lite';

const { context } = await openMicrophone({ outputRate: 16000, format: 's16' });
const player = await createPlayerNode(context, { inputRate: 24000, format: 's16' });
player.connect(context.destination);

const chunk = Int16Array.from({ length: 120000 }, (_, n) => 8000 * Math.sin(n / 10));
const reply = player.track('reply-1');
reply.write(chunk);
await reply.started;
await new Promise((resolve) => setTimeout(resolve, 500)); // The user cuts in.
await player.interrupt();
player.track('reply-1').write(chunk); // It is late, and stays silent.
console.log(`${reply.playedFrames / 24000} s were heard`);
