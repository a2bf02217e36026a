// The library's filter options as the lab handles them: their choices, a check of stored ones, and a label.
import type { FilterOptions } from 'polyphase-resampler';

/** The options that are one of a few words, each with its default first. */
export const CHOICES = {
  method: [
    'auto',
    'kaiser',
    'equiripple',
    'least-squares',
    'minimax',
    'hamming',
    'rectangular',
    'lagrange',
    'linear',
    'hold',
  ],
  phase: ['linear', 'intermediate', 'minimum'],
  aliasing: ['none', 'transition'],
  optimize: ['speed', 'multiplies', 'storage'],
  structure: ['auto', 'polyphase', 'symmetric', 'fft'],
} as const;
export const PRESETS = ['fast', 'medium', 'high', 'best'] as const;

/** The methods that take no `quality`: their response depends on their length alone. */
export const METHODS_WITHOUT_QUALITY = ['hamming', 'rectangular', 'lagrange', 'linear', 'hold'] as const;

/** The longest list that an option may hold: more stage factors than any practical design has. */
export const MAX_LIST_LENGTH = 10;

const isNumberList = (value: unknown): boolean =>
  Array.isArray(value) && value.length <= MAX_LIST_LENGTH && value.every(Number.isFinite);

function isValidOption(key: string, value: unknown): boolean {
  if (Object.hasOwn(CHOICES, key)) return (CHOICES[key as 'phase'] as readonly unknown[]).includes(value);
  if (key === 'tapsPerPhase' || key === 'band') return Number.isFinite(value);
  if (key === 'speedRange') return isNumberList(value);
  if (key === 'stages')
    return isNumberList(value) || ['auto', 'single', 'half-band', 'goodman-carey'].includes(value as string);
  return (
    key === 'quality' && (isRecord(value) ? isNumberList(Object.values(value)) : PRESETS.includes(value as 'high'))
  );
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Whether stored data has the form of design options. Whether they can be met is for the library to say. */
export function isFilterOptions(value: unknown): value is FilterOptions {
  return isRecord(value) && Object.entries(value).every(([key, option]) => isValidOption(key, option));
}

/** Drops `speedRange`, which the Design view may set but round trips and downloads cannot use. */
export function atFixedSpeed({ speedRange: _, ...filter }: FilterOptions): Omit<FilterOptions, 'speedRange'> {
  return filter;
}

/** The options for each half of a round trip. Stage factors go from input to output, so the way back reverses them. */
export function thereAndBack(options: FilterOptions): Omit<FilterOptions, 'speedRange'>[] {
  const filter = atFixedSpeed(options);
  return [filter, Array.isArray(filter.stages) ? { ...filter, stages: filter.stages.toReversed() } : filter];
}

/** A short label, such as "kaiser, high, phase minimum". */
export function describeFilter(
  { quality = 'high', method, ...rest }: FilterOptions,
  withRipple: boolean = true,
): string {
  const usesQuality = !METHODS_WITHOUT_QUALITY.some((name) => name === method);
  const ripple = withRipple && typeof quality !== 'string' && quality.ripple ? ` ±${quality.ripple} dB` : '';
  const level = typeof quality === 'string' ? quality : `${quality.passband} at ${quality.attenuation} dB${ripple}`;
  return [method, usesQuality && level, ...Object.entries(rest).map(([key, value]) => `${key} ${value}`)]
    .filter(Boolean)
    .join(', ');
}
