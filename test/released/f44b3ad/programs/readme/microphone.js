// microphone.js
import { openMicrophone } from 'polyphase-resampler';

const microphone = await openMicrophone({ outputRate: 16000, format: 's16' });
for await (const chunk of microphone) console.log(chunk); // 20 ms in an Int16Array
