// compare-presets.js
import { design } from 'polyphase-resampler';

const rates = { inputRate: 44100, outputRate: 48000 };
const [fast, best] = [design({ ...rates, quality: 'fast' }), design({ ...rates, quality: 'best' })];
console.log(fast.latency < best.latency, best.achieved.attenuation >= 140); // true true
