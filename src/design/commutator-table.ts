// The lite entry's designer: one low-pass filter, a sinc under a Kaiser window (eq. 96), as the table of its branches.
import { reduceRatio, roundUp } from '../common/ratio.ts';
import { type CommutatorPlan, DOT_STEP } from '../plan/commutator-plan.ts';
import { createKaiserWindow } from './filters/kaiser-window.ts';
import { sinc } from './numerics.ts';

/**
 * Each preset's filter, in samples of the lower rate. Each is the shortest whose stopband lies 3.6 dB under the
 * guaranteed attenuation, since a tone can produce two aliases, and rounding adds a little.
 *
 * - `beta` shapes the window, and so sets the rejection.
 * - `reach` is half of the filter's length, which sets the width of its transition band.
 * - `cutoff` is where the gain is ½, in cycles per sample. The stopband starts at 0.5.
 * - `density` is the maximum number of branches stored per sample. The error of linear interpolation between two
 *   branches is then no larger than the filter's.
 */
export const KAISER_PRESETS = {
  fast: { beta: 8.8, reach: 30, cutoff: 0.4519, density: 160 },
  medium: { beta: 11.1, reach: 54, cutoff: 0.4671, density: 441 },
  high: { beta: 13.3, reach: 94, cutoff: 0.4774, density: 1024 },
};

export type KaiserPreset = keyof typeof KAISER_PRESETS;

/** Taps below this magnitude are set to zero, so that no product is denormal. */
const DENORMAL_TAP_THRESHOLD = 2 ** -40;

export function designCommutator(inputRate: number, outputRate: number, preset: KaiserPreset): CommutatorPlan {
  const [up, down] = reduceRatio(inputRate, outputRate);
  const rates = { inputRate, outputRate, up, down };
  if (up === down) return { ...rates, width: 1, ahead: 0, rows: 1, table: Float32Array.of(1) };
  const { beta, reach, cutoff, density } = KAISER_PRESETS[preset];
  // Lower-rate samples per input sample. When downsampling, the filter is stretched to reject aliases (eq. 42).
  const scale = Math.min(1, up / down);
  const inputReach = reach / scale;
  const ahead = Math.ceil(inputReach);
  const width = roundUp(2 * ahead, DOT_STEP);
  const rows = Math.min(up, Math.ceil(density * scale));
  const window = createKaiserWindow(beta);
  const taps = new Float64Array(rows * width);
  for (let row = 0; row < rows; row++) {
    for (let n = 0; n < width; n++) {
      // From the output's instant to this input, in inputs. The first row ends at `ahead`, so its last tap is exactly
      // zero.
      const time = n + 1 + ahead - width - row / rows;
      if (Math.abs(time) >= inputReach) continue;
      taps[row * width + n] = sinc(2 * cutoff * scale * time) * window(time / inputReach);
    }
  }
  // The DC gain is 1 when the mean row sum is 1.
  const gain = rows / taps.reduce((sum, tap) => sum + tap);
  const table = new Float32Array(taps.map((tap) => (Math.abs(tap * gain) > DENORMAL_TAP_THRESHOLD ? tap * gain : 0)));
  return { ...rates, width, ahead, rows, table };
}
