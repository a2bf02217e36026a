import { design } from 'polyphase-resampler';

for (const [passband, attenuation] of [[0.8, 60], [0.9, 60], [0.9, 120]]) {
  const plan = design({ inputRate: 16000, outputRate: 24000, stages: 'single', quality: { passband, attenuation } });
  console.log(`passband ${passband}, ${attenuation} dB: ${plan.taps} taps`);
}
