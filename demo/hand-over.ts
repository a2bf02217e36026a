// Carries a converter from the Measure view to the Test view, which may not import each other.
import type { FilterOptions } from 'polyphase-resampler';

/** What does the converting: one of our designs, this browser, or another program, whose output comes as files. */
export type Maker =
  | { readonly kind: 'design'; readonly filter: FilterOptions }
  | { readonly kind: 'browser'; readonly byDecoding?: boolean }
  | { readonly kind: 'file' };

export interface HandedConverter {
  readonly name: string;
  readonly maker: Maker;
  readonly inputRate: number;
  readonly outputRate: number;
}

let waiting: HandedConverter | undefined;

/** Opens the Test view, which takes the converter as it is entered. */
export function handToTest(converter: HandedConverter): void {
  waiting = converter;
  location.hash = '#test';
}

/** Gives each converter once. */
export function takeHandedConverter(): HandedConverter | undefined {
  const taken = waiting;
  waiting = undefined;
  return taken;
}
