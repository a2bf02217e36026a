// entries.js
import { resample } from 'polyphase-resampler/lite'; // Without `/lite`, the same program runs on the main entry.

console.log(resample(new Float32Array(441), { inputRate: 44100, outputRate: 48000 }).length); // 480
