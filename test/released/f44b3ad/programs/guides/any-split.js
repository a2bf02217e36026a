// any-split.js
import { Resampler, resample } from 'polyphase-resampler';

const rates = { inputRate: 48000, outputRate: 16000 };
const clip = Float32Array.from({ length: 4800 }, (_, n) => Math.sin(n / 10));
const resampler = new Resampler(rates);
const parts = [resampler.process([clip.subarray(0, 7)]), resampler.process([clip.subarray(7)]), resampler.flush()];
const streamed = parts.flatMap(([channel]) => [...channel]);
console.log(streamed.length, resample(clip, rates).every((sample, n) => sample === streamed[n])); // 1600 true
