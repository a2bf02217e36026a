// A converter that has been measured, as the table and the plots show it.
import type { Maker } from '../hand-over.ts';
import type { Measurement } from '../meter/measurement.ts';
import { make } from '../ui/dom.ts';

/** CSS variables, one for each converter that can be shown at once. */
export const COLOURS: readonly string[] = [1, 2, 3, 4, 5, 6].map((n) => `--converter-${n}`);

export interface Converter extends Measurement {
  /** No other that is shown has it. */
  readonly name: string;
  readonly maker: Maker;
  /** One of `COLOURS`, which it keeps when others go. */
  readonly colour: string;
}

/** Its name, after a line of its colour. */
export function keyOf({ name, colour }: Converter, className: string = ''): HTMLElement {
  const key = make('span', { className: `key ${className}` }, name);
  key.style.setProperty('--key', `3px solid var(${colour})`);
  return key;
}
