// Writes the settings to a URL's query and reads them back. Users keep links, so every released version must stay
// readable.
import type { FilterOptions } from 'polyphase-resampler';
import { isFilterOptions } from './filter.ts';

/** 10 MHz: a sanity limit, above any audio rate. */
const MAX_DESIGN_RATE = 1e7;

export interface Settings {
  readonly inputRate: number;
  readonly outputRate: number;
  readonly a: FilterOptions;
  readonly b: FilterOptions;
  /** Whether the Design view shows B over A. */
  readonly overlay: boolean;
}

/** These make the difference easy to hear: a good filter against a poor one, at telephone rate. */
export const DEFAULT_SETTINGS: Settings = {
  inputRate: 48000,
  outputRate: 8000,
  a: { quality: 'high' },
  b: { method: 'linear' },
  overlay: true,
};

/** A link states every setting, so that it means the same whatever later releases start with. */
export function toQuery({ inputRate, outputRate, a, b, overlay }: Settings): string {
  const fields = {
    v: 1,
    in: inputRate,
    out: outputRate,
    a: JSON.stringify(a),
    b: JSON.stringify(b),
    overlay: Number(overlay),
  };
  return `?${new URLSearchParams(Object.entries(fields).map(([key, value]) => [key, String(value)]))}`;
}

/**
 * A link with a version, `v`, must state every setting. One without is taken as written by hand, and has the defaults
 * for what it leaves out. Throws if a setting is missing or invalid.
 */
export function fromQuery(query: string): Settings {
  const fields = new URLSearchParams(query);
  const defaults = new URLSearchParams(fields.has('v') ? '' : toQuery(DEFAULT_SETTINGS));
  if (Number(fields.get('v')) > 1)
    throw new Error('This link is from a newer release of the page, so it shows the defaults.');
  const read = <T>(key: string, isValid: (value: unknown) => boolean): T => {
    try {
      const value = JSON.parse(fields.get(key) ?? defaults.get(key) ?? '');
      if (isValid(value)) return value;
    } catch {
      // Invalid JSON gets the same error as an invalid value, below.
    }
    throw new Error(`This link is damaged at "${key}", so the page shows the defaults.`);
  };
  read('v', (value) => value === 1);
  return {
    inputRate: read('in', isDesignRate),
    outputRate: read('out', isDesignRate),
    a: read('a', isFilterOptions),
    b: read('b', isFilterOptions),
    overlay: read('overlay', (value) => value === 0 || value === 1) === 1,
  };
}

/** Whether a rate in Hz may go in a link. The Design view plays nothing, so it accepts rates far above audio's. */
export function isDesignRate(value: unknown): boolean {
  return typeof value === 'number' && value > 0 && value <= MAX_DESIGN_RATE;
}
