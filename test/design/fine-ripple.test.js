// Options that the first release designed and the second rejected.
import { design, Resampler } from 'polyphase-resampler';
import { expect, test } from 'vitest';

const MINIMUM = { phase: 'minimum' };
const EQUIRIPPLE = { method: 'equiripple' };

// At some speed an image coincides with its tone and changes its gain, so a fine ripple needs extra attenuation.
test.each([
  [24000, 48000, [0.735, 35, 0.0000134], [0.25, 4], MINIMUM],
  [16000, 24000, [0.814, 44, 0.0000518], [2, 8], MINIMUM],
  [48000, 44100, [0.534, 26, 0.0000319], [0.9, 1.1], MINIMUM],
  [48000, 32000, [0.746, 42, 0.0000304], [0.5, 2], { ...MINIMUM, method: 'minimax' }],
  [24000, 96000, [0.511, 25, 0.0000807], [0.5, 2], { ...MINIMUM, ...EQUIRIPPLE }],
  [32000, 44100, [0.132, 38, 0.0000108], [0.25, 4], EQUIRIPPLE],
  [8000, 32000, [0.819, 27, 0.000025], [0.9, 1.1], { optimize: 'storage' }],
])(
  '%d to %d Hz keeps a fine ripple with little attenuation: %j at speeds %j, %j',
  (inputRate, outputRate, figures, speedRange, more) => {
    const [passband, attenuation, ripple] = figures;
    const plan = design({ inputRate, outputRate, quality: { passband, attenuation, ripple }, speedRange, ...more });
    expect(plan.achieved.attenuation).toBeGreaterThanOrEqual(attenuation);
    expect(plan.achieved.ripple).toBeLessThanOrEqual(ripple);
    // The mean of a constant's output is the gain at 0 Hz.
    const resampler = new Resampler({ plan });
    resampler.setSpeed(speedRange[0]);
    const settled = resampler.process([new Float32Array(2000).fill(1)])[0].subarray(-200);
    const mean = settled.reduce((sum, sample) => sum + sample) / settled.length;
    expect(Math.abs(20 * Math.log10(mean))).toBeLessThanOrEqual(ripple);
  },
);
