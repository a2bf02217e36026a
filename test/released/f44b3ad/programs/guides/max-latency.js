// max-latency.js
import { design } from 'polyphase-resampler';

const rates = { inputRate: 44100, outputRate: 48000 };
console.log(design({ ...rates, maxLatency: 0.002 }).latency <= 0.002); // true
console.log(design({ ...rates, maxLatency: 0.0002, phase: 'minimum' }).latency <= 0.0002); // true
