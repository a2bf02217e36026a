import { resample } from 'polyphase-resampler';

const x = [3, 1, 4, 1, 5, 9, 2, 6];
const h = [-4, -5, 0, 30, 60, 81, 60, 30, 0, -5, -4].map((tap) => tap / 81);
const delay = 5; // The middle tap, which lies on the sample being computed.

const stuffed = x.flatMap((sample) => [sample, 0, 0]); // L = 3
const filtered = stuffed.map((_, i) => h.reduce((sum, tap, k) => sum + tap * (stuffed[i + delay - k] ?? 0), 0));
const y = filtered.filter((_, i) => i % 2 === 0); // M = 2

const library = resample(Float32Array.from(x), { inputRate: 16000, outputRate: 24000, method: 'lagrange' });
for (const output of [y, [...library]]) console.log(output.map((sample) => sample.toFixed(2)).join(' '));
