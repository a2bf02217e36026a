// extension.js
import { openMicrophone } from 'polyphase-resampler'; // with no bundler: from './module.js'

const microphone = await openMicrophone({ outputRate: 16000, format: 's16', workletUrl: 'worklet.js' });
for await (const chunk of microphone) console.log(microphone.kernel, chunk.length);
