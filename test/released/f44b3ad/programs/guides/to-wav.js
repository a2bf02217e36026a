// to-wav.js
import { writeFileSync } from 'node:fs';
import { encodeWav, PcmResampler } from 'polyphase-resampler';

const resampler = new PcmResampler({ inputRate: 24000, outputRate: 16000, format: 's16' });
const chunks = [resampler.process(new Int16Array(24000)), resampler.flush()];
writeFileSync('second.wav', encodeWav(chunks, { sampleRate: 16000 }));
console.log(chunks[0].length + chunks[1].length); // 16000
