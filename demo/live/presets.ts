// The nine links on which `npm run bench:live` races the player, as settings of the simulated link.
import { type LinkConditions, PERFECT_LINK } from './simulated-link.ts';

const CLEAN: LinkConditions = { ...PERFECT_LINK, jitter: 0.005 };

export const LINK_PRESETS: Record<string, LinkConditions> = {
  clean: CLEAN,
  '5% lost': { ...CLEAN, loss: 0.05 },
  '10% lost in bursts': { ...CLEAN, loss: 0.1, burst: 3 },
  '3% reordered': { ...CLEAN, reorder: 0.03 },
  'UDP jitter': { ...CLEAN, jitter: 0.045, overtaking: true },
  'Wi-Fi spikes': { ...CLEAN, jitter: 0.01, stall: 0.2, stallPattern: 'often' },
  'TCP stalls': { ...CLEAN, stall: 0.8, stallPattern: 'seldom' },
  'one long stall': { ...CLEAN, stall: 1.5, stallPattern: 'once' },
  'a backlog on connecting': { ...CLEAN, stall: 1, stallPattern: 'start' },
};

/** The name of the preset that has these conditions, if one does. */
export function presetWith(conditions: LinkConditions): string | undefined {
  const keys = Object.keys(conditions) as (keyof LinkConditions)[];
  return Object.keys(LINK_PRESETS).find((name) => keys.every((key) => LINK_PRESETS[name][key] === conditions[key]));
}
