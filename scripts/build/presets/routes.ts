import { parseDesignOptions } from '../../../src/design/options.ts';
import { searchRoutes } from '../../../src/design/preset/route-search.ts';
import { PRESETS } from '../../../src/design/presets.ts';

const COMMON_RATES = [8000, 11025, 16000, 22050, 24000, 32000, 44100, 48000, 96000, 192000];

/** Returns src/generated/routes.ts: each preset's routes and their measurements, for every ratio of two common rates. */
export function generateSource(): string {
  const qualities = Object.keys(PRESETS) as (keyof typeof PRESETS)[];
  const table: Record<string, object> = {};
  for (const inputRate of COMMON_RATES) {
    for (const outputRate of COMMON_RATES.filter((rate) => rate !== inputRate)) {
      const specs = qualities.map((quality) => parseDesignOptions({ inputRate, outputRate, quality }));
      table[`${specs[0].up}/${specs[0].down}`] ??= Object.fromEntries(specs.flatMap(searchRoutes));
    }
  }
  return `export const PRESET_ROUTES: Record<string, Record<string, object>> = ${JSON.stringify(table)};`;
}
