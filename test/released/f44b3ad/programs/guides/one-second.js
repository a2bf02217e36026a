// one-second.js
import { openMicrophone } from 'polyphase-resampler';

const microphone = await openMicrophone({ outputRate: 16000, format: 's16' });
const chunks = [];
for await (const chunk of microphone) {
  if (chunks.push(chunk) === 50) break; // Leaving the loop stops the device.
}
console.log(chunks[0].length); // 320
