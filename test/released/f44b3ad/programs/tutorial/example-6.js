import { design } from 'polyphase-resampler';

const rates = { inputRate: 44100, outputRate: 48000 };
for (const plan of [design({ ...rates, structure: 'polyphase' }), design(rates)]) {
  const each = (plan.multipliesPerSecond / plan.outputRate).toFixed(0);
  console.log(`blocks of ${plan.stages[0].block}: ${each} multiplications an output, ${(1000 * plan.latency).toFixed(1)} ms`);
}
