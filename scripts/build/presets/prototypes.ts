import { designSharpLowPass } from '../../../src/design/filters/equiripple.ts';
import { scaleSpecToRate } from '../../../src/design/numerics.ts';
import { getPresetLowPassSpec, PRESETS } from '../../../src/design/presets.ts';

/** Returns src/generated/prototypes.ts: each preset's taps from the Remez exchange, up to the centre. */
export function generateSource(): string {
  const halves = Object.entries(PRESETS).map(([preset, { attenuation }]) => {
    const taps = designSharpLowPass(scaleSpecToRate(getPresetLowPassSpec(preset as keyof typeof PRESETS), 2));
    // Each tap is rounded to a decimal place some 70 dB under the attenuation. A preset's output depends on this step.
    const scale = 10 ** Math.ceil((attenuation + 65) / 20);
    return [preset, Array.from(taps.subarray(0, (taps.length + 1) / 2), (tap) => Math.round(tap * scale) / scale)];
  });
  return `export const PROTOTYPES: Record<string, number[]> = ${JSON.stringify(Object.fromEntries(halves))};`;
}
