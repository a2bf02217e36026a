// clip.js
import { resample } from 'polyphase-resampler';

console.log(resample(new Float32Array(44100), { inputRate: 44100, outputRate: 48000, quality: 'best' }).length);
