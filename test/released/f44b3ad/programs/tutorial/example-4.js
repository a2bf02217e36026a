import { design } from 'polyphase-resampler';

for (const stages of [[6], [3, 2], undefined]) {
  const plan = design({ inputRate: 48000, outputRate: 8000, structure: 'polyphase', stages });
  const chain = plan.stages.map(({ up, down, taps }) => `${up}/${down} (${taps} taps)`).join(', then ');
  console.log(`${(plan.multipliesPerSecond / 1e6).toFixed(1)} million multiplications a second: ${chain}`);
}
